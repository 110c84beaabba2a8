"""What one cell means: a number, a missing value, a date or a label."""

import re
import unicodedata
from collections.abc import Iterable
from math import isfinite

from compcov.vocabulary.words import MISSING_NUMBER

# Workbooks hold true numbers; everything else arrives as text.
Cell = str | float

THOUSAND = 1000  # the smallest number that can be written with a thousands separator
_LONGEST_NUMBER = 400  # characters; the largest float has 309 digits
_LARGEST_WHOLE = 1e16  # from here on, Python itself writes a float with an exponent

_ESCAPE = re.compile(r"\x1b(?:\[[0-?]*[ -/]*[@-~]|\][^\x07\x1b]*(?:\x07|\x1b\\))")
_INVISIBLE = re.compile(
    "[\x00-\x1f\x7f-\x9f\u200b\u200e\u200f\u202a-\u202e\u2066-\u2069\ufeff\ufffe\uffff]"
)
_MINUS = str.maketrans(dict.fromkeys("−–‒‐‑﹣", "-"))
# Full-width digits are digits; superscripts and fractions are not.
_FULL_WIDTH = {code + ord("！") - ord("!"): code for code in range(ord("!"), ord("~") + 1)}
_SIMPLE = re.compile(r"-?[0-9]{1,99}(?:([.,])([0-9]+))?")  # captures a mark and what follows
_DATE = re.compile(
    r"(?:\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](?:\d{4}|\d\d))(?:[ T]\d\d?:\d\d.*)?"
)


def _number_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}(?:[{thousands} '’][0-9]{{3}})+"
    digits_first = rf"(?:[0-9]+|{grouped})(?:[{decimal}][0-9]*)?"
    mark_first = rf"[{decimal}][0-9]+"
    exponent = r"[eE][+-]?[0-9]+"
    return re.compile(rf"[+-]?(?:{digits_first}|{mark_first})(?:{exponent})?")


_NUMBERS = {".": _number_pattern(".", thousands=","), ",": _number_pattern(",", thousands=".")}


def clean(text: str) -> str:
    """Text as a name: composed accents, single spaces, no terminal escape or control character."""
    if _SIMPLE.fullmatch(text):
        return text
    if not (text.isascii() and text.isprintable()):
        text = re.sub(r"\s", " ", _ESCAPE.sub("", text))
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    text = " ".join(text.split())
    # Spreadsheets, and our exports, put an apostrophe before text that looks like a formula.
    return text[1:] if text[:2] in ("'=", "'+", "'-", "'@") else text


def number(cell: Cell, decimal: str) -> float | None:
    """The finite number that a cell spells with this decimal mark, or None."""
    if not isinstance(cell, str):
        return cell if isfinite(cell) else None
    simple = _SIMPLE.fullmatch(cell)
    if simple:
        if simple[1] in (None, decimal):
            return float(cell.replace(",", "."))
        if len(simple[2]) != 3:  # the other mark, and no thousands
            return None
    if not cell.isascii():
        cell = cell.translate(_FULL_WIDTH).translate(_MINUS)
    text = clean(cell)
    # Brackets are not read as a minus: among measurements they more often mark a doubtful value.
    if len(text) > _LONGEST_NUMBER or not _NUMBERS[decimal].fullmatch(text):
        return None
    ungrouped = re.sub(f"[^0-9eE+{decimal}-]", "", text)
    value = float(ungrouped.replace(",", "."))
    return value if isfinite(value) else None


def is_number(cell: Cell) -> bool:
    return number(cell, ".") is not None or number(cell, ",") is not None


def is_missing(cell: Cell, spellings: Iterable[str] = MISSING_NUMBER) -> bool:
    return isinstance(cell, str) and clean(cell).casefold() in spellings


def is_date(cell: Cell) -> bool:
    return isinstance(cell, str) and _DATE.fullmatch(cell.strip()) is not None


def label(cell: Cell) -> str:
    """A cell as a name. Whole numbers lose their `.0`."""
    if isinstance(cell, str):
        return clean(cell)
    if cell.is_integer() and abs(cell) < _LARGEST_WHOLE:
        return str(int(cell))
    return repr(float(cell))


def filled(row: Iterable[Cell]) -> int:
    """How many cells are not blank."""
    return sum(not isinstance(cell, str) or bool(cell.strip()) for cell in row)
