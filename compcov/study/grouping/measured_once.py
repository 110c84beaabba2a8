"""Outcomes that were measured once, in a study whose others have visits."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from compcov import ways
from compcov.data.dataset import Dataset
from compcov.errors import CompcovError
from compcov.names import find, listing, matches
from compcov.notes import Note, Remedy
from compcov.stats.linalg import Array
from compcov.stats.moments import cross
from compcov.stats.study_design import Design
from compcov.study import proposal
from compcov.study.grouping.subjects import completed
from compcov.study.preparation import merging
from compcov.study.roles import Roles


def parted_roles(table: Dataset, roles: Roles) -> tuple[Roles, Roles]:
    """The roles for the outcomes with visits, and for the others. Labels are categories."""
    design, also = roles.design, roles.design.also
    if not (roles.occasion or roles.occasions):
        raise CompcovError(
            f"'{also[0]}' is set beside outcomes with visits, but the study has no visits.",
            Remedy("Say which visit each value is from", ways.step("occasion")),
            Remedy("Or name no such outcome", ways.step("also", "none")),
        )

    for name in also:
        _check_groups(table, name, roles)

    def others(names: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(name for name in names if name not in also)

    primary = design.primary
    own = also[find(primary, also, "outcome")] if primary and matches(primary, also) else None
    with_visits = replace(
        design,
        scores=others(design.scores),
        categories=others(design.categories),
        also=(),
        primary=None if own else primary,
    )
    scores = tuple(name for name in also if name in design.scores)
    labelled = (n for n in also if n in design.categories or table.column(n).kind == "text")
    once = Design(
        paired=design.paired,
        control=design.control,
        allocation=design.allocation,
        scores=scores,
        categories=tuple(name for name in labelled if name not in scores),
        primary=own,
    )
    covariates = tuple(
        name
        for name in roles.covariates
        if not roles.occasion or not _varies(table, name, roles).any()
    )
    variables = others(roles.variables)
    return (
        replace(roles, variables=variables, design=with_visits, set_aside=also),
        Roles(
            also,
            roles.partition,
            roles.factors,
            roles.subject,
            covariates=covariates,
            design=once,
            set_aside=(*variables, *others(roles.scaled)),
        ),
    )


def _check_groups(table: Dataset, name: str, roles: Roles) -> None:
    if roles.groupings and not is_in_two_groups(table, name, roles):
        raise CompcovError(
            f"'{name}' has values in only one group, so there is nothing to compare it with.",
            Remedy("Leave it out of the outcomes that were measured once", ways.step("also")),
        )


def is_in_two_groups(table: Dataset, name: str, roles: Roles) -> bool:
    groups = proposal.combinations_of(table, roles.groupings)
    return len(np.unique(groups[merging.cell_codes(table.column(name)) >= 0])) > 1


def unallowed(roles: Roles, once: Roles) -> list[Note]:
    """A note on the covariates that have no one value for a subject."""
    varying = [name for name in roles.covariates if name not in once.covariates]
    fact = (
        f"{listing(varying)} changes from row to row of a subject, so it is not allowed for in "
        f"{listing(roles.design.also)}."
    )
    remedy = Remedy("For the age at the first visit, name the ages as times", ways.step("time"))
    return [Note("roles", fact, remedy, severity="doubt")] * bool(varying)


def rows(table: Dataset, roles: Roles, dropped: Collection[int]) -> tuple[Dataset, frozenset[int]]:
    """The table without its visits, and the positions in it of those who are left out."""
    if not roles.occasion:
        return table, frozenset(dropped)
    for name in roles.design.also:
        if len(other := np.flatnonzero(_varies(table, name, roles))):
            raise CompcovError(
                f"{table.whereabouts(other[:1], name)}: '{name}' differs from the value on "
                "another of that subject's rows. An outcome that was measured once needs one value "
                "for each subject: correct it, or average it in the file.",
                Remedy("Or take it as an outcome with visits", ways.step("also", "none")),
            )
    individuals = _individuals(table, roles)
    size = int(individuals.max()) + 1
    merged = merging.merged(table, individuals, size, set())
    kept = np.bincount(individuals, ~np.isin(table.positions, list(dropped)), size) > 0
    return merged, frozenset(merged.positions[~kept].tolist())


def _individuals(table: Dataset, roles: Roles) -> Array:
    """(n,) a code for each row's subject within its group."""
    subject = table.column(str(roles.subject))
    written = (table.column(name).categories() for name in roles.groupings)
    groups = (completed((codes, list(labels)), subject) for codes, labels in written)
    return cross([subject.categories()[0] + 1, *(codes + 1 for codes, _ in groups)])[0]


def _varies(table: Dataset, name: str, roles: Roles) -> Array:
    """(n,) whether a cell differs from the individual's first."""
    individuals = _individuals(table, roles)
    codes = merging.cell_codes(table.column(name))
    named = table.column(str(roles.subject)).categories()[0] >= 0
    return np.asarray(named & merging.disagreeing(codes, individuals, individuals.max() + 1))
