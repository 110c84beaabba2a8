"""How to read a file, where the guesses will not do."""

from dataclasses import dataclass
from numbers import Integral

from compcov.data.annotated import BELOW_LIMIT
from compcov.errors import CompcovError

ORDERS = ("day-first", "month-first")
SPACES = " "
SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|", "space": SPACES}
DECIMALS = {"point": ".", "comma": ","}
MEASURE, OCCASION, GROUP = "measure", "occasion", "group"


def missing_codes(text: str) -> tuple[str, ...]:
    """Commas separate the codes, unless semicolons do."""
    separator = ";" if ";" in text else ","
    return tuple(code for code in text.split(separator) if code)


@dataclass(frozen=True)
class ReadOptions:
    """How to read a file. An option that is None is guessed.

    encoding: a codec's name, such as cp1252.
    sep, decimal: a character, or its name in SEPARATORS or DECIMALS.
    header: the number of the line that holds the names, or 0 if none does.
    skip: lines to pass over at the top.
    sheet: names or numbers of a workbook's sheets, or "all".
    sheets_are: "groups" or "visits", where several sheets are read.
    headings: what each row of the header holds, from the top, as in "occasion,measure".
    rows_are: "individuals"; or in a table of means and SDs, "groups", "measures" or "norms".
    paired: the groups in the header or in the sheets have the same subjects.
    retraced: a sheet of repeat tracings, which is no data.
    missing: more spellings of a missing value, such as -999.
    not_missing: labels to keep as written, such as NA or 1.10.
    strip_marks: read 12.3* and (12.3) as 12.3.
    below_limit: what <0.01 stands for, as named in BELOW_LIMIT.
    transpose: the individuals are in columns.
    fill_down: the columns in which a label holds for the blank cells under it.
    dates: day-first or month-first, for dates such as 03/04/2024.
    sizes: the groups' sizes, for files of bare matrices.
    """

    encoding: str | None = None
    sep: str | None = None
    decimal: str | None = None
    header: int | None = None
    skip: int = 0
    sheet: str | None = None
    missing: tuple[str, ...] = ()
    not_missing: tuple[str, ...] = ()
    strip_marks: bool = False
    below_limit: str | None = None
    transpose: bool = False
    fill_down: str | None = None
    sizes: tuple[int, ...] = ()
    dates: str | None = None
    headings: str | None = None
    sheets_are: str | None = None
    paired: bool = False
    retraced: str | None = None
    rows_are: str | None = None

    def __post_init__(self) -> None:
        if self.dates not in (None, *ORDERS):
            raise CompcovError(f"Dates cannot be '{self.dates}'. Say day-first or month-first.")
        separator = self.separator
        if separator is not None and (len(separator) != 1 or separator in '"\r\n'):
            raise CompcovError(
                f"'{self.sep}' is no separator. Give one character, or {', '.join(SEPARATORS)}."
            )
        if self.decimal_mark not in (None, ".", ","):
            raise CompcovError(f"'{self.decimal}' is no decimal mark. Say point or comma.")
        if self.below_limit not in (None, *BELOW_LIMIT):
            raise CompcovError(
                f"A value below a limit cannot be '{self.below_limit}'. Say half, limit or missing."
            )
        if self.sheets_are not in (None, "groups", "visits"):
            raise CompcovError(f"Sheets cannot be '{self.sheets_are}'. Say groups or visits.")
        if self.rows_are not in (None, "individuals", "groups", "measures", "norms"):
            raise CompcovError(
                f"Rows cannot be '{self.rows_are}'. Say individuals, groups or measures."
            )
        for role in set(self.axis_roles) - {MEASURE, OCCASION, GROUP}:
            raise CompcovError(
                f"A row of the header cannot be '{role[:40]}'. Say measure, occasion or group for "
                "each, from the top, as in occasion,measure."
            )
        if self.skip < 0 or (self.header or 0) < 0:
            raise CompcovError("Lines are counted from 1: header and skip cannot be negative.")
        if not all(isinstance(size, Integral) and size > 1 for size in self.sizes):
            raise CompcovError("Each size must be a whole number, 2 or more, as in 50,40.")

    @property
    def of_cells(self) -> "ReadOptions":
        """Those that say how cells are written, and so serve for a second table too."""
        return ReadOptions(
            self.encoding,
            decimal=self.decimal,
            missing=self.missing,
            not_missing=self.not_missing,
            strip_marks=self.strip_marks,
            below_limit=self.below_limit,
        )

    @property
    def axis_roles(self) -> list[str]:
        words = (self.headings or "").lower().replace(",", " ").split()
        return [word.removesuffix("s") for word in words]

    @property
    def separator(self) -> str | None:
        if self.sep is None:
            return None
        if self.sep == "\\t":  # a shell passes on the backslash and the t as they are
            return "\t"
        return SEPARATORS.get(self.sep, self.sep)

    @property
    def decimal_mark(self) -> str | None:
        if self.decimal is None:
            return None
        return DECIMALS.get(self.decimal, self.decimal)
