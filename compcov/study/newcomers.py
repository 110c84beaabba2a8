"""Individuals from another file, measured like those of a study."""

from contextlib import suppress
from dataclasses import replace

from compcov.data.readers.options import ReadOptions
from compcov.errors import CompcovError
from compcov.stats import case_selection
from compcov.stats.groups import Groups
from compcov.study import steps
from compcov.study.expressions import UnknownColumnError, split_formula
from compcov.study.preparation.joining import read_table
from compcov.study.study import Study


def read_newcomers(file: str, study: Study, groups: Groups) -> Groups:
    """One group, on the measurements of `groups` and in the user's own units.

    Its rows have NaN in their gaps. Where the groups are components, it has what they are made of.
    The study's formulas, pivot, subject and occasions apply where the file has their columns.
    """
    if groups.scale.reduction:
        groups = replace(study, components=None).groups
    table = read_table(file, ReadOptions())
    new = Study.of(replace(table, origin=None))
    for step in study.preparation.steps if study.preparation else ():
        if isinstance(step, steps.Derive) and split_formula(step.formula)[0] not in new.columns:
            with suppress(UnknownColumnError):
                new = new.after(step)
        elif isinstance(step, steps.Pivot) and {*vars(step).values()} <= set(new.columns):
            new = new.after(step)
    roles, wanted = study.roles, groups.measurements
    if roles.subject in new.columns:
        new = new.after(steps.SetRoles(roles.subject))
        if roles.occasion in new.columns and groups.occasions:
            new = new.after(steps.SetRoles(roles.subject, roles.occasion, groups.occasions.names))
            wanted = groups.occasions.measures
    try:
        columns = tuple(new.rows_for("This").column(name).name for name in wanted)
    except CompcovError as error:
        lead = f"{file} needs the same variables as the groups."
        raise CompcovError(error.note.prefixed(lead)) from error
    newcomers = case_selection.available_cases(new.after(steps.ChooseVariables(columns)).groups)
    notes = [note for note in newcomers.warnings if note.kind in ("reading", "gaps", "value")]
    if newcomers.variables != groups.measurements:
        newcomers = newcomers.select(variables=groups.measurements)
    return replace(newcomers, warnings=tuple(note.prefixed(f"{table.source}:") for note in notes))
