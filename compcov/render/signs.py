"""The true minus sign for a page, where a line may break between a hyphen and its number."""

import re
from collections.abc import Iterator

from compcov.render import numbers
from compcov.render.document import Document, Table

MINUS = "\u2212"

_NEGATIVE = r"(?<![^\s(\[])-\d+(?:\.\d+)?"
_QUOTED = r"""(?<!\w)(?:'[^']*'|"[^"]*")(?!\w)"""
_EXPONENT = r"(?<=\d\.)\d+e-\d"
# Within a name, what looks like a negative number is known by the word before it.
_IN_A_NAME = re.compile(rf"(?:\w+\W*?)?{_NEGATIVE}")


class Signs:
    """Writes a Document's negative numbers with a minus, and leaves names as they were typed.

    Names are what its tables and figures have as headers, cells of text and labels, and whatever
    stands in quotes.
    """

    def __init__(self, document: Document) -> None:
        typed = {part for name in _names(document) for part in _IN_A_NAME.findall(name)}
        kept = [_QUOTED, *(rf"(?<!\w){re.escape(part)}(?!\.?\d)" for part in sorted(typed))]
        self._found = re.compile(rf"(?P<kept>{'|'.join(kept)})|{_NEGATIVE}(?:e-\d)?|{_EXPONENT}")

    def prose(self, text: str) -> str:
        """The text, with a minus in each of its negative numbers."""
        return self._found.sub(lambda found: found["kept"] or found[0].replace("-", MINUS), text)

    def cells(self, table: Table) -> list[list[str]]:
        """Each column's printed cells."""
        return [
            shown if column.kind == "text" else list(map(self._cell, column.values, shown))
            for column, shown in zip(table.columns, numbers.printed(table), strict=True)
        ]

    def _cell(self, value: object, text: str) -> str:
        return self.prose(text) if isinstance(value, str) else text.replace("-", MINUS)


def _names(document: Document) -> Iterator[str]:
    for table in document.tables:
        for column in table.columns:
            yield column.name
            if column.kind == "text":
                yield from map(str, column.values[: table.preview])
    for figure in document.figures:
        yield from figure.texts()
