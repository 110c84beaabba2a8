"""Method error: how well repeated tracings, or several raters, agree."""

from dataclasses import dataclass, replace
from math import nan, sqrt

import numpy as np

from compcov.compatibility import released
from compcov.messages import measures as messages
from compcov.methods import measures as methods
from compcov.methods import multiplicity
from compcov.stats import case_selection, needs
from compcov.stats.adjustment import adjust_known
from compcov.stats.distributions import f_above, f_tail
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array
from compcov.stats.measures.linear_combinations import LinearCombinations
from compcov.stats.measures.units import decimals_of, unit_of
from compcov.stats.model import contrasts
from compcov.stats.model.contrasts import Estimate
from compcov.stats.model.fit import OrdinaryFit
from compcov.stats.model.sample import Sample
from compcov.stats.repeated.absences import Absence, absences, notes_on
from compcov.stats.result import Result

_LIMITS = 1.96  # standard deviations, as Bland and Altman have it
_ROUNDING = 1e-13  # of the subjects' mean square: a smaller one is zero


@dataclass(frozen=True)
class Intraclass:
    """An intraclass correlation for a single measurement.

    Attributes
    ----------
    value, lower, upper : float
        The estimate and its confidence limits. NaN where they do not exist.
    """

    value: float = nan
    lower: float = nan
    upper: float = nan


@dataclass(frozen=True, kw_only=True, eq=False)
class MeasureAgreement:
    """One measure, on the subjects who have it every time. NaN where a number does not exist.

    Attributes
    ----------
    name, unit : str
        Its name, and its unit if one is known.
    decimals : int
        How many its numbers deserve.
    n : int
        The number of those subjects.
    means : ndarray
        (occasions,) their means.
    dahlberg : float
        The standard deviation of one subject's repeats, bias included.
    mean_difference : Estimate
        The bias: the mean of last less first.
    p_value : float
        Of the test that the occasions have equal means; with two, the paired t test.
    adjusted_p_value : float
        The same, allowing for the number of measures by Holm's rule.
    lower_limit, upper_limit : float
        The limits of agreement, between which 95% of the differences, last less first, lie.
    icc : Intraclass
        For absolute agreement, ICC(2,1).
    consistency : Intraclass
        ICC(3,1), which forgives a constant bias.
    """

    name: str
    unit: str
    decimals: int
    n: int
    means: Array
    dahlberg: float = nan
    mean_difference: Estimate[float] = contrasts.UNKNOWN
    p_value: float = nan
    adjusted_p_value: float = nan
    lower_limit: float = nan
    upper_limit: float = nan
    icc: Intraclass = Intraclass()
    consistency: Intraclass = Intraclass()

    @released
    def bias(self) -> float:
        """The value of `mean_difference`."""
        return self.mean_difference.value

    @released
    def bias_lower(self) -> float:
        """The lower end of its confidence interval."""
        return self.mean_difference.lower

    @released
    def bias_upper(self) -> float:
        """The upper end."""
        return self.mean_difference.upper


@dataclass(frozen=True, kw_only=True, eq=False)
class Agreement(Result):
    """How well repeated tracings, or several raters, agree.

    Attributes
    ----------
    variables : tuple of MeasureAgreement
        One for each measure.
    absences : tuple of Absence
        The subjects who lack some value.
    """

    variables: tuple[MeasureAgreement, ...]
    absences: tuple[Absence, ...]


def agreement(groups: Groups, *, alpha: float = 0.05) -> Agreement:
    """Give each measure's Dahlberg error, bias, limits of agreement and intraclass correlations.

    Parameters
    ----------
    groups : Groups
        From `read`, with the tracings or the raters as `occasion`. All the groups are taken
        together.
    alpha : float, default 0.05
        The significance level.

    Returns
    -------
    Agreement
        Its `variables` hold each measure's `dahlberg`, `bias` and `icc`.

    Notes
    -----
    With the mean squares of n subjects (R), k occasions (C) and error (E), Dahlberg's error is the
    root of (C + (n - 1) E) / n, and ICC(2,1) = (R - E) / (R + (k - 1) E + k (C - E) / n). The
    limits of agreement are the bias, give or take 1.96 standard deviations of the differences.

    References
    ----------
    Dahlberg G (1940). Statistical Methods for Medical and Biological Students.
    Shrout PE, Fleiss JL (1979). Psychological Bulletin 86, 420-428.
    Bland JM, Altman DG (1986). The Lancet 327, 307-310.

    Examples
    --------
    >>> groups = compcov.read("sample:tracings", subject="Patient", occasion="Tracing")
    >>> round(compcov.agreement(groups).variables[0].dahlberg, 2)
    0.31
    """
    needs.level(alpha)
    groups = case_selection.available_cases(case_selection.without_ages(groups))
    occasions = needs.occasions(groups)
    needs.means_alone(groups)
    combinations = LinearCombinations(groups, covariates=False)
    measures = [
        _measure(groups, name, combinations.of([name], combinations.occasions), alpha)
        for name in occasions.measures
    ]
    adjusted = adjust_known([measure.p_value for measure in measures])
    absent = absences(groups)
    notes = notes_on(absent)
    if undefined := [measure.name for measure in measures if np.isnan(measure.icc.value)]:
        notes.append(messages.no_icc(undefined))
    if groups.k > 1 or groups.covariates:
        notes.append(messages.AGREEMENT_IGNORES_GROUPS)
    return Agreement(
        data=groups,
        alpha=alpha,
        cautions=tuple(notes),
        methods=(
            methods.DAHLBERG,
            methods.ICC,
            methods.bias(len(occasions.names)),
            *multiplicity.adjustment("holm", len(measures), methods.MEASURES),
            methods.BLAND_ALTMAN,
        ),
        variables=tuple(
            replace(measure, adjusted_p_value=p_value)
            for measure, p_value in zip(measures, adjusted, strict=True)
        ),
        absences=absent,
    )


