"""Guessing what columns are for, from their headers and their values."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from decimal import Decimal
from unicodedata import east_asian_width

import numpy as np

from compcov.data import annotated, cells
from compcov.data.dataset import Column, Dataset
from compcov.names import fold
from compcov.stats.linalg import Array
from compcov.study import design_columns, headers
from compcov.vocabulary import redcap

_MISSING_CODES = (-9999, -999, -99, -9, -1, -999.9, -99.9, 99, 999, 9999, 99999, 999.9)
_SINGLE_CODES = np.array(_MISSING_CODES, dtype=np.float32).tolist()  # in single precision
_FAR_ZERO = 3  # standard deviations below the least other value; counts and scores come nearer
_FEWEST_MEASURED = 5  # distinct values; fewer may be codes or doses, of which 0 is one
# More levels than these make a poor grouping, of labels and of whole numbers.
_MOST_LABELS, _MOST_CODES = 50, 12
_MOST_PERIODS = 6
_MOST_RUNS = 1.2  # for each value, in a column that is sorted but for a few rows
_FEWEST_NUMBERED = 8  # values, for a column that does not count from 0 or 1
_SAMPLE = 5000  # rows that are enough to tell what a column holds
LABELLED = "labelled numbers"  # as SPSS, SAS and Stata keep both groups and rating scales
_MOST_BLANK = 0.3  # a column that is emptier holds remarks rather than groups
_NOTES_BLANK, _RARELY_FILLED = 0.5, 0.8  # shares of the rows
_FEWEST_IN_GROUP = 5  # rows; a label that is rarer, in a column that is mostly blank, is a remark
_SENTENCE = 4  # words; the names of people, species and treatments are mostly shorter
_WORD_IN_IDEOGRAPHS = 2  # characters, in scripts that have no spaces
# Under any header, this many different codes among numbers are no slips of typing: a few if they
# are a fair share of the rows, or else many.
_FEW_CODES, _SHARE_OF_CODES, _MANY_CODES = 5, 0.1, 30
_MOSTLY_DISTINCT = 0.9


def is_whole(numbers: Array) -> bool:
    return not np.nan_to_num(numbers % 1).any()


def _counts_up(column: Column) -> bool:
    numbers = column.numbers
    if numbers is None or len(numbers) < 4 or column.kind != "number" or (numbers[:50] % 1).any():
        return False
    steps = np.diff(numbers)
    if headers.names_identifier(column.name) and (steps == 1).all():
        return True
    # R keeps the row numbers, with their gaps and without a name, after a subset.
    if headers.names_identifier(column.name) or (column.name == "V1" and len(numbers) > 15):
        return bool((steps > 0).all() and np.median(steps) == 1)
    return bool(numbers[0] in (0, 1) and (steps == 1).all() and len(numbers) > 7)


def _is_code(text: str) -> bool:
    """Whether a cell is like 12.4/1 or 5021a, rather than a value with a mark, unit or limit."""
    if not re.search("[0-9]", text) or text.startswith(tuple("<>≤≥")):
        return False
    # A spreadsheet turns some measurements into dates, which have one kind of separator.
    is_date = cells.is_date(text) and len(set(text) & set("-/.")) == 1
    return not (cells.is_number(text) or is_date or annotated.parse(text))


def _partly_numbers(column: Column) -> bool:
    """Whether a column holds identifiers of which only some spell a number, as catalogues do."""
    if column.kind != "number" or not column.faults:
        return False
    codes = sum(map(_is_code, set(column.faults.values())))
    if headers.names_subject(column.name) and not headers.names_measurable(column.name):
        return codes > 0
    if codes < _FEW_CODES:
        return False
    places, labels = column.categories()
    distinct = len(labels) >= _MOSTLY_DISTINCT * np.count_nonzero(places >= 0)
    return bool(distinct and codes >= min(_SHARE_OF_CODES * len(labels), _MANY_CODES))


def _words(text: str) -> float:
    ideographs = sum(east_asian_width(character) == "W" for character in text)
    return max(len(text.split()), ideographs / _WORD_IN_IDEOGRAPHS)


def holds_notes(column: Column) -> bool:
    """Whether a column holds free notes: mostly blank, or sentences that mostly differ."""
    if column.kind != "text" or column.numbers is not None or not column.labels:
        return False
    name = column.name
    if headers.names_subject(name) or headers.names_group(name) or headers.names_sex(name):
        return False
    codes, labels = column.categories()
    sizes, blank = np.bincount(codes[codes >= 0], minlength=1), (codes < 0).mean()
    if blank > _NOTES_BLANK:
        like_groups = len(labels) > 1 and sizes.min() >= _FEWEST_IN_GROUP
        return bool(blank > _RARELY_FILLED or not like_groups)
    if 2 * len(labels) <= sizes.sum():
        return False
    return bool(np.median([_words(label) for label in labels[:200]]) >= _SENTENCE)


def holds_form_status(column: Column) -> bool:
    """Whether a column is REDCap's record of how far a form was filled in: 0, 1 or 2."""
    if not redcap.FORM_STATUS.fullmatch(column.name):
        return False
    labels = set(column.categories()[1])
    return labels <= redcap.STATUSES and labels != {"0", "1"}  # those two alone are no and yes


