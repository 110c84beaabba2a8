"""Notes: what compcov has to say about the data, kept as data until it is shown.

A note states a fact, and may offer remedies. A remedy names the way to apply it, and that
depends on where the user is: a flag, a code of the menus, or a keyword in Python.
"""

import re
import shlex
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Any, Literal, Self

Topic = Literal[
    "reading",  # what a reader guessed or passed over
    "preparation",  # a step that changed the table
    "roles",  # what a column was taken for
    "value",  # a cell that looks wrong
    "digitising",  # a specimen whose landmarks look wrong
    "mirrored",  # specimens that are mirror images of the others
    "labels",  # labels that may be misspelt
    "gaps",  # rows lost to missing values
    "repeated",  # rows that are not independent
    "units",  # variables on very different scales
    "assumption",  # of a method, which these data may break
    "fit",  # a computation that is ill defined, or was left out
    "error",
]
# An "account" says what was done, and a "caution" limits a result. A "doubt" is the gravest
# warning: a fault in the data or the roles that may make every result wrong.
Severity = Literal["account", "caution", "doubt"]


class FrontEnd(Enum):
    COMMAND = "command"
    MENUS = "menus"
    PYTHON = "python"


@dataclass(frozen=True)
class Way:
    """How to ask for something, in each front end. Empty where there is nothing to type."""

    command: str
    menus: str
    python: str

    def worded(self, front_end: FrontEnd) -> str:
        return str(getattr(self, front_end.value))


@dataclass(frozen=True)
class Remedy:
    """`advice` is a sentence without its full stop. The way follows it, in brackets."""

    advice: str
    way: Way | None = None

    def worded(self, front_end: FrontEnd) -> str:
        how = self.way.worded(front_end) if self.way else ""
        return f"{self.advice} ({how})." if how else f"{self.advice}."


class Note(str):
    """A fact about the data, with its remedies. `rows` are lines or rows of the user's file.

    A note is also a string, its sentence for Python, because `warnings` and `cautions` are
    public as strings. The other front ends call `worded`.
    """

    kind: Topic
    fact: str
    remedies: tuple[Remedy, ...]
    severity: Severity
    column: str | None
    rows: tuple[int, ...]

    def __new__(
        cls,
        kind: Topic,
        fact: str,
        *remedies: Remedy,
        severity: Severity = "caution",
        column: str | None = None,
        rows: Sequence[int] = (),
    ) -> Self:
        note = super().__new__(cls, _sentence(fact, remedies, FrontEnd.PYTHON))
        note.kind = kind
        note.fact = fact
        note.remedies = remedies
        note.severity = severity
        note.column = column
        note.rows = tuple(rows)
        return note

    def __getnewargs_ex__(self) -> tuple[tuple[Any, ...], dict[str, Any]]:
        details = {"severity": self.severity, "column": self.column, "rows": self.rows}
        return (self.kind, self.fact, *self.remedies), details

    def prefixed(self, lead: str, kind: Topic | None = None) -> "Note":
        """The same note, after some words that say where it arose."""
        details = self.__getnewargs_ex__()[1]
        return Note(kind or self.kind, f"{lead} {self.fact}".strip(), *self.remedies, **details)


def worded(text: str, front_end: FrontEnd) -> str:
    """A note's sentence for a front end. Any other text is the same everywhere."""
    return _sentence(text.fact, text.remedies, front_end) if isinstance(text, Note) else text


def _sentence(fact: str, remedies: Sequence[Remedy], front_end: FrontEnd) -> str:
    return " ".join([fact, *(remedy.worded(front_end) for remedy in remedies)]).strip()


def flag(name: str, value: object = None) -> str:
    """A flag as it is typed in a shell. True stands for a flag that takes no value."""
    name = name.replace("_", "-")
    if value is None or value is True:
        return f"--{name}"
    text = str(value)
    return f"--{name}{'=' if text.startswith('-') else ' '}{shell_word(text)}"


def shell_word(text: str) -> str:
    """Text as one word of a command, for the shells of this system."""
    if re.fullmatch(r"[\w.,-]+", text):
        return text
    if sys.platform == "win32":
        return _windows_word(text)
    # A shell would act on these between double quotes.
    return shlex.quote(text) if re.search(r'["$`]|\\$', text) else f'"{text}"'


def _windows_word(text: str) -> str:
    """In double quotes, the only ones that cmd knows, unless PowerShell would act on the text."""
    if re.search(r"`|\$[\w({$?^]", text):
        return "'" + text.replace("'", "''") + "'"
    text = re.sub(r'(\\+)(?="|$)', r"\1\1", text)  # or they would escape the quote that follows
    return '"' + text.replace('"', '""') + '"'


def keyword(name: str, value: object = None) -> str:
    """A keyword as it is typed in Python."""
    return f"{name.replace('-', '_')}={'...' if value is None else repr(value)}"
