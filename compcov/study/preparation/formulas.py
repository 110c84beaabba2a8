"""Keeping rows by a condition, and deriving a column from a formula."""

from dataclasses import replace

import numpy as np

from compcov.data.dataset import Dataset
from compcov.errors import CompcovError
from compcov.names import count
from compcov.notes import Note
from compcov.study import expressions, guessing
from compcov.study.preparation.evaluation import Evaluator, as_column
from compcov.study.preparation.operation import account
from compcov.study.steps import Derive, Where


class _Formula:
    def __init__(self, text: str) -> None:
        self.text = text
        self.parsed: expressions.Expression | None = None
        self.labels_met: dict[tuple[str, str], bool] = {}

    def expression(self, table: Dataset) -> expressions.Expression:
        self.parsed = self.parsed or expressions.parse(self.text, table.names)
        return self.parsed

    def remember(self, evaluator: Evaluator) -> None:
        for key, met in evaluator.labels_met.items():
            self.labels_met[key] = met or self.labels_met.get(key, False)

    def strange_labels(self) -> list[Note]:
        """A misspelt label would silently select nothing, or everything."""
        return [
            Note(
                "labels",
                f"No row has '{label}' in '{column}'. Check its spelling and letter case.",
                severity="doubt",
                column=column,
            )
            for (column, label), met in self.labels_met.items()
            if not met
        ]


class Filtering(_Formula):
    def __init__(self, step: Where) -> None:
        super().__init__(step.condition.strip())
        self.seen = self.kept = self.undecided = 0

    def apply(self, table: Dataset) -> Dataset:
        evaluator = Evaluator(table)
        truth = evaluator.truth(self.expression(table), np.ones(len(table), dtype=bool))
        self.remember(evaluator)
        if not self.seen:  # row numbers cannot be told once they have gaps
            table = replace(table, counters=guessing.counters(table))
        rows = np.flatnonzero(truth == 1)
        self.seen += len(table)
        self.kept += len(rows)
        self.undecided += int(np.isnan(truth).sum())
        return table.take(rows)

    def notes(self) -> list[Note]:
        if not self.kept:
            advice = [note.fact for note in self.strange_labels()] or ["Widen the condition."]
            raise CompcovError(f"No row meets the condition {self.text}. {' '.join(advice)}")
        sentence = f"Kept {self.kept:,} of {count(self.seen, 'row')}, where {self.text}."
        if self.undecided:
            sentence += f" Of the others, {self.undecided:,} lacked a value to decide it."
        return [account(sentence), *self.strange_labels()]


class Deriving(_Formula):
    def __init__(self, step: Derive) -> None:
        self.name, text = expressions.split_formula(step.formula)
        super().__init__(text)

    def apply(self, table: Dataset) -> Dataset:
        if self.name in table.names:
            raise CompcovError(
                f"There is a column '{self.name}' already. Give the new one another name."
            )
        evaluator = Evaluator(table)
        value = evaluator.value(self.expression(table), np.ones(len(table), dtype=bool))
        self.remember(evaluator)
        return table.with_column(as_column(value, self.name))

    def notes(self) -> list[Note]:
        return [account(f"Derived {self.name} = {self.text}.", self.name), *self.strange_labels()]
