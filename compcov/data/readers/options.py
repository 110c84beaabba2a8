"""How to read a file, where the guesses will not do."""

from dataclasses import dataclass

from compcov.errors import CompcovError

SPACES = " "
SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|", "space": SPACES}
DECIMALS = {"point": ".", "comma": ","}


def missing_codes(text: str) -> tuple[str, ...]:
    """Commas separate the codes, unless semicolons do."""
    return tuple(filter(None, text.split(";" if ";" in text else ",")))


@dataclass(frozen=True)
class ReadOptions:
    """None means guess.

    encoding: a codec's name, such as cp1252.
    sep, decimal: a character, or its name in SEPARATORS or DECIMALS.
    header: the number of the line that holds the names, or 0 if none does.
    skip: lines to pass over at the top.
    sheet: names or numbers of a workbook's sheets, or "all"; several make one group each.
    missing: more spellings of a missing value, such as -999.
    """

    encoding: str | None = None
    sep: str | None = None
    decimal: str | None = None
    header: int | None = None
    skip: int = 0
    sheet: str | None = None
    missing: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.separator is not None and (len(self.separator) != 1 or self.separator in '"\r\n'):
            raise CompcovError(
                f"'{self.sep}' is no separator. Give one character, or {', '.join(SEPARATORS)}."
            )
        if self.decimal_mark not in (None, ".", ","):
            raise CompcovError(f"'{self.decimal}' is no decimal mark. Say point or comma.")
        if self.skip < 0 or (self.header or 0) < 0:
            raise CompcovError("Lines are counted from 1: header and skip cannot be negative.")

    @property
    def separator(self) -> str | None:
        return None if self.sep is None else (SEPARATORS | {"\\t": "\t"}).get(self.sep, self.sep)

    @property
    def decimal_mark(self) -> str | None:
        return None if self.decimal is None else DECIMALS.get(self.decimal, self.decimal)
