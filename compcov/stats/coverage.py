"""Which individuals and which variables an analysis takes, where there is a choice."""

from dataclasses import replace

from compcov import ways
from compcov.names import listing
from compcov.notes import Note, Remedy
from compcov.stats.groups import Groups, Occasions, on_variables


def everyone(groups: Groups) -> Groups:
    """With the incomplete rows too. NaN stands in their gaps."""
    return groups.with_gaps or groups


def without_ages(groups: Groups) -> Groups:
    """An age is no measurement, unless it was asked for or is all that there is."""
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
        occasions = Occasions(occasions.names, measures)
    remedy = Remedy("To allow for it, make it a covariate", ways.step("covariates", names[0]))
    fact = f"Left out, being the individuals' age: {listing(names)}."
    said = Note("roles", fact, *([] if occasions else [remedy]), column=names[0])

    def told(part: Groups) -> Groups:
        others = (note for note in part.warnings if note.column not in ages)
        return replace(part, warnings=(*others, said), occasions=occasions, ages=())

    return replace(told(kept), with_gaps=kept.with_gaps and told(kept.with_gaps))
