"""The long table of a study whose subjects have several rows."""

from dataclasses import replace

import numpy as np

from compcov.stats.observations import Observations
from compcov.study.grouping import background
from compcov.study.grouping.batch import Batch
from compcov.study.roles import Roles


def unaveraged(averaged: Observations, batch: Batch, roles: Roles) -> Observations:
    """The same individuals, with the rows of the user's file in place of their means."""
    assert batch.subject_rows is not None
    table, subjects, wanted, visits = batch.subject_rows
    by_position = {
        position: i for i, position in enumerate(averaged.individuals.positions.tolist())
    }
    individual = np.array([by_position.get(p, -1) for p in batch.table.positions.tolist()])[
        subjects
    ]
    kept = wanted & (individual >= 0)
    if visits is None:  # each row holds all the occasions, if there are any
        rows, t = np.flatnonzero(kept), len(averaged.occasions) or 1
        cells = np.array([table.values(name, wanted)[rows] for name in batch.measurements])
        values = cells.reshape(len(averaged.measures), t, -1).T.reshape(len(rows) * t, -1)
        rows, occasion = np.repeat(rows, t), np.tile(np.arange(t), len(rows))
    else:
        rows = np.flatnonzero(kept & (visits >= 0))
        values = np.column_stack([table.values(name, wanted)[rows] for name in averaged.measures])
        occasion = visits[rows]
    covariates = averaged.individual_covariates[individual[rows]]
    covariate_values = dict(zip(averaged.covariate_values, covariates.T, strict=True))
    for columns in batch.row_covariates.values():
        covariate_values |= {name: table.values(name, wanted)[rows] for name in columns}
    measured = (*roles.measurements, *batch.measurements)
    described = background.chosen(replace(batch, table=table, measurements=measured), roles)
    return replace(
        averaged,
        values=values,
        individual=individual[rows],
        occasion=occasion,
        lines=table.lines[rows],
        covariate_values=covariate_values,
        background={name: background.values(table, name, rows) for name in described},
    )
