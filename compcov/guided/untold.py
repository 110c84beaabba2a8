"""Facts of the design that nobody gave, and on which the conclusion depends."""

from dataclasses import replace

import numpy as np

from compcov import ways
from compcov.guided import background
from compcov.guided.findings import Check
from compcov.names import listing
from compcov.notes import Note, Remedy
from compcov.stats import needs
from compcov.stats.distributions import f_tail
from compcov.stats.groups import Groups, residuals
from compcov.stats.linalg import Array
from compcov.stats.measures.differences import differences
from compcov.stats.measures.linear_combinations import LinearCombinations
from compcov.stats.observations import cell_means
from compcov.stats.repeated.change_result import Change
from compcov.stats.rows import UNTOLD
from compcov.study.preparation.recoding import quoted

_CLEAR = 0.01  # the p-value of a column's relation to the outcomes
_MOST_CODES, _ROWS_PER_CODE = 12, 4
_FEWEST_SHARED = 4  # subjects who stand in several groups
_MONTHS = 12


def _check(column: str | None, fact: str, *remedies: Remedy) -> Check:
    return Check("design", column, Note("roles", fact, *remedies, severity="doubt", column=column))


def untold(everyone: Groups, responses: Groups) -> list[Check]:
    """`responses` are the same individuals, on what the groups are compared on."""
    if everyone.k < 2 or everyone.rows is None:
        return []
    raised = _same_subjects(everyone) or _same_subjects(responses)
    if everyone.design.allocation == "random":  # an imbalance is then chance, or an effect
        return raised
    return [
        *raised,
        *_follow_up(everyone),
        *_mix_of_rows(everyone),
        *_numbered(everyone, responses),
    ]


def _follow_up(groups: Groups) -> list[Check]:
    time, rows = groups.design.untold_time, needs.rows(groups)
    if not time or groups.occasions is None or not groups.design.has_baseline:
        return []
    months = _MONTHS * rows.elapsed[UNTOLD]
    described = background.trait(groups, time[0], months)
    if not described.uneven:
        return []
    fact = (
        f"The follow-up differs between the groups, to judge by {listing(time)} (in months, "
        f"{background.imbalance(groups, described)}). Growth alone could pass for an effect."
    )
    return [_check(time[0], fact, Remedy("Allow for it", ways.step("time", ",".join(time))))]


def _mix_of_rows(groups: Groups) -> list[Check]:
    """As where one group has more incisors among its teeth, and incisors resorb more."""
    rows = groups.observations
    if rows is None or rows.occasions or len(rows.values) == groups.sizes.sum():
        return []

    def averaged(table: Array) -> Array:
        return cell_means(table, rows.individual, len(rows.individuals.codes))

    values = rows.values - averaged(rows.values)[rows.individual]
    raised = []
    for name, column in rows.background.items():
        design = column[:, None] == np.unique(column) if column.dtype == object else column[:, None]
        shares = averaged(design.astype(float))
        within = np.nan_to_num(design - shares[rows.individual])
        if name in rows.covariates or np.allclose(within, 0):
            continue
        uneven = any(background.trait(groups, name, share).uneven for share in shares.T)
        if uneven and background.prediction(values, within, np.ones((len(within), 1))) <= _CLEAR:
            fact = (
                f"The groups have different mixes of '{name}', which goes with the outcome within "
                "a subject. That could pass for an effect of the groups."
            )
            every = ",".join([*groups.covariates, name])
            raised.append(
                _check(name, fact, Remedy("Allow for it", ways.step("covariates", every)))
            )
    return raised


def as_labels(name: str, codes: Array) -> dict[str, str]:
    return {f"{code:g}": f"{name} {code:g}" for code in np.unique(codes[~np.isnan(codes)])}


