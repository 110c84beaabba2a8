"""Which columns are most likely outcomes, on which scale, and which should be allowed for."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from compcov.data.dataset import Column, Dataset
from compcov.study import guessing, headers, proposal, scales, steps
from compcov.study.grouping import column_warnings, measured_once, occasions
from compcov.study.likely_times import likely_times
from compcov.study.roles import Roles
from compcov.study.study import Study
from compcov.vocabulary import grades

_MOST_LEVELS = 6  # of a score in whole numbers, and of a category
_ROWS_PER_LEVEL = 4
_MANY_ZEROS = 0.25


class Outcomes(NamedTuple):
    """Their columns. The `scores` that hold numbers are among the `variables` too.

    `also` are those that were measured once, in a study with visits.
    """

    variables: tuple[str, ...]
    scores: tuple[str, ...]
    categories: tuple[str, ...]
    also: tuple[str, ...]


def likely_outcomes(table: Dataset, roles: Roles) -> Outcomes:
    """Labels and codes describe the subjects before the first measure, and are outcomes after."""
    taken = {*roles.structure, *roles.covariates}
    if roles.subject and roles.occasion:
        taken |= set(proposal.numbers_of_occasions(table, roles.subject))
    placing = [str(roles.subject), *roles.groupings, *filter(None, [roles.occasion])]
    if roles.subject and proposal.combinations_of(table, placing).max() + 1 < len(table):
        taken |= set(proposal.numbers_of_sites(table, roles.subject))
    numbers = [n for n in guessing.default_variables(table, taken) if not _places(table.column(n))]
    texts = [c.name for c in table.columns if c.name not in taken and _could_be_outcome(c)]
    by_measure = scales.by_measure([n for n in table.names if n in (*numbers, *texts)], roles)
    if roles.wide:
        by_measure = {m: x for m, x in by_measure.items() if len(x) == len(roles.occasions)}
    if roles.occasion:  # what is the same on every visit is no outcome
        subject = [str(roles.subject), *roles.groupings]
        by_measure = {
            measure: names
            for measure, names in by_measure.items()
            if not proposal.is_constant(table, table.column(names[0]), subject)
        }
    kinds = {m: _scale([*map(table.column, names)]) for m, names in by_measure.items()}
    order = list(kinds)
    quantities = [m for m in order if kinds[m] != "category" and by_measure[m][0] in numbers]
    planned = guessing.likely_factors(table)  # as the numbers of plots are
    quantities = [m for m in quantities if kinds[m] == "measure" or m not in planned] or quantities
    if quantities and not (roles.wide or roles.occasion):
        order = order[order.index(quantities[0]) :]

    def columns(*wanted: str) -> tuple[str, ...]:
        return tuple(name for m in order if kinds[m] in wanted for name in by_measure[m])

    variables = tuple(name for name in columns("measure", "score") if name in numbers)
    also = _measured_once(table, roles, [*numbers, *texts], columns("measure", "score", "category"))
    once = {name: _scale([table.column(name)]) for name in also}
    scores, categories = (
        (*columns(scale), *(name for name in also if once[name] == scale))
        for scale in ("score", "category")
    )
    return Outcomes(variables, scores, categories, also)


def _measured_once(
    table: Dataset, roles: Roles, candidates: Sequence[str], repeated: Sequence[str]
) -> tuple[str, ...]:
    """The outcomes that stand after those with visits, and have none themselves."""
    compared = roles.groupings and roles.design.kind in ("follow", "paired")
    if not (compared and repeated and (roles.wide or roles.occasion)):
        return ()
    later = table.names[max(map(table.names.index, repeated)) + 1 :]
    return tuple(
        name
        for name in later
        if name in candidates
        and not (roles.wide and occasions.split_name(name, roles.occasions))
        and not guessing.is_sparse(table.column(name))
        and not proposal.is_constant(table, table.column(name), roles.groupings)
        and measured_once.is_in_two_groups(table, name, roles)
    )


def with_new_outcomes(study: Study, roles: steps.SetRoles) -> list[steps.Step]:
    """The steps to other occasions, which make other columns the outcomes."""
    plain = replace(
        study.roles.design,
        scores=(),
        categories=(),
        also=(),
        primary=None,
        baseline=None,
        time=(),
        born=None,
    )
    several: list[steps.Step] = [steps.ChooseVariables(()), steps.SetDesign(plain), roles]
    for step in several:
        study = study.after(step)
    variables, scores, categories, also = likely_outcomes(study.rows_for("This"), study.roles)
    time, born = likely_times(study.rows_for("This"), study.roles)
    design = replace(
        study.roles.design, scores=scores, categories=categories, also=also, time=time, born=born
    )
    return [
        *several,
        steps.SetDesign(design),
        steps.ChooseVariables(variables or (*scores, *categories)),
    ]


def _places(column: Column) -> bool:
    """An age, a time, a sex or a serial number, which is no outcome unless it is asked for."""
    name = column.name
    named = headers.names_age(name) or headers.names_interval(name) or headers.names_sex(name)
    return named or (
        column.numbers is not None and column_warnings.are_dates_or_serial(column.numbers)
    )


def _could_be_outcome(column: Column) -> bool:
    few = column.kind == "text" and 0 < (guessing.levels(column) or 0) <= _MOST_LEVELS
    name = column.name
    described = headers.names_sex(name) or headers.names_side(name) or headers.names_unit(name)
    return few and not (described or guessing.holds_notes(column) or guessing.is_sparse(column))


def _scale(columns: Sequence[Column]) -> str:
    if any(column.kind == "text" for column in columns):
        labels = list(dict.fromkeys(x for column in columns for x in column.categories()[1]))
        return "score" if len(labels) > 2 and grades.in_order(labels) else "category"
    values = np.concatenate([column.numbers for column in columns if column.numbers is not None])
    values = values[~np.isnan(values)]
    levels = np.unique(values)
    if guessing.is_whole(levels) and 1 < len(levels) <= min(
        _MOST_LEVELS, len(values) / _ROWS_PER_LEVEL
    ):
        if levels[0] >= 0 and levels[-1] <= _MOST_LEVELS:
            return "category" if len(levels) == 2 else "score"
    zeros = (
        len(columns) == 1
        and len(levels) > 1
        and levels[0] == 0
        and (values == 0).mean() >= _MANY_ZEROS
    )
    return "score" if zeros else "measure"


def likely_covariates(table: Dataset, roles: Roles) -> tuple[str, ...]:
    """Age and sex, for groups that came as they were. A column with gaps would lose subjects."""
    design = roles.design
    if design.allocation == "random" or design.paired or not roles.groupings:
        return ()
    ages = [c.name for c in table.columns if c.kind == "number" and headers.names_age(c.name)]
    sexes = [c.name for c in table.columns if headers.names_sex(c.name) and guessing.levels(c)]
    ages = [name for name in ages if name in roles.computed] + ages
    return tuple(
        name
        for names in (ages, sexes)
        for name in [name for name in names if _serves(table, name, roles)][:1]
    )


def _serves(table: Dataset, name: str, roles: Roles) -> bool:
    column = table.column(name)
    if (
        name in (*roles.groupings, roles.occasion, *roles.design.time)
        and name not in roles.computed
    ):
        return False
    if column.faults or (column.categories()[0] < 0).any():
        return False
    if proposal.is_constant(table, column, roles.groupings):
        return False
    return not roles.subject or proposal.is_constant(
        table, column, [roles.subject, *roles.groupings]
    )
