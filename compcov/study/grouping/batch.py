"""A batch of prepared rows, with what the study makes of them."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from compcov.data.dataset import Dataset
from compcov.notes import Note
from compcov.stats.linalg import Array
from compcov.stats.rows import Occasions, Shapes
from compcov.study.grouping.partition import Factor


class SubjectRows(NamedTuple):
    """The rows that were averaged into subjects.

    Attributes:
        table: those n rows, as they were.
        subjects: (n,) each one's subject, as a row of the batch.
        wanted: (n,) False for the rows that were dropped on request.
        occasions: (n,) in a long file, each one's occasion from 0, or -1 if that is left out.
    """

    table: Dataset
    subjects: Array
    wanted: Array
    occasions: Array | None


@dataclass(frozen=True, eq=False)
class Batch:
    """Each row is one individual, or will be once subjects are averaged.

    Attributes:
        factors: what tells the groups apart.
        wanted: (n,) False for the rows that were dropped on request.
        measurements: the columns to analyse.
        notes: on how the roles were applied.
        row_covariates: for each covariate that varies within subjects, its columns of numbers.
        suspect_codes: how often each column holds each value that looks like a code for a gap.
    """

    table: Dataset
    factors: dict[str, Factor]
    wanted: Array
    measurements: tuple[str, ...]
    occasions: Occasions | None = None
    notes: tuple[Note, ...] = ()
    subject_rows: SubjectRows | None = None
    row_covariates: dict[str, tuple[str, ...]] = field(default_factory=dict)
    shapes: Shapes | None = None
    suspect_codes: Counter[tuple[str, float]] = field(default_factory=Counter)
