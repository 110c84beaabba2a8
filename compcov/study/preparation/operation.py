"""What every step of a preparation does."""

from typing import Protocol

from compcov.data.dataset import Dataset
from compcov.notes import Note


class Operation(Protocol):
    """One step at work. It may see the table in batches, and counts as it goes."""

    def apply(self, table: Dataset) -> Dataset: ...

    def notes(self) -> list[Note]:
        """The account of what it did, once it has seen every row. A step that made no sense for
        the table as a whole is refused here."""


def account(sentence: str, column: str | None = None) -> Note:
    return Note("preparation", sentence, severity="account", column=column)
