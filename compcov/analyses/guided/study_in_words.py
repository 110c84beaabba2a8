"""A study in plain sentences, each under the code that changes it."""

import numpy as np

from compcov.guided import background
from compcov.guided.factors import crossed_model
from compcov.guided.question import kind_of_occasions, question_of
from compcov.names import count, least_to_most, listing
from compcov.stats import case_selection, needs
from compcov.stats.groups import Groups, variables_by_measure

_ALLOCATED = {
    "random": "They were randomised.",
    "severity": "They were assigned by their first values.",
    "observed": "They were not randomised.",
}
_MOST_OUTCOMES = 8


def study_in_words(groups: Groups) -> dict[str, str]:
    groups, once = case_selection.available_cases(groups), groups.once
    design = groups.design
    lines = {"GROUPS": _who(groups), **_when(groups)}
    if design.whole_plots:
        lines["WHOLE_PLOTS"] = f"{design.whole_plots} was given to whole plots, which were split."
    if groups.k > 1:
        lines["ALLOCATION"] = _ALLOCATED[design.allocation or "observed"]
    if design.control:
        lines["CONTROL"] = f"The others are compared with {design.control}."
    measures = [
        n for n in variables_by_measure(groups) if n not in (*design.scores, *design.categories)
    ]
    if measures:
        lines["OUTCOMES"] = (
            f"{count(len(measures), 'measure')}: {listing(measures, _MOST_OUTCOMES)}."
        )
    if design.scores:
        lines["SCORES"] = f"Compared by ranks: {listing(design.scores)}."
    if design.categories:
        lines["CATEGORIES"] = f"Counted: {listing(design.categories)}."
    if once:
        names = dict.fromkeys([*variables_by_measure(once), *once.design.categories])
        lines["ALSO"] = f"Measured once, and compared too: {listing(names, _MOST_OUTCOMES)}."
    if primary := design.primary or (once and once.design.primary):
        lines["PRIMARY"] = f"The main outcome is {primary}."
    if groups.k > 1:
        allowed = listing(groups.covariates) or "No other column"
        lines["COVARIATES"] = f"{allowed} will be allowed for."
    if groups.retracings:
        retraced = case_selection.available_cases(groups.retracings).sizes.sum()
        lines["RETRACED"] = f"{count(int(retraced), 'subject')} traced again give the method error."
    return lines


def _who(groups: Groups) -> str:
    rows, total = groups.observations, int(groups.sizes.sum())
    sizes = listing(
        (f"{name} ({n:,})" for name, n in zip(groups.names, groups.sizes, strict=True)), 8
    )
    sentence = f"{groups.k} groups: {sizes}." if groups.k > 1 else f"One group of {total:,}."
    if crossed_model(groups):
        each = (f"{name} ({listing(dict.fromkeys(x), 5)})" for name, x in groups.factors.items())
        sizes = f"{' by '.join(each)}, in {groups.k} groups of {least_to_most(groups.sizes)}"
        sentence = f"{sizes}."
    if rows is None:
        return sentence
    if rows.individuals.subjects is not None and groups.k > 1:
        subjects = len(np.unique(rows.individuals.subjects))
        whose = f" (by {rows.individuals.subject_column})" * (groups.design.unit == "block")
        sentence = (
            f"The same {subjects:,} {groups.design.unit}s{whose} had each treatment: {sizes}."
        )
    if rows.has_several_sites:
        whose = str(rows.individuals.subject_column)
        sentence += f" The {rows.sites:,} rows are grouped by {whose}, which is the unit."
    return sentence


def _when(groups: Groups) -> dict[str, str]:
    if groups.occasions is None:
        return {"OCCASION": "Each was measured once."}
    names, kind = groups.occasions.names, kind_of_occasions(groups, None)
    times = "twice" if len(names) == 2 else f"{len(names)} times"
    lead = {"visits": f"Measured {times}", "tracings": f"Measured {times}, to see if they agree"}
    lines = {"OCCASION": f"{lead.get(kind, 'Each subject had')}: {listing(names)}."}
    if kind != "visits":
        return lines
    before = f"The visit '{names[0]}'" if groups.design.has_baseline else "No visit"
    lines["BASELINE"] = f"{before} came before treatment."
    if (name := groups.design.interval_column) and groups.k > 1:
        described = background.trait(groups, name, needs.rows(groups).background[name])
        if described.means is not None and not np.isnan(described.means).all():
            differs = "varies"
            if described.uneven:
                ends = background.imbalance(groups, described)
                differs = f"differs between the groups (in years, {ends})"
            allowed = question_of(groups, kind).interval or name in groups.covariates
            fate = "will be allowed for" if allowed else "will only be described"
            lines["TIME"] = (
                f"The interval, from {listing(groups.design.time)}, {differs}, and {fate}."
            )
    return lines