def holds_subjects(column: Column) -> bool:
    """Named like a subject, and holding labels or numbers that could be its names."""
    if not headers.names_subject(column.name):
        return False
    if column.kind != "number" or column.numbers is None:
        return column.kind == "text" and not _is_status(column.name, len(column.labels))
    if _partly_numbers(column):
        return True
    known = column.numbers[~np.isnan(column.numbers)]
    if not len(known) or not is_whole(known):
        return False
    if headers.names_organism(column.name):
        # Plants 1, 2, 3, 1, 2, 3 are most often counted anew in each plot.
        if design_columns.counts_again(known) or len(np.unique(known)) < _FEWEST_NUMBERED:
            return False
    if not headers.names_measurable(column.name):
        return not _is_status(column.name, len(np.unique(known[:_SAMPLE])))
    values, sizes = np.unique(known, return_counts=True)
    in_runs = np.count_nonzero(np.diff(known)) < _MOST_RUNS * len(values) < len(known)
    balanced = np.ptp(sizes) <= 1
    if len(values) == len(known) >= _FEWEST_NUMBERED:  # plots 101, 102, 201, 202
        return bool(values[0] in (0, 1) or np.median(np.diff(values)) == 1)
    if values[0] in (0, 1):
        return bool(in_runs or balanced)
    return bool(balanced and in_runs and len(values) >= _FEWEST_NUMBERED)


def holds_blocks(column: Column) -> bool:
    """Named like blocks or matched pairs, with labels or whole numbers that each recur alike."""
    named = headers.names_block(column.name) or headers.names_replicate(column.name)
    if not named or column.kind not in ("text", "number"):
        return False
    if column.numbers is not None and not is_whole(column.numbers):
        return False
    codes = column.categories()[0]
    sizes = np.bincount(codes[codes >= 0])
    return bool(len(sizes) > 1 and np.median(sizes) >= 2 and sizes.max() <= 1.5 * np.median(sizes))


def holds_labels(column: Column) -> bool:
    """The numbers of blocks are labels too: the third is not three times the first."""
    return column.kind == "text" or holds_blocks(column)


def numbers_periods(column: Column) -> bool:
    """Whether a column holds just 1, 2, 3...: in a paired study, the periods, which are labels."""
    if column.kind != "number" or not 2 < (levels(column) or 0) <= _MOST_PERIODS:
        return False
    labels = column.categories()[1]
    return set(labels) == {str(number + 1) for number in range(len(labels))}


def _is_status(name: str, distinct: int) -> bool:
    """`case` or `patient` with two values tells the cases from the controls.

    And `plant` with a few tells the species.
    """
    if headers.names_organism(name):
        return distinct < _FEWEST_NUMBERED
    return distinct <= 2 and headers.names_patient(name)


def _identifies(column: Column) -> bool:
    """Whole numbers, named like a subject; or like an identifier, and all different."""
    numbers = column.numbers
    if column.kind != "number" or numbers is None:
        return False
    if holds_subjects(column) or _partly_numbers(column):
        return True
    if len(numbers) < 8 or not headers.names_identifier(column.name):
        return False
    if column.faults or column.codes is not None:  # such as 5021a among numbers
        return is_whole(numbers) and len(column.categories()[1]) == len(numbers)
    return is_whole(numbers) and len(np.unique(numbers)) == len(numbers)


def counters(table: Dataset) -> dict[str, str]:
    """The columns of numbers that only count or name the rows, and which of the two each does."""
    reasons = {}
    for column in table.columns:
        if _counts_up(column):
            reasons[column.name] = "row numbers"
        elif _identifies(column):
            reasons[column.name] = "an identifier"
        elif column.kind == "number" and holds_blocks(column):
            reasons[column.name] = "blocks or pairs"
        elif column.kind == "number" and holds_form_status(column):
            reasons[column.name] = "a form's status"
    return reasons | dict(table.counters)


def _of_design(table: Dataset, taken: Collection[str]) -> dict[str, str]:
    """Counters within plots, and codes for a grouping that is `taken`."""
    chosen = [column for column in table.columns if column.name in taken]
    groupings = [column for column in chosen if levels(column) and not holds_subjects(column)]
    return design_columns.counters_and_codes(table, groupings)


def unmeasured(table: Dataset, taken: Collection[str]) -> dict[str, str]:
    """The columns, other than those `taken`, that hold no measurement, and what each holds."""
    reasons: dict[str, str] = {}
    counting = _of_design(table, taken) | counters(table)
    for number, column in enumerate(table.columns, 1):
        margin = column.kind == "empty" and column.name == f"V{number}"
        if column.name in taken or margin:
            continue
        if column.kind == "text" and column.numbers is not None:
            reasons[column.name] = LABELLED
        elif holds_notes(column):
            reasons[column.name] = "notes"
        elif column.kind != "number":
            reasons[column.name] = "dates" if column.kind == "date" else column.kind
        elif column.name in counting:
            reasons[column.name] = counting[column.name]
    return reasons


