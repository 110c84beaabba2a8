"""Which individuals and which variables an analysis takes, where there is a choice."""

from dataclasses import replace

import numpy as np

from compcov import ways
from compcov.names import listing
from compcov.notes import Note, Remedy
from compcov.stats.groups import Groups, on_variables, with_rows

NONE_COMPLETE = Note("gaps", "Some group has no complete row.", ways.USE_COMPARE)


def available_cases(groups: Groups) -> Groups:
    """With the incomplete rows too. NaN stands in their gaps."""
    return groups.with_gaps or groups


def _as_measured(groups: Groups) -> Groups:
    """Components that lose nothing give way to the user's variables, unless some were chosen."""
    reduction = groups.scale.reduction
    source = reduction.source if reduction else None
    if reduction is None or source is None or groups.standardized:
        return groups
    times = len(source.occasions.names) if source.occasions else 1
    whole = len(groups.measurements) == times * len(reduction.axes)
    same = np.array_equal(groups.sizes, source.sizes) and groups.covariates == source.covariates
    return source if whole and same and groups.names == source.names else groups


def without_ages(groups: Groups) -> Groups:
    """The variables as measured. An age is none, unless it was asked for or is all there is."""
    groups = _as_measured(groups)
    ages = [name for name in groups.ages if name in groups.measurements]
    if not ages or len(ages) == len(groups.measurements):
        return groups
    kept = on_variables(groups, [name for name in groups.variables if name not in ages])
    names, occasions = ages, groups.occasions
    if occasions:
        firsts = groups.measurements[:: len(occasions.names)]
        by_first = dict(zip(firsts, occasions.measures, strict=True))
        names = [measure for first, measure in by_first.items() if first in ages]
        measures = tuple(measure for measure in occasions.measures if measure not in names)
        occasions = replace(occasions, measures=measures)
    remedy = Remedy("To allow for it, make it a covariate", ways.step("covariates", names[0]))
    fact = f"Left out, being the individuals' age: {listing(names)}."
    said = Note("roles", fact, *([] if occasions else [remedy]), column=names[0])

    def told(part: Groups) -> Groups:
        others = (note for note in part.warnings if note.column not in ages)
        return replace(part, warnings=(*others, said), occasions=occasions, ages=())

    return replace(told(kept), with_gaps=kept.with_gaps and told(kept.with_gaps))


def complete_cases(groups: Groups) -> Groups:
    """From rows with gaps: the complete ones, which keep the others in `with_gaps`.

    Where some group would have none, the rows stay as they are.
    """
    assert groups.rows is not None
    whole = np.asarray(~np.isnan(groups.rows.values).any(axis=1))
    if not np.bincount(groups.rows.codes[whole], minlength=groups.k).all():
        return groups
    found = with_rows(groups, groups.rows.take(whole))
    if whole.all():
        return found
    return replace(found, with_gaps=groups, dropped_rows=groups.dropped_rows + int((~whole).sum()))
