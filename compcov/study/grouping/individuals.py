"""From prepared rows to individuals: their groups, their occasions and their scale."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from compcov import ways
from compcov.data.dataset import Dataset
from compcov.data.readers.arranging import filling
from compcov.errors import CompcovError
from compcov.names import count
from compcov.notes import Remedy
from compcov.stats.linalg import Array
from compcov.study import guessing
from compcov.study.grouping import occasions
from compcov.study.grouping.batch import Batch
from compcov.study.grouping.partition import Partition
from compcov.study.grouping.subjects import by_subject
from compcov.study.grouping.superimposing import is_of_shapes, superimposed
from compcov.study.roles import Roles


def individuals(table: Dataset, roles: Roles, dropped: Collection[int], *, log: bool) -> Batch:
    if not roles.measurements:
        raise CompcovError(
            "No column of numbers is left to analyse.", Remedy("Choose some", ways.VARIABLES)
        )
    for name in roles.groupings:
        filling.check_filled(table.column(name))
    partition = roles.partition or Partition()
    factors = partition.factors(table) if partition != Partition() or not roles.factors else {}
    others = tuple(name for name in roles.factors if name not in factors)
    if others:
        factors |= Partition(columns=others).factors(table)
    wanted = ~np.isin(table.positions, list(dropped))
    batch = Batch(table, factors, wanted, roles.measurements)
    if is_of_shapes(table.landmarks, roles):
        if log or roles.wide:
            what = "a transformation" if log else "occasions in the columns' names"
            raise CompcovError(f"Superimposed landmarks cannot take {what}. Leave that out.")
        naming = naming_column(table, replace(roles, subject=None))
        batch = superimposed(batch, roles, names_of(table, naming, np.arange(len(table))))
        return by_subject(batch, roles) if roles.subject else batch
    if roles.wide:
        columns, arrangement, notes = occasions.arranged(
            roles.measurements, roles.occasions, roles.design.baseline
        )
        batch = replace(
            batch, measurements=tuple(columns), occasions=arrangement, notes=tuple(notes)
        )
    batch = replace(batch, suspect_codes=_suspect_codes(batch, roles.covariates))
    if log:
        batch = _logarithms(batch, roles.scaled)
    return by_subject(batch, roles) if roles.subject else batch


def _suspect_codes(batch: Batch, covariates: Sequence[str]) -> Counter[tuple[str, float]]:
    """Sought in the cells as they are, since a logarithm or a mean would hide them."""
    rows_by_code = Counter[tuple[str, float]]()
    for name in (*batch.measurements, *covariates):
        values = batch.table.column(name).numbers
        if values is None or not batch.wanted.any():
            continue
        values = values if batch.wanted.all() else values[batch.wanted]
        for code in guessing.missing_codes(values):
            rows_by_code[name, code] = int((values == code).sum())
    return rows_by_code


def _logarithms(batch: Batch, scores: Collection[str]) -> Batch:
    table = batch.table
    for name in (name for name in batch.measurements if name not in scores):
        values = table.values(name, batch.wanted)
        rows = np.flatnonzero(batch.wanted & (values <= 0))
        if len(rows):
            raise CompcovError(
                f"{table.whereabouts(rows, name)}: '{name}' is zero or negative in "
                f"{count(len(rows), 'row')} ({values[rows[0]]:g} in the first), which has no "
                "logarithm.",
                Remedy("Leave that variable out", ways.VARIABLES),
                Remedy("Or those rows", ways.step("where", f"{name} > 0")),
            )
        logs = np.log(np.where(values > 0, values, np.nan))
        table = table.with_column(replace(table.column(name), numbers=logs))
    return replace(batch, table=table)


def naming_column(table: Dataset, roles: Roles) -> str | None:
    """The column whose cells name the individuals, once subjects have been averaged."""
    if roles.subject:
        return None
    return guessing.identifier(table, [*roles.variables, *roles.covariates, *roles.groupings])


def names_of(table: Dataset, column: str | None, rows: Array) -> Array:
    """The rows' names: from that column, the table's own names, or their numbers from 1."""
    if column:
        return np.array(table.column(column).as_written().texts(rows), dtype=object)
    return table.positions[rows] + 1 if table.row_names is None else table.row_names[rows]
