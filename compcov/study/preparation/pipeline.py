"""A table as it was read, and the steps that prepare it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from compcov.data.dataset import Dataset
from compcov.errors import CompcovError
from compcov.notes import Note
from compcov.study.preparation.formulas import Deriving, Filtering
from compcov.study.preparation.joining import Joining, read_table
from compcov.study.preparation.landmarks import Landmarking
from compcov.study.preparation.operation import Operation
from compcov.study.preparation.pivoting import Pivoting
from compcov.study.preparation.recoding import Correcting, Recoding
from compcov.study.steps import Correct, Derive, Join, Landmarks, Pivot, Recode, TableStep, Where


def _operation(step: TableStep) -> Operation:
    match step:
        case Correct():
            return Correcting(step)
        case Recode():
            return Recoding(step)
        case Join():
            return Joining(step)
        case Derive():
            return Deriving(step)
        case Where():
            return Filtering(step)
        case Pivot():
            return Pivoting(step)
        case Landmarks():
            return Landmarking(step)


class Pipeline:
    """The steps at work on one pass through the rows."""

    def __init__(self, steps: Sequence[TableStep]) -> None:
        self.operations = [_operation(step) for step in steps]

    def apply(self, table: Dataset) -> Dataset:
        for operation in self.operations:
            table = operation.apply(table)
        return table

    def notes(self) -> list[Note]:
        return [note for operation in self.operations for note in operation.notes()]


@dataclass(frozen=True, eq=False)
class Preparation:
    read: Dataset
    steps: tuple[TableStep, ...] = ()

    @cached_property
    def _outcome(self) -> tuple[Dataset, Pipeline]:
        pipeline = Pipeline(self.steps)
        return pipeline.apply(self.read), pipeline

    @property
    def table(self) -> Dataset:
        return self._outcome[0]

    @property
    def notes(self) -> list[Note]:
        return self._outcome[1].notes()

    def check(self) -> None:
        """Refuse a step that makes no sense for the table as a whole."""
        self._outcome[1].notes()

    def after(self, step: TableStep) -> Preparation:
        if isinstance(step, Join) and step.table is None:
            step = replace(step, table=read_table(step.file, step.options))
        place = self.place_of(step) if isinstance(step, Correct) else len(self.steps)
        return Preparation(self.read, (*self.steps[:place], step, *self.steps[place:]))

    def place_of(self, correction: Correct) -> int:
        """Where a correction goes among the steps: early, so that filters and formulas see it."""
        if not all(0 <= row < len(self.read) for row in correction.rows):
            raise CompcovError(f"Column '{correction.column}' has no such number to correct.")
        place, table = 0, self.read
        for step in self.steps:
            mends = isinstance(step, Correct | Recode) and step.column == correction.column
            if correction.column in table.names and not (mends or isinstance(step, Correct)):
                break
            place, table = place + 1, _operation(step).apply(table)
        return place
