"""Who is in the study, and whether something other than the groups could explain a difference."""

from dataclasses import dataclass, replace

import numpy as np

from compcov.stats.distributions import chi2_tail, f_tail
from compcov.stats.groups import Groups, measure_of, residuals
from compcov.stats.linalg import Array
from compcov.stats.model import least_squares

# A column misleads if it is both uneven and predictive. A slight imbalance is enough for that.
_UNEVEN, _PREDICTS = 0.1, 0.01
_PLAIN = 0.0005  # for a column that is spread evenly, which misleads only by a large effect
_FEWEST_IN_CELL, _MOST_CELLS = 2, 100
_FEWEST_DF = 5
_NOTHING_LEFT = 1e-9  # of a sum of standardised responses, which may cancel


@dataclass(frozen=True, eq=False)
class Trait:
    """A column that describes the individuals, by group.

    Attributes
    ----------
    name : str
        The column.
    means, deviations : ndarray or None
        (k,) means and standard deviations, if it holds numbers.
    labels : tuple of str
        Its labels, if it holds labels.
    counts : ndarray or None
        (k, labels) how many individuals have each.
    uneven : bool
        Whether it seems to differ between the groups.
    p_value : float
        Of the analysis of variance, or of Pearson's chi-square, that says so.
    """

    name: str
    means: Array | None = None
    deviations: Array | None = None
    labels: tuple[str, ...] = ()
    counts: Array | None = None
    uneven: bool = False
    p_value: float = np.nan


def columns(groups: Groups) -> dict[str, Array]:
    """The background, with any age that stands among the variables."""
    if groups.rows is None:
        return {}
    by_name = dict(groups.rows.background)
    if groups.ages and len(groups.ages) < len(groups.measurements):
        for age in groups.ages:
            column = groups.rows.values[:, groups.variables.index(age)]
            by_name.setdefault(measure_of(groups, age), column)
    return {name: x for name, x in by_name.items() if x.dtype == object or not np.isnan(x).all()}


def trait(groups: Groups, name: str, column: Array) -> Trait:
    assert groups.rows is not None
    described, known = _summary(groups, name, column), _known(column)
    if not known.any():
        return described
    p_value = _balance(column[known], groups.rows.codes[known], described)
    return replace(described, uneven=p_value <= _UNEVEN, p_value=p_value)


def imbalance(groups: Groups, described: Trait) -> str:
    """The two groups that differ most in it."""
    if described.counts is None:
        assert described.means is not None
        values, words = described.means, [f"{mean:.3g}" for mean in described.means]
    else:
        shares = described.counts / np.maximum(described.counts.sum(axis=1, keepdims=True), 1)
        j = int(np.ptp(shares, axis=0).argmax())
        values, words = (
            shares[:, j],
            [f"{share:.0%} {described.labels[j]}" for share in shares[:, j]],
        )
    ends = int(np.nanargmax(values)), int(np.nanargmin(values))
    return ", ".join(f"{words[g]} in {groups.names[g]}" for g in ends)


def _known(column: Array) -> Array:
    return np.asarray(column != "" if column.dtype == object else ~np.isnan(column))


def _summary(groups: Groups, name: str, column: Array) -> Trait:
    assert groups.rows is not None
    parts = [column[groups.rows.codes == g] for g in range(groups.k)]
    if column.dtype == object:
        labels = tuple(sorted({str(label) for label in column if label}))
        counts = [[int((part == label).sum()) for label in labels] for part in parts]
        return Trait(name, labels=labels, counts=np.array(counts))
    parts = [part[~np.isnan(part)] for part in parts]
    means = [part.mean() if len(part) else np.nan for part in parts]
    deviations = [part.std(ddof=1) if len(part) > 1 else np.nan for part in parts]
    return Trait(name, np.array(means), np.array(deviations))


def confounds(groups: Groups, column: Array, described: Trait) -> bool:
    """Does it differ between the groups, and predict some measurement within them?"""
    return described.uneven and _predicting(groups, column, described) <= _PREDICTS


def predicts(groups: Groups, column: Array, described: Trait) -> bool:
    """Plainly, within the groups."""
    return _predicting(groups, column, described) <= _PLAIN


def interacts(groups: Groups, column: Array, described: Trait) -> bool:
    """Is it a second factor, on whose labels the groups' differences plainly depend?"""
    if described.counts is None or len(described.labels) < 2:
        return False
    if described.counts.min() < _FEWEST_IN_CELL or described.counts.size > _MOST_CELLS:
        return False
    assert groups.rows is not None
    covariates = groups.rows.values[:, ~np.isin(groups.variables, groups.measurements)]
    held = np.nan_to_num(np.column_stack([np.ones(len(column)), covariates]))
    design = np.array([column == label for label in described.labels], dtype=float).T
    gained = least_squares.independent_columns(held, design).shape[1]
    if gained < len(described.labels) - 1:  # as a subject determines its sequence
        return False
    return _predicting(groups, column, described, by_group=True) <= _PLAIN


def _predicting(
    groups: Groups, column: Array, described: Trait, *, by_group: bool = False
) -> float:
    """The p-value of its effect or, `by_group`, of that effect's differing between the groups."""
    assert groups.rows is not None
    known, design = _known(column), column[:, None]
    if column.dtype == object:
        design = np.array([column == label for label in described.labels], dtype=float).T
    design, membership = design[known], np.eye(groups.k)[groups.rows.codes[known]]
    measured = np.isin(groups.variables, groups.measurements)
    centred = residuals(groups)[known]
    others = np.hstack([membership, centred[:, ~measured]])
    if by_group:
        others = np.hstack([others, design])
        design = (design[:, :, None] * membership[:, None]).reshape(len(design), -1)
    return prediction(centred[:, measured], design, others)


def _balance(values: Array, codes: Array, described: Trait) -> float:
    """The p-value of Pearson's chi-square, or of an analysis of variance."""
    if described.counts is not None:
        counts = described.counts[described.counts.any(axis=1)]
        expected = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / counts.sum()
        df = (len(counts) - 1) * (len(counts.T) - 1)
        return chi2_tail(float(((counts - expected) ** 2 / expected).sum()), df)
    membership = codes[:, None] == np.unique(codes)
    within = least_squares.from_rows(membership.astype(float), values[:, None]).residual_sscp[0, 0]
    df1, df2 = len(membership.T) - 1, len(values) - len(membership.T)
    if not (df1 and df2 and np.ptp(values)):
        return 1.0
    if within <= 0:  # each group has one value of its own
        return 0.0
    return f_tail((values.var() * len(values) - within) / df1 / (within / df2), df1, df2)


def prediction(responses: Array, design: Array, others: Array) -> float:
    """The p-value of `design` after `others`: the least among the responses and their sum, times
    their number."""
    reduced = least_squares.from_rows(others, np.nan_to_num(responses))
    lengths = np.linalg.norm(reduced.residuals, axis=0)
    standard = reduced.residuals[:, lengths > 0] / lengths[lengths > 0]
    tested = np.column_stack([standard, standard.sum(axis=1)])
    full = least_squares.from_rows(np.hstack([others, design]), tested)
    df1, df2 = int(full.rank - reduced.rank), len(tested) - int(full.rank)
    if not df1 or df2 < _FEWEST_DF or not lengths.any():
        return 1.0
    squares = np.maximum((tested**2).sum(axis=0), _NOTHING_LEFT)
    explained = min(float(((full.effects**2).sum(axis=0) / squares).max()), 1 - 1e-12)
    return len(tested.T) * f_tail(explained / df1 / ((1 - explained) / df2), df1, df2)
