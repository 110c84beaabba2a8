"""A study's design: from the user's words to a step, and from the step to its groups."""

from dataclasses import replace

from compcov import ways
from compcov.errors import CompcovError
from compcov.messages.mixed import PAIRS_IGNORED
from compcov.names import find, listing, matches
from compcov.notes import Note, Remedy
from compcov.stats import case_selection, needs
from compcov.stats.groups import Groups, variables_by_measure, with_warnings
from compcov.stats.study_design import ALLOCATIONS, NO_BASELINE, STUDY_KINDS, Design
from compcov.study import scales
from compcov.study.roles import Roles

FACTS = ("paired", "control", "allocation", "baseline", "kind", "primary", "whole_plots")


def _is_none(word: object) -> bool:
    return str(word).strip().lower() in ("", "none")


def with_facts(
    design: Design,
    *,
    paired: bool | None = None,
    control: str | None = None,
    allocation: str | None = None,
    baseline: str | None = None,
    kind: str | None = None,
    primary: str | None = None,
    whole_plots: str | None = None,
) -> Design:
    """The design, with the facts that are given in place of its own."""
    if paired is not None:
        if not isinstance(paired, bool):
            raise CompcovError(f"paired is {paired!r}, but must be True or False.")
        design = replace(design, paired=paired)
    if control is not None:
        design = replace(design, control=str(control).strip() or None)
    if allocation is not None:
        word = str(allocation).strip().lower()
        needs.one_of(word, ALLOCATIONS, "allocation")
        design = replace(design, allocation=next(one for one in ALLOCATIONS if one == word))
    if baseline is not None:
        design = replace(design, baseline=NO_BASELINE if _is_none(baseline) else str(baseline))
    if kind is not None:
        word = str(kind).strip().lower()
        needs.one_of(word, STUDY_KINDS, "kind of study")
        design = replace(design, kind=next(one for one in STUDY_KINDS if one == word))
    if primary is not None:
        design = replace(design, primary=None if _is_none(primary) else str(primary).strip())
    if whole_plots is not None:
        factor = None if _is_none(whole_plots) else str(whole_plots).strip()
        design = replace(design, whole_plots=factor)
    return design


def applied(groups: Groups, roles: Roles, some_left_out: bool) -> Groups:
    """The groups with their design, whose labels are spelt as in the data."""
    design, everyone, notes = roles.design, case_selection.available_cases(groups), []
    if roles.scaled:
        scores, categories = (
            scales.by_measure(x, roles) for x in (design.scores, design.categories)
        )
        design = replace(design, scores=tuple(scores), categories=tuple(categories))
    if roles.computed:
        design = replace(design, age_column=roles.computed[0], interval_column=roles.computed[1])
    elif design.born:
        fact = f"'{design.born}' gives no age without the dates of the records."
        notes.append(Note("roles", fact, Remedy("Name them", ways.step("time"))))
    if design.control is not None:
        levels = (level for column in everyone.factors.values() for level in column)
        labels = list(dict.fromkeys([*everyone.names, *levels]))
        control = None
        if matches(design.control, labels):  # a group may well be called None
            control = labels[find(design.control, labels, "group")]
        elif _is_none(design.control) or not (roles.partition or roles.factors or groups.k > 1):
            pass  # there are no groups yet
        elif some_left_out:
            notes.append(Note("roles", f"The control, {design.control}, is no group that is kept."))
        else:
            find(design.control, labels, "control group")
        design = replace(design, control=control)
    if design.baseline:
        if groups.occasions is None:
            raise CompcovError(
                f"The baseline is '{design.baseline}', but the study has no occasions.",
                Remedy("Say which visit each value is from", ways.step("occasion")),
            )
        design = replace(design, baseline=groups.occasions.names[0])
    if design.primary is not None and not roles.on_categories:
        outcomes = list(dict.fromkeys([*variables_by_measure(groups), *design.categories]))
        design = replace(design, primary=outcomes[find(design.primary, outcomes, "main outcome")])
    if design.whole_plots is not None and everyone.k > 1:
        design = replace(design, whole_plots=_whole_plots(everyone, roles))
    if design.paired and everyone.k > 1 and everyone.rows is not None:
        subjects = everyone.rows.subjects
        if subjects is not None and len(set(subjects.tolist())) == len(subjects):
            raise CompcovError(
                f"The study is said to be paired, but no '{roles.subject}' stands in more than one "
                f"of {listing(everyone.names)}. Give the rows of a pair the same label, or do not "
                "call the study paired."
            )
        notes.append(PAIRS_IGNORED)
    return with_warnings(replace(groups, design=design), *notes)


def _whole_plots(groups: Groups, roles: Roles) -> str:
    factors = list(groups.factors)
    if len(factors) < 2 or groups.occasions:
        raise CompcovError(
            "A split plot has two factors or more, and is measured once.",
            Remedy("Name the factors", ways.GROUPS),
            Remedy("Or name no whole plots", ways.step("whole_plots", "none")),
        )
    if not roles.design.paired:
        raise CompcovError(
            "The whole plots of a split plot lie within blocks, and none are known.",
            Remedy("Make the blocks the subject", ways.step("subject")),
            Remedy("And say that each holds every group", ways.PAIRED),
        )
    return factors[find(str(roles.design.whole_plots), factors, "factor")]