def default_variables(table: Dataset, taken: Collection[str]) -> list[str]:
    """The coordinates; or the numeric columns but those `taken`, row numbers and identifiers."""
    if table.landmarks:
        return list(table.landmarks.columns)
    others = {*taken, *counters(table), *_of_design(table, taken)}
    numeric = [column.name for column in table.columns if column.kind == "number"]
    return [name for name in numeric if name not in others]


def levels(column: Column) -> int | None:
    """How many groups a column would make, if it could well be a grouping."""
    if column.kind == "number":
        assert column.numbers is not None
        if not is_whole(column.numbers):
            return None
    elif column.kind != "text":
        return None
    codes, labels = column.categories()
    most = _MOST_LABELS if column.kind == "text" else _MOST_CODES
    return len(labels) if 2 <= len(labels) <= min(most, np.count_nonzero(codes >= 0) / 2) else None


def is_sparse(column: Column) -> bool:
    return bool((column.categories()[0] < 0).mean() > _MOST_BLANK)


def group_candidates(table: Dataset) -> list[str]:
    """Columns that could tell groups apart, the likeliest first."""
    columns = map(table.column, with_few_labels(table))
    return [c.name for c in columns if not holds_notes(c) and not holds_form_status(c)]


def with_few_labels(table: Dataset) -> list[str]:
    """The candidates for groups, and among them any notes and statuses that have as few labels."""
    measured = set(table.landmarks.columns if table.landmarks else ())
    candidates = [
        column for column in table.columns if column.name not in measured and levels(column)
    ]

    def preference(column: Column) -> tuple[bool, bool, bool, int]:
        from_files = column.name == table.origin
        return not from_files, is_sparse(column), column.kind != "text", levels(column) or 0

    return [column.name for column in sorted(candidates, key=preference)]


def likely_factors(table: Dataset) -> list[str]:
    """Whole-number columns with few values, in numbers that look planned rather than measured."""
    factors = []
    for column in table.columns:
        count = levels(column)
        if column.kind != "number" or not count or len(table) < 4 * count:
            continue
        codes = column.categories()[0]
        in_runs = np.count_nonzero(np.diff(codes)) + 1 == count
        balanced = np.ptp(np.bincount(codes[codes >= 0])) == 0
        if count == 2 or in_runs or balanced:
            factors.append(column.name)
    return factors


def identifier(table: Dataset, taken: Collection[str]) -> str | None:
    """The column that names the individuals, if one does."""
    for column in table.columns:
        if column.name in taken or not len(table) or holds_notes(column):
            continue
        named = column.kind == "number" and headers.names_identifier(column.name)
        named = named or _partly_numbers(column)
        if column.kind == "text" or named or _counts_up(column) or column.name in table.counters:
            codes, labels = column.categories()
            if len(labels) == len(table) and codes.min() >= 0:
                return column.name
    return None


def missing_codes(values: Array) -> list[float]:
    """Values such as -999 that lie far outside all the others. `values` may hold NaN."""
    suspects = []
    far_codes = [code for code in _MISSING_CODES if abs(code) > 900]
    for code in sorted({float(np.fmin.reduce(values)), float(np.fmax.reduce(values))}):
        if code == 0 and _zero_is_far(values):
            suspects.append(code)
        if code not in _MISSING_CODES and code not in _SINGLE_CODES:
            continue
        known = values[~np.isnan(values)]
        rest = known[~np.isin(known, [code, *far_codes])]
        if not 2 * len(rest) > len(known) > 3:
            continue
        gap = max(rest.min() - code, code - rest.max())
        only_negative = code < 0 <= rest.min() and gap > 1
        if gap > 0.7 * np.ptp(rest) or only_negative:
            suspects.append(code)
    return suspects


def _zero_is_far(values: Array) -> bool:
    """A length of 0 among lengths of about 110, as is written for one that was not measured."""
    if np.fmin.reduce(values) < 0:
        return False
    rest = values[values > 0]
    if len(np.unique(rest[:_SAMPLE])) < _FEWEST_MEASURED:
        return False
    return bool(rest.min() > _FAR_ZERO * rest.std())


def label_sizes(codes: Array, labels: Sequence[str]) -> Counter[str]:
    """How many rows have each label."""
    sizes = np.bincount(codes[codes >= 0], minlength=len(labels)).tolist()
    return Counter(dict(zip(labels, sizes, strict=True)))


def same_numbers(labels: Sequence[str]) -> list[list[str]]:
    """Sets of labels that spell one number, such as 0.5 and 0.50."""
    spellings: dict[Decimal, list[str]] = {}
    for label in labels:
        if re.fullmatch(r"[0-9]+(?:\.[0-9]+)?", label):
            spellings.setdefault(Decimal(label), []).append(label)
    return [alike for alike in spellings.values() if len(alike) > 1]


def lookalikes(labels: Sequence[str]) -> list[list[str]]:
    """Sets of labels that differ only in letter case, accents or punctuation at their ends."""
    spellings: dict[str, list[str]] = {}
    for label in labels:
        spellings.setdefault(fold(label).strip(" .,;:!'\""), []).append(label)
    return [alike for alike in spellings.values() if len(alike) > 1]
