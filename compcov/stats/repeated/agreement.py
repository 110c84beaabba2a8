"""Method error: how well repeated tracings, or several raters, agree."""

from dataclasses import dataclass, replace
from math import nan, sqrt

import numpy as np

from compcov.compatibility import released
from compcov.messages import agreement as messages
from compcov.methods import measures as methods
from compcov.methods import multiplicity
from compcov.methods.method import Method
from compcov.stats import case_selection, needs
from compcov.stats.adjustment import adjust_known
from compcov.stats.distributions import f_tail
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array
from compcov.stats.measures.linear_combinations import LinearCombinations
from compcov.stats.measures.units import decimals_of, unit_of
from compcov.stats.model import contrasts
from compcov.stats.model.contrasts import Estimate
from compcov.stats.model.fit import OrdinaryFit
from compcov.stats.model.sample import Sample
from compcov.stats.repeated import intraclass
from compcov.stats.repeated.absences import Absence, absences, notes_on
from compcov.stats.repeated.intraclass import Intraclass, MeanSquares
from compcov.stats.repeated.kappa import CategoryAgreement
from compcov.stats.repeated.rated_labels import rated_labels
from compcov.stats.repeated.readings import repeats_of
from compcov.stats.result import Result

_LIMITS = 1.96  # standard deviations, as Bland and Altman have it
_ROUNDING = 1e-13  # of the subjects' mean square: a smaller one is zero


@dataclass(frozen=True)
class RaterDifference:
    """A later rater's readings of one measure, less the first rater's.

    Attributes
    ----------
    rater : str
        The later rater, method or tracing.
    mean_difference : Estimate
        The bias.
    lower_limit, upper_limit : float
        The limits of agreement, between which 95% of the differences lie.
    """

    rater: str
    mean_difference: Estimate[float]
    lower_limit: float
    upper_limit: float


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
    standard_deviations : ndarray
        (occasions,) those of single readings.
    dahlberg : float
        The standard deviation of one subject's repeats, bias included. Where raters repeat, it is
        the error between raters: that of single readings, each by another rater.
    within_rater_error : float
        The standard deviation of one rater's readings of one subject. NaN if no rater repeats.
    mean_difference : Estimate
        The bias: the mean of last less first.
    p_value : float
        Of the test that the occasions have equal means; with two, the paired t test.
    adjusted_p_value : float
        The same, allowing for the number of measures by Holm's rule.
    lower_limit, upper_limit : float
        The limits of agreement, between which 95% of the differences, last less first, lie.
    against_first : tuple of RaterDifference
        The bias and the limits of each later occasion. The last are those above.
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
    standard_deviations: Array
    dahlberg: float = nan
    within_rater_error: float = nan
    mean_difference: Estimate[float] = contrasts.UNKNOWN
    p_value: float = nan
    adjusted_p_value: float = nan
    lower_limit: float = nan
    upper_limit: float = nan
    against_first: tuple[RaterDifference, ...] = ()
    icc: Intraclass = intraclass.UNKNOWN
    consistency: Intraclass = intraclass.UNKNOWN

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
    categories : tuple of CategoryAgreement
        One for each category, and for each score of few levels.
    absences : tuple of Absence
        The subjects who lack some value.
    """

    variables: tuple[MeasureAgreement, ...]
    categories: tuple[CategoryAgreement, ...] = ()
    absences: tuple[Absence, ...]


def agreement(groups: Groups, *, alpha: float = 0.05) -> Agreement:
    """Give each measure's Dahlberg error, bias, limits of agreement and intraclass correlations.

    Parameters
    ----------
    groups : Groups
        From `read`, with the tracings or the raters as `occasion`. All the groups are taken
        together. If they have `retracings`, it is those that are compared with the first values.
    alpha : float, default 0.05
        The significance level.

    Returns
    -------
    Agreement
        Its `variables` hold each measure's `dahlberg`, `bias` and `icc`, and its `categories`
        each one's `kappa` and `weighted_kappa`.

    Notes
    -----
    With the mean squares of n subjects (R), k occasions (C) and error (E), Dahlberg's error is the
    root of (C + (n - 1) E) / n, and ICC(2,1) = (R - E) / (R + (k - 1) E + k (C - E) / n). The
    limits of agreement are the bias, give or take 1.96 standard deviations of the differences.

    Where raters repeat, those mean squares are of each rater's means. A mean of m readings lacks
    1 - 1/m of the variance within raters, which is put back: every figure is that of one reading.

    Kappa is (observed - chance) / (1 - chance), of the shares of pairs of ratings that agree.
    Chance comes from each rater's own labels with two raters, and from all together with more.

    References
    ----------
    Dahlberg G (1940). Statistical Methods for Medical and Biological Students.
    Shrout PE, Fleiss JL (1979). Psychological Bulletin 86, 420-428.
    Bland JM, Altman DG (1986). The Lancet 327, 307-310.
    Bland JM, Altman DG (2007). Journal of Biopharmaceutical Statistics 17, 571-582.
    Cohen J (1960). Educational and Psychological Measurement 20, 37-46.
    Fleiss JL (1971). Psychological Bulletin 76, 378-382.

    Examples
    --------
    >>> groups = compcov.read("sample:tracings", subject="Patient", occasion="Tracing")
    >>> round(compcov.agreement(groups).variables[0].dahlberg, 2)
    0.31
    """
    needs.level(alpha)
    groups = case_selection.available_cases(
        case_selection.without_ages(groups.retracings or groups)
    )
    raters = len(needs.occasions(groups).names)
    needs.means_alone(groups)
    combinations = LinearCombinations(groups, covariates=False)
    measures = [
        _measure(groups, name, combinations.of([name], combinations.occasions), alpha)
        for name in case_selection.quantitative_measures(groups)
    ]
    adjusted = adjust_known([measure.p_value for measure in measures])
    absent = absences(groups)
    notes = notes_on(absent)
    if undefined := [measure.name for measure in measures if np.isnan(measure.icc.value)]:
        notes.append(messages.no_icc(undefined))
    categories, on_labels = rated_labels(groups, alpha)
    notes += on_labels
    if groups.k > 1 or groups.covariates:
        notes.append(messages.IGNORES_GROUPS)
    repeated = any(not np.isnan(measure.within_rater_error) for measure in measures)
    if repeated or (any(map(messages.says_averaged, groups.warnings)) and not measures):
        groups = _unaveraged(groups)
    return Agreement(
        data=groups,
        alpha=alpha,
        cautions=tuple(notes),
        methods=(
            *(_methods(len(measures), raters, repeated=repeated) if measures else ()),
            *[methods.kappa(raters)] * bool(categories),
            *[methods.QUADRATIC_WEIGHTS] * any(one.weighted_kappa for one in categories),
        ),
        categories=categories,
        variables=tuple(
            replace(measure, adjusted_p_value=p_value)
            for measure, p_value in zip(measures, adjusted, strict=True)
        ),
        absences=absent,
    )


def _methods(measures: int, raters: int, *, repeated: bool) -> tuple[Method, ...]:
    return (
        methods.DAHLBERG,
        methods.ICC,
        methods.bias(raters),
        *multiplicity.adjustment("holm", measures, methods.MEASURES),
        methods.BLAND_ALTMAN_REPEATS if repeated else methods.BLAND_ALTMAN,
        *[methods.WITHIN_RATERS] * repeated,
    )


def _unaveraged(groups: Groups) -> Groups:
    """The groups, without the warning that a rater's repeats were averaged."""
    kept = tuple(note for note in groups.warnings if not messages.says_averaged(note))
    return replace(groups, warnings=(*kept, messages.REPEATS_KEPT_APART))


