"""Method error: how well repeated tracings, or several raters, agree."""

from dataclasses import dataclass, replace
from math import nan, sqrt

import numpy as np

from compcov.names import listing
from compcov.notes import Note
from compcov.stats import case_selection, needs
from compcov.stats.adjustment import adjust_known
from compcov.stats.distributions import f_above, f_tail
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array
from compcov.stats.measures.differences import estimate
from compcov.stats.measures.sample import Sample, Sampler
from compcov.stats.measures.units import decimals_of, unit_of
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
    bias, bias_lower, bias_upper : float
        The mean of last less first, with its confidence limits.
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
    bias: float = nan
    bias_lower: float = nan
    bias_upper: float = nan
    p_value: float = nan
    adjusted_p_value: float = nan
    lower_limit: float = nan
    upper_limit: float = nan
    icc: Intraclass = Intraclass()
    consistency: Intraclass = Intraclass()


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
    sampler, t = Sampler(groups, covariates=False), len(occasions.names)
    measures = [
        _measure(groups, name, sampler.combined(list(range(j * t, j * t + t)), np.eye(t)), alpha)
        for j, name in enumerate(occasions.measures)
    ]
    adjusted = adjust_known([measure.p_value for measure in measures])
    absent = absences(groups)
    notes = notes_on(absent)
    if undefined := [measure.name for measure in measures if np.isnan(measure.icc.value)]:
        fact = f"No intraclass correlation for {listing(undefined)}: it needs subjects that differ."
        notes.append(Note("fit", fact))
    if groups.k > 1 or groups.covariates:
        fact = "Agreement takes all the subjects together, whatever their groups or covariates."
        notes.append(Note("roles", fact))
    return Agreement(
        data=groups,
        alpha=alpha,
        cautions=tuple(notes),
        variables=tuple(
            replace(measure, adjusted_p_value=p_value)
            for measure, p_value in zip(measures, adjusted, strict=True)
        ),
        absences=absent,
    )


def _measure(groups: Groups, name: str, sample: Sample, alpha: float) -> MeasureAgreement:
    n, k = int(sample.sizes.sum()), sample.width
    found = MeasureAgreement(
        name=name,
        unit=unit_of(groups, name),
        decimals=decimals_of(sample) + 1,
        n=n,
        means=np.full(k, nan),
    )
    if n < 2:
        return found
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
    bias = estimate(means[-1] - means[0], variance / n, n - 1, alpha)
    found = replace(
        found,
        means=means,
        dahlberg=sqrt((raters + (n - 1) * error) / n),
        bias=bias.value,
        bias_lower=bias.lower,
        bias_upper=bias.upper,
        p_value=f_tail(raters / error, k - 1, (n - 1) * (k - 1)) if error else float(not raters),
        lower_limit=bias.value - _LIMITS * sqrt(variance),
        upper_limit=bias.value + _LIMITS * sqrt(variance),
    )
    if subjects <= floor:
        return found
    return replace(
        found,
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
