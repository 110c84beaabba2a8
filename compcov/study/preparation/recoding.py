"""Correcting cells, and renaming or merging labels."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from compcov.data import cells
from compcov.data.dataset import Column, Dataset, text_column
from compcov.errors import CompcovError
from compcov.names import find, listing, matches
from compcov.notes import Note
from compcov.study.preparation.operation import account
from compcov.study.steps import Correct, Recode
from compcov.vocabulary.words import MISSING

_MOST_REMEMBERED = 5000  # labels kept to offer the nearest one for a misspelling
_EXAMPLE = "Write it like sex: M=male, F=female."


class Correcting:
    def __init__(self, step: Correct) -> None:
        self.step = step
        self.done: list[Note] = []

    def apply(self, table: Dataset) -> Dataset:
        step, old = self.step, table.column(self.step.column)
        rows = np.flatnonzero(np.isin(table.positions, step.rows))
        if old.numbers is None:
            raise CompcovError(f"Column '{old.name}' has no number to correct.")
        if not len(rows):  # filtered out since
            return table
        numbers, mended = old.numbers.copy(), set(rows.tolist())
        numbers[rows] = np.nan if step.value is None else step.value
        faults = {row: text for row, text in old.faults.items() if row not in mended}
        outcome = "treated as missing" if step.value is None else f"corrected to {step.value:g}"
        where = table.place(rows[0], old.name) if len(rows) == 1 else f"{len(rows)} cells"
        before = np.unique(old.numbers[rows])
        was = f" It was {before[0]:g}." if len(before) == 1 and np.isfinite(before[0]) else ""
        self.done.append(account(f"{where}, column '{old.name}': {outcome}.{was}", old.name))
        new = replace(old, numbers=numbers, faults=faults)
        if old.codes is not None and old.kind == "number":  # its labels follow its numbers
            codes = old.codes.copy()
            codes[rows] = len(old.labels)
            label = None if step.value is None else cells.label(float(step.value))
            spelt = text_column(old.name, old.kind, [*old.labels, label], codes)
            new = replace(new, codes=spelt.codes, labels=spelt.labels).take(np.arange(len(table)))
        return table.with_column(new)

    def notes(self) -> list[Note]:
        return self.done


class Recoding:
    def __init__(self, step: Recode) -> None:
        self.step = step
        self.met: dict[str, None] = {}

    def apply(self, table: Dataset) -> Dataset:
        old, changes = table.column(self.step.column), self.step.labels
        codes, labels = old.categories()
        for label in labels:
            if label in changes or len(self.met) < _MOST_REMEMBERED:
                self.met[label] = None
        renamed = [changes.get(label, label) or None for label in labels]
        new = text_column(old.name, "text", renamed, codes)
        numeric = all(not label or cells.is_number(label) for label in changes.values())
        if old.kind == "number" and numeric:
            numbers = replace(_as_numbers(new), unit=old.unit)
            spelt = old.codes is not None
            new = replace(numbers, codes=new.codes, labels=new.labels) if spelt else numbers
        return table.with_column(replace(new, places=old.places))

    def notes(self) -> list[Note]:
        name = self.step.column
        for label in self.step.labels:
            if label not in self.met:
                raise CompcovError(
                    f"No row has '{label}' in '{name}', so it cannot be recoded. Spell it as one "
                    f"of {listing(self.met)}."
                )
        changes = listing(
            (
                f"'{old}' is read as '{new}'" if new else f"'{old}' is read as missing"
                for old, new in self.step.labels.items()
            ),
            most=len(self.step.labels),
        )
        return [account(f"In '{name}', {changes}.", name)]


def _as_numbers(column: Column) -> Column:
    codes, labels = column.categories()
    values = [cells.number(label.replace(",", "."), ".") for label in labels]
    numbers = np.array([*values, None], dtype=float)[codes]
    faulty = np.flatnonzero(np.isnan(numbers) & (codes >= 0))
    faults = dict(zip(faulty.tolist(), column.texts(faulty), strict=True))
    return Column(column.name, "number", numbers, faults=faults)


def parse_recoding(text: str, columns: Sequence[str]) -> Recode:
    """`sex: 0?=0, 1?=1`. Semicolons may part the changes, and quotes may hold a label."""
    colons = [place for place, character in enumerate(text[:1000]) if character == ":"]
    if not colons:
        raise CompcovError(f"'{text[:80]}' names no column to recode. {_EXAMPLE}")
    # A column's name may itself hold a colon.
    end = next((place for place in colons[::-1] if matches(text[:place], columns)), colons[0])
    column = columns[find(text[:end].strip(), columns, "column")]
    return Recode(column, parse_changes(text[end + 1 :]))


def parse_changes(text: str) -> dict[str, str]:
    labels: dict[str, str] = {}
    items = _split(text, ";")
    for item in items if len(items) > 1 else _split(text, ","):
        if not item.strip():
            continue
        sides = _split(item, "=")
        if len(sides) != 2 or not sides[0].strip():
            raise CompcovError(f"'{item.strip()[:80]}' is not of the form old=new. {_EXAMPLE}")
        old, new = (cells.clean(_unquoted(side)) for side in sides)
        if labels.setdefault(old, new) != new:
            raise CompcovError(f"'{old}' is given two new labels. Keep one.")
    if not labels:
        raise CompcovError(f"No label is changed. {_EXAMPLE}")
    return {old: "" if cells.is_missing(new, MISSING) else new for old, new in labels.items()}


def _split(text: str, separator: str) -> list[str]:
    """At each separator outside quotes. A quote opens only at the start of a label."""
    pieces, quote, starting = [""], "", True
    for character in text:
        if character == quote:
            quote = ""
        elif starting and not quote and character in "'\"":
            quote = character
        if character == separator and not quote:
            pieces.append("")
        else:
            pieces[-1] += character
        starting = character in ",;=" or (starting and character.isspace())
    return pieces


def quoted(label: str) -> str:
    """A label as it is written among the changes of a recoding."""
    if not set(label) & set(",;=") and label[:1] not in "'\"":
        return label
    return f'"{label}"' if "'" in label else f"'{label}'"


def _unquoted(label: str) -> str:
    label = label.strip()
    return label[1:-1] if len(label) > 1 and label[0] == label[-1] in "'\"" else label
