"""The occasions that the names of a wide table's columns most likely hold, in any language."""

import re
from collections.abc import Sequence

import numpy as np

from compcov.data.dataset import Dataset
from compcov.errors import CompcovError
from compcov.study import guessing, proposal
from compcov.study.grouping import occasions
from compcov.vocabulary.occasions import TRAILING_UNIT, tells_time

_MOST_OCCASIONS = 12
_MOST_CHANGE = 3  # SD: columns whose means are further apart hold different measures
_TOKEN = re.compile(r"[^ _./:-]+")
_AMOUNT = re.compile(r"\d+(?:[.,]\d+)?\.? ?[^\W\d_]+")
_NUMBERED = re.compile(r"(.*?\D)[ _.-]?(\d+)$")


def occasions_in_names(table: Dataset) -> tuple[str, ...]:
    """The words by which columns of one measure differ; or the columns' whole names."""
    if len(timed := named_by_time(table)) > 1:
        return tuple(occasions.in_order(timed))
    names = proposal.measured_columns(table, (), None)
    return words_in_names(table, None) or tuple(_alike(table, names))


def words_in_names(table: Dataset, subject: str | None) -> tuple[str, ...]:
    names = proposal.measured_columns(table, [subject] if subject else [], subject)
    bare = [TRAILING_UNIT.sub("", name) for name in names]
    tokens = [_TOKEN.findall(name) for name in bare]
    splits = [
        [(" ".join(words[:-1]), words[-1]) for words in tokens if words[1:]],
        [(" ".join(words[1:]), words[0]) for words in tokens if words[1:]],
        [(match[1], match[2]) for match in map(_NUMBERED.match, bare) if match],
        [(" ".join(words[:-2]), " ".join(words[-2:])) for words in tokens if words[2:]],
    ]
    best: tuple[str, ...] = ()
    most = 0, 0.0
    for split in splits:
        by_measure: dict[str, list[str]] = {}
        for measure, word in split:
            by_measure.setdefault(measure, []).append(word)
        for words in dict.fromkeys(tuple(x) for x in by_measure.values() if len(x) > 1):
            if (merit := _merit(table, names, words)) > most:
                best, most = words, merit
    return tuple(occasions.in_order(best))


def named_by_time(table: Dataset) -> list[str]:
    """Such as Before and After, or a number with its unit in any language: 6 h, 3 gün."""
    numbers = (column.name for column in table.columns if column.kind == "number")
    return [name for name in numbers if tells_time(name) or _AMOUNT.fullmatch(name)]


def ends_with_amounts(table: Dataset) -> bool:
    """Whether one measure's columns differ by a number with its unit: VAS 6 saat, VAS 3 gün."""
    words = words_in_names(table, None)
    return len(words) > 2 and all(map(_AMOUNT.fullmatch, words))


def _merit(table: Dataset, names: Sequence[str], words: Sequence[str]) -> tuple[int, float]:
    """How many columns the words account for, and how near their values lie across the words."""
    try:
        measures = occasions.by_measure(names, words).values()
    except CompcovError:
        return 0, 0.0
    whole = [list(columns.values()) for columns in measures if len(columns) == len(words)]
    gaps = [_gap(table, columns) for columns in whole]
    return len(whole) * len(words), -float(np.mean(gaps or [0]))


def _gap(table: Dataset, names: Sequence[str]) -> float:
    values = np.array([table.column(name).numbers for name in names], dtype=float)
    return float(np.ptp(np.nanmean(values, axis=1)) / (np.nanstd(values, axis=1).mean() + 1e-300))


def _alike(table: Dataset, names: Sequence[str]) -> Sequence[str]:
    """Columns named only by their occasion stand side by side, at the right."""
    measured = [name for name in names if name not in guessing.likely_factors(table)]
    for start in range(len(measured) - 1):
        if len(measured) - start <= _MOST_OCCASIONS and _related(
            table, measured[start : start + 2]
        ):
            return measured[start:]
    return ()


def _related(table: Dataset, names: Sequence[str]) -> bool:
    """Whether two columns could hold one quantity on the same subjects."""
    both = np.array([table.column(name).numbers for name in names], dtype=float)
    both = both[:, ~np.isnan(both).any(axis=0)]
    return bool(both.size and both.std(axis=1).all() and np.corrcoef(both)[0, 1] > 0.3)


def hold_one_measure(table: Dataset, names: Sequence[str]) -> bool:
    """Whether columns go together and lie near each other, as one measure's visits do."""
    return _related(table, names[:2]) and _gap(table, names) < _MOST_CHANGE