def _measure(groups: Groups, name: str, sample: Sample, alpha: float) -> MeasureAgreement:
    n, k = int(sample.sizes.sum()), sample.responses
    measure = MeasureAgreement(
        name=name,
        unit=unit_of(groups, name),
        decimals=decimals_of(sample) + 1,
        n=n,
        means=np.full(k, nan),
        standard_deviations=np.full(k, nan),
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
    repeats = repeats_of(groups, name)
    fit = OrdinaryFit(means, matrix / n, n - 1)
    biases = contrasts.one_by_one(contrasts.estimates(fit, contrasts.against(0, k), alpha))
    against_first = []
    for j, (rater, bias) in enumerate(
        zip(needs.occasions(groups).names[1:], biases, strict=True), 1
    ):
        variance = _beyond(floor, float(matrix[0, 0] + matrix[j, j] - 2 * matrix[0, j]))
        reach = _LIMITS * sqrt(variance + float(repeats.averaged_out[[0, j]].sum()))
        # The same difference in every subject, but for rounding, has no interval.
        known = bias if variance else replace(contrasts.UNKNOWN, value=bias.value)
        against_first.append(RaterDifference(rater, known, bias.value - reach, bias.value + reach))
    last = against_first[-1]
    # Raters cannot agree better with each other than with themselves, though a sample may say so.
    within = float(np.nan_to_num(repeats.error)) ** 2
    averaged_out = max(float(repeats.averaged_out.mean()), within - error)
    measure = replace(
        measure,
        means=means,
        standard_deviations=np.sqrt(np.diag(matrix) + repeats.averaged_out),
        dahlberg=sqrt(max((raters + (n - 1) * error) / n + averaged_out, within)),
        within_rater_error=repeats.error,
        mean_difference=last.mean_difference,
        p_value=f_tail(raters / error, k - 1, (n - 1) * (k - 1)) if error else float(not raters),
        lower_limit=last.lower_limit,
        upper_limit=last.upper_limit,
        against_first=tuple(against_first),
    )
    if subjects <= floor:
        return measure
    squares = MeanSquares(n, k, subjects, raters, error, averaged_out, int(repeats.df.sum()))
    return replace(
        measure,
        icc=intraclass.absolute(squares, alpha),
        consistency=intraclass.consistency(squares, alpha),
    )


def _beyond(floor: float, square: float) -> float:
    return square if square > floor else 0.0
