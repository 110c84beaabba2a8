"""Units of measurement: beside a number, in a column's name, or in a row of their own."""

import re
from collections.abc import Sequence
from functools import lru_cache

from compcov.names import fold, without_accents
from compcov.vocabulary import words

_IN_BRACKETS = re.compile(r".+?\s*[(\[]\s*([^()\[\]]+?)\s*[)\]]")
_AS_SUFFIX = re.compile(rf".+[_ ]({'|'.join(words.SYMBOLS_AS_SUFFIX)})")
_DEGREE_SIGNS = str.maketrans({"º": "°", "˚": "°"})
_SYMBOLS = [symbol for symbols in words.SYMBOLS.values() for symbol in symbols.split()]
_SPELT_OUT = (words.DAYS | words.WEEKS | words.MONTHS | words.YEARS).clear_words
# Taking accents away also makes mm² into mm2, and the two letters µ into one.
_UNITS = {without_accents(unit) for unit in (*_SYMBOLS, *_SPELT_OUT)}
_IN_A_ROW_OF_UNITS = {
    fold(unit)
    for unit in (*_UNITS, *(words.DEGREES | words.UNIT | words.NO_UNIT).words)
    if not words.NO_UNIT_IN_A_HEADER.matches(unit)
}
# The quantities whose units a column may mix. Others have too many spellings of one unit.
_QUANTITIES = ("length", "mass", "volume", "angle", "temperature", "concentration", "yield")


@lru_cache(maxsize=256)
def is_unit(text: str) -> bool:
    """Whether the text is a unit, such as mm or weeks, or one unit over another, such as mg/dl."""
    parts = text.translate(_DEGREE_SIGNS).replace("° ", "°").split("/", 1)
    return all(without_accents(part) in _UNITS or words.DEGREES.matches(part) for part in parts)


def unit_in(name: str) -> str:
    """The unit that ends a column's name, as in `SNA (°)` or `overjet_mm`. Empty if none does."""
    if match := _IN_BRACKETS.fullmatch(name):
        unit = match[1]
        return unit if is_unit(unit) and not words.NO_UNIT_IN_A_HEADER.matches(unit) else ""
    match = _AS_SUFFIX.fullmatch(name)
    return match[1] if match else ""


def suits_row_of_units(cell: str) -> bool:
    """Whether a cell could stand in a row of units: a unit in any letter case, or any brackets."""
    unit = re.sub(r"(?<=.)/\w+$", "", fold(cell.translate(_DEGREE_SIGNS)))
    return unit in _IN_A_ROW_OF_UNITS or bool(re.fullmatch(r"[(\[].*[)\]]", unit))


def rival_units(labels: Sequence[str]) -> list[list[str]]:
    """The sets of two or more labels that are different units of one quantity, as mm and cm are."""
    rivals = []
    for quantity in _QUANTITIES:
        units = words.SYMBOLS[quantity].split() + (words.DEGREES.words * (quantity == "angle"))
        folded = set(map(fold, units))
        rivals.append([label for label in labels if fold(label) in folded])
    return [labels for labels in rivals if len(labels) > 1]