def _measure(groups: Groups, name: str, sample: Sample, alpha: float) -> MeasureAgreement:
    n, k = int(sample.sizes.sum()), sample.responses
    measure = MeasureAgreement(
        name=name,
        unit=unit_of(groups, name),
        decimals=decimals_of(sample) + 1,
        n=n,
        means=np.full(k, nan),
    )
    if n < 2:
        return measure
    sample = sample.among(sample.sizes > 0)
    means = sample.sizes @ sample.means / n
    offsets = sample.means - means
    matrix = (sample.squares.sum(axis=0) + (offsets.T * sample.sizes) @ offsets) / (n - 1)
    # The mean squares of subjects, of raters and of error.
    subjects = float(matrix.sum()) / k
    floor = _ROUNDING * float(np.trace(matrix))
    raters = _beyond(floor, n * float(means.var(ddof=1)))
    error = _beyond(floor, (float(np.trace(matrix)) - subjects) / (k - 1))
    variance = _beyond(floor, float(matrix[0, 0] + matrix[-1, -1] - 2 * matrix[0, -1]))
    fit = OrdinaryFit(means, matrix / n, n - 1)
    last_less_first = contrasts.against(0, k)[-1:]
    [bias] = contrasts.one_by_one(contrasts.estimates(fit, last_less_first, alpha))
    if not variance:  # the same difference in every subject, but for rounding
        bias = replace(contrasts.UNKNOWN, value=bias.value)
    measure = replace(
        measure,
        means=means,
        dahlberg=sqrt((raters + (n - 1) * error) / n),
        mean_difference=bias,
        p_value=f_tail(raters / error, k - 1, (n - 1) * (k - 1)) if error else float(not raters),
        lower_limit=bias.value - _LIMITS * sqrt(variance),
        upper_limit=bias.value + _LIMITS * sqrt(variance),
    )
    if subjects <= floor:
        return measure
    return replace(
        measure,
        icc=_absolute(subjects, raters, error, n, k, alpha),
        consistency=_consistency(subjects, error, n, k, alpha),
    )


def _beyond(floor: float, square: float) -> float:
    return square if square > floor else 0.0


def _consistency(subjects: float, error: float, n: int, k: int, alpha: float) -> Intraclass:
    df1, df2 = n - 1, (n - 1) * (k - 1)
    factors = 1, 1 / f_above(alpha / 2, df1, df2), f_above(alpha / 2, df2, df1)
    return Intraclass(*((f * subjects - error) / (f * subjects + (k - 1) * error) for f in factors))


def _absolute(
    subjects: float, raters: float, error: float, n: int, k: int, alpha: float
) -> Intraclass:
    """The limits are Fleiss and Shrout's (1978), on Satterthwaite's degrees of freedom."""
    others = k * raters + (k * n - k - n) * error
    value = n * (subjects - error) / (others + n * subjects)
    if not (raters or error):
        return Intraclass(1, 1, 1)
    a = k * value / (n * (1 - value))
    b = 1 + a * (n - 1)
    parts = (a * raters) ** 2 / (k - 1) + (b * error) ** 2 / ((n - 1) * (k - 1))
    df = (a * raters + b * error) ** 2 / parts if parts else 0
    if df < 0.1:  # a negative estimate, for which the approximation breaks down
        return Intraclass(value)
    factors = 1 / f_above(alpha / 2, n - 1, df), f_above(alpha / 2, df, n - 1)
    return Intraclass(
        value, *(n * (f * subjects - error) / (others + n * f * subjects) for f in factors)
    )
