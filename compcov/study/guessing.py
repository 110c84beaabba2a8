"""Guessing what columns are for, and doubting those that were chosen as variables."""

import re
from collections.abc import Collection, Sequence

import numpy as np

from compcov.data.dataset import Column, Dataset
from compcov.names import fold, listing
from compcov.stats.linalg import Array

_IDENTIFIER = re.compile(
    r"(?:.*[ _.-])?(?:id|ident\w*|no|n°|nº|nr|num|numero|index|obs|row|ligne|rownames?|case|subject"
    r"|sujet|patient|individu\w*|specimen|record|dossier|code|name|nom|child|unnamed: 0|#)"
    r"(?:[ _.-]?(?:id|no|nr|num|number|numero))?|(?:id|n°|no)[ _.-].*"
)
_DATE = re.compile(r"(?:.*[ _.-])?(?:date|dob|birth\w*|naissance|timestamp)(?:[ _.-].*)?")
_CODES = (-9999.0, -999.0, -99.0, -9.0, -1.0, -999.9, -99.9, 99.0, 999.0, 9999.0, 99999.0, 999.9)
_MOST_LEVELS = 50


def _counts_up(column: Column) -> bool:
    numbers = column.numbers
    if numbers is None or len(numbers) < 4 or column.kind != "number" or (numbers[:50] % 1).any():
        return False
    steps, named = np.diff(numbers), bool(_IDENTIFIER.fullmatch(fold(column.name)))
    unnamed = column.name == "V1" and len(numbers) > 15  # R keeps row numbers after a subset
    if named or unnamed:
        return bool((steps > 0).all() and ((named and (steps == 1).all()) or np.median(steps) == 1))
    return bool(numbers[0] in (0, 1) and (steps == 1).all() and len(numbers) > 7)


def _identifies(column: Column) -> bool:
    """Named like an identifier, with a different whole number in every row."""
    numbers = column.numbers
    if numbers is None or len(numbers) < 8 or not _IDENTIFIER.fullmatch(fold(column.name)):
        return False
    return not np.nan_to_num(numbers % 1).any() and len(np.unique(numbers)) == len(numbers)


def default_variables(data: Dataset, taken: Collection[str]) -> tuple[list[str], list[str]]:
    """The numeric columns but groups, row numbers and identifiers, and a note on the others."""
    variables, left_out = [], []
    for j, column in enumerate(data.columns):
        if column.name in taken or (column.kind == "empty" and column.name == f"V{j + 1}"):
            continue
        reason = {"date": "dates"}.get(column.kind, column.kind)
        if column.kind == "number":
            reason = "row numbers" if _counts_up(column) else "an identifier" * _identifies(column)
        if reason:
            left_out.append(f"{column.name} ({reason})")
        else:
            variables.append(column.name)
    return variables, [f"Left out: {listing(left_out)}."] if left_out else []


def levels(column: Column) -> int | None:
    """How many groups a column would make, if it could well be a grouping."""
    if column.kind == "number":
        assert column.numbers is not None
        known = column.numbers[~np.isnan(column.numbers)]
        if (known % 1).any():
            return None
    elif column.kind != "text":
        return None
    codes, labels = column.categories()
    most = _MOST_LEVELS if column.kind == "text" else 12
    return len(labels) if 2 <= len(labels) <= min(most, np.count_nonzero(codes >= 0) / 2) else None


def group_candidates(data: Dataset) -> list[str]:
    """Columns that could tell groups apart, the likeliest first."""
    found = [column for column in data.columns if levels(column)]

    def doubt(column: Column) -> tuple[bool, bool, bool, int]:
        sparse = bool((column.categories()[0] < 0).mean() > 0.3)
        return column.name != data.origin, sparse, column.kind != "text", levels(column) or 0

    return [column.name for column in sorted(found, key=doubt)]


def likely_factors(data: Dataset) -> list[str]:
    """Whole-number columns with few values, in numbers that look planned rather than measured."""
    found = []
    for column in data.columns:
        count = levels(column)
        if column.kind == "number" and count and len(data) >= 4 * count:
            codes = column.categories()[0]
            sizes, runs = np.bincount(codes[codes >= 0]), np.count_nonzero(np.diff(codes)) + 1
            found += [column.name] if count == 2 or runs == count or np.ptp(sizes) == 0 else []
    return found


def identifier(data: Dataset, taken: Collection[str]) -> str | None:
    """The column that names the individuals, if one does."""
    for column in data.columns:
        named = column.kind == "number" and _IDENTIFIER.fullmatch(fold(column.name))
        if column.name not in taken and (column.kind == "text" or named or _counts_up(column)):
            codes, labels = column.categories()
            if len(labels) == len(data) and codes.min() >= 0:
                return column.name
    return None


def doubts(name: str, values: Array) -> list[str]:
    """Cautions about a variable, from its name and its complete values."""
    if len(values) < 4:
        return []
    found, some = [], values[:2000]
    whole = not (some % 1).any()
    distinct = len(np.unique(some)) if whole else 0
    stamps = whole and bool(((some >= 19000101) & (some <= 21001231) & (some % 100 <= 31)).all())
    if stamps or _DATE.fullmatch(fold(name)):
        found.append(f"'{name}' looks like a date. If it is no measurement, leave it out (--vars).")
    elif whole and (
        _IDENTIFIER.fullmatch(fold(name))
        or (
            distinct == len(some) > 9
            and np.median(np.diff(np.sort(some))) == 1 > np.ptp(some) / (1.3 * distinct)
        )
    ):
        found.append(f"'{name}' looks like an identifier. If it is one, leave it out (--vars).")
    elif 1 < distinct <= min(4, len(some) / 6):
        found.append(
            f"'{name}' takes only {distinct} values. If it is a code, leave it out (--vars)."
        )
    return found


def missing_codes(values: Array) -> list[float]:
    """Values such as -999 that lie far outside all the others."""
    found = []
    for code in {float(values.min()), float(values.max())} & set(_CODES):
        rest = values[~np.isin(values, [code, *(c for c in _CODES if abs(c) > 900)])]
        if 2 * len(rest) > len(values) > 3:
            gap = max(rest.min() - code, code - rest.max())
            found += (
                [code] if gap > 0.7 * np.ptp(rest) or (code < 0 <= rest.min() and gap > 1) else []
            )
    return sorted(found)


def lookalikes(labels: Sequence[str]) -> list[list[str]]:
    """Sets of labels that differ only in letter case, accents or punctuation at their ends."""
    kinds: dict[str, list[str]] = {}
    for label in labels:
        kinds.setdefault(fold(label).strip(" .,;:!'\""), []).append(label)
    return [own for own in kinds.values() if len(own) > 1]


def lookalike_caution(column: str, labels: Sequence[str]) -> str:
    names = listing(f"'{label}'" for label in labels)
    return f"In '{column}', {names} differ only in letter case, accents or punctuation."