def _numbered(groups: Groups, responses: Groups) -> list[Check]:
    """Centres 1 to 4 have no slope, so only as labels do they show what they explain."""
    raised = []
    for name, column in needs.rows(groups).background.items():
        if column.dtype == object or name in groups.covariates or np.nan_to_num(column % 1).any():
            continue
        labels = as_labels(name, column)
        if not 2 < len(labels) <= min(_MOST_CODES, len(column) / _ROWS_PER_CODE):
            continue
        codes = np.array(["" if np.isnan(code) else f"{code:g}" for code in column], dtype=object)
        if background.confounds(responses, column, background.trait(groups, name, column)):
            continue  # as a number it is a confounder already
        if background.confounds(responses, codes, background.trait(groups, name, codes)):
            fact = (
                f"'{name}' seems to number {len(labels)} centres or batches. The groups are spread "
                "unevenly over them, and they go with the outcomes."
            )
            recoding = ", ".join(f"{old}={quoted(new)}" for old, new in labels.items())
            every = ",".join([*groups.covariates, name])
            remedies = (
                Remedy("Give them labels", ways.step("recode", f"{name}: {recoding}")),
                Remedy("And allow for them", ways.step("covariates", every)),
            )
            raised.append(_check(name, fact, *remedies))
    return raised


def _same_subjects(groups: Groups) -> list[Check]:
    """Labels that stand in several groups, with like values. Groups may also number from 1."""
    rows = needs.rows(groups)
    if rows.subject_column is None or rows.subjects is not None:
        return []
    named = zip(rows.names, rows.codes, strict=True)  # a shared label has its group after it
    bare = [str(name).removesuffix(f" ({groups.names[g]})") for name, g in named]
    _, labels, sizes = np.unique(bare, return_inverse=True, return_counts=True)
    shared, df1 = sizes[labels] > 1, int((sizes > 1).sum()) - 1
    if df1 + 1 < _FEWEST_SHARED or rows.subject_column in groups.covariates:
        return []
    values = np.nan_to_num(residuals(groups)[:, np.isin(groups.variables, groups.measurements)])
    means = cell_means(values, labels, len(sizes))[labels]
    df2 = int(shared.sum()) - df1 - groups.k
    between, within = (means[shared] ** 2).sum(axis=0), ((values - means)[shared] ** 2).sum(axis=0)
    ratios = between[within > 0] / within[within > 0]
    if (
        df2 < 2
        or not len(ratios)
        or len(ratios) * f_tail(ratios.max() * df2 / df1, df1, df2) > _CLEAR
    ):
        return []
    name = rows.subject_column
    fact = (
        f"The same '{name}' stands in several groups, with like values, but is taken for different "
        "subjects. That may hide a difference."
    )
    remedy = Remedy("If each had several treatments, say so", ways.PAIRED)
    return [Check("repeated", name, Note("repeated", fact, remedy, severity="doubt", column=name))]


def baselines(result: Change) -> list[Check]:
    """Where the groups start apart, change and adjusted change can disagree (Lord 1967)."""
    design, alpha = result.data.design, result.alpha
    if result.data.k < 2 or design.adjusts_for_baseline or not design.has_baseline:
        return []
    combinations, level = LinearCombinations(result.data), alpha / max(len(result.variables), 1)
    names = [
        one.name
        for one in result.variables
        if one.baseline_adjusted
        and min(one.p_value, one.baseline_adjusted.p_value) <= level
        and max(one.p_value, one.baseline_adjusted.p_value) > alpha
        and differences(combinations.on(one.name, 0), alpha).p_value <= alpha
    ]
    if not names:
        return []
    first = needs.occasions(result.data).names[0]
    fact = (
        f"The groups are apart at {first} in {listing(names)}, and the conclusion there depends on "
        "how they were formed. They were taken to have come as they were."
    )
    remedies = [
        Remedy("If they were randomised, say so", ways.step("allocation", "random")),
        Remedy("Or assigned by those first values", ways.step("allocation", "severity")),
    ]
    if design.allocation:  # the user has said that they were not
        remedies = [
            Remedy(
                "If they were chosen by those values, that is regression to the mean",
                ways.step("allocation", "severity"),
            )
        ]
    if design.baseline is None:
        remedies.append(Remedy(f"Or treated by {first}", ways.step("baseline", "none")))
    return [replace(_check(None, fact, *remedies), mendable=False)]
