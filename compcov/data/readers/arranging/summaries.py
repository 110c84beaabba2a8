"""Rows of means, totals and spreads that stand under each group."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from compcov import ways
from compcov.data.dataset import Dataset
from compcov.names import fold, listing
from compcov.notes import Note, Remedy
from compcov.stats.linalg import Array
from compcov.vocabulary.words import (
    ALSO_A_NAME,
    BESIDE_A_SUMMARY,
    MEAN,
    MEAN_SIGN,
    OTHER_SUMMARY,
    SUM,
    TOTAL,
)

_ANY_SUMMARY = MEAN | SUM | TOTAL | OTHER_SUMMARY
_SUMMARY = re.compile(_ANY_SUMMARY.pattern + r"(?:\W.*)?")  # as in "Mean of A"
_COMPANION = re.compile((BESIDE_A_SUMMARY | MEAN_SIGN).pattern + r"\W*")
_MEAN_ALONE = re.compile(MEAN.pattern + r"\W*")
# Only these rows can agree with those above; if Max does, it is by chance.
_MEAN_OR_TOTAL = re.compile((MEAN | MEAN_SIGN | SUM | TOTAL).pattern + r"(?:\W.*)?")
_WITH_SPREAD = re.compile(r"[-−]?[0-9][0-9.,]*\W{0,2}?\s*(?:±|\+/?-|\()\s*[0-9]")
_FEWEST_SUMMED = 3  # rows; fewer are no group
_LONGEST_RUN = 12  # rows of summaries under one group
_MOST_DECIMALS = 6
_MOST_LINES_LISTED = 6
# These spare folding every name.
_FIRST_LETTERS = {
    letter for word in _ANY_SUMMARY.words for letter in word[0].lower() + fold(word[0])
}


class Summaries:
    """Takes them out of one source, batch by batch.

    A label alone is not enough, since a group may be called Total. The row must hold the means or
    the sums of the rows above it, or be a row of means beside another summary or among numbers.
    """

    def __init__(self) -> None:
        self.sums: Array | float = 0.0  # of each column, since the last summary
        self.counts: Array | int = 0
        self.just_summed = False  # the last row seen was a summary

    def without(self, table: Dataset, beside: dict[int, str] | None = None) -> Dataset:
        """`beside` holds, by row, the labels of summaries that stand outside these columns."""
        words = (beside or {}) | words_of(table, self.just_summed)
        before = self.sums, self.counts, self.just_summed
        dropped, possible_means = self._sort_out(table, words)
        # Where most rows with a label are individuals, the others agreed by chance.
        uses, matched = Counter(words.values()), Counter(words[row] for row in dropped)
        ordinary = {label for label, times in matched.items() if 2 * times < uses[label]}
        if ordinary:
            self.sums, self.counts, self.just_summed = before
            others = {row: label for row, label in words.items() if label not in ordinary}
            dropped, possible_means = self._sort_out(table, others)
            possible_means += [
                row for row, label in words.items() if label in ordinary and _is_mean(label)
            ]
            possible_means.sort()
        notes = list(table.notes)
        if possible_means and len(possible_means) * (_FEWEST_SUMMED + 1) < len(table):
            listed = _said(table, words, possible_means)
            fact = f"Read as individuals, though they may be means: {listed}"
            remedy = Remedy("If they are, leave them out", ways.step("where"))
            notes.append(Note("reading", fact, remedy, rows=table.lines[possible_means].tolist()))
        if dropped:
            fact = f"Passed over as summaries of the rows above: {_said(table, words, dropped)}"
            notes.append(Note("reading", fact, rows=table.lines[dropped].tolist()))
            table = table.take(np.delete(np.arange(len(table)), dropped))
        return replace(table, notes=tuple(notes), kept_positions=None)

    def _sort_out(self, table: Dataset, words: dict[int, str]) -> tuple[list[int], list[int]]:
        """The rows that are summaries, and those that are only labelled as means."""
        numeric = [column.numbers for column in table.columns if column.numbers is not None]
        dropped: list[int] = []
        possible_means: list[int] = []
        start = 0
        for run in _runs(words, self.just_summed):
            self._add([numbers[start : run[0]] for numbers in numeric])
            labels = [words[row] for row in run]
            values = np.array([numbers[run] for numbers in numeric]).T
            among_numbers = any(c.faults.get(run[0]) == labels[0] for c in table.columns)
            with_spreads = any(_holds_spreads(table, row) for row in run)
            if self.just_summed or with_spreads or self._sum_up(labels, values, among_numbers):
                dropped += run
                self.sums, self.counts, self.just_summed = 0.0, 0, True
                start = run[-1] + 1
            else:
                possible_means += [row for row in run if _is_mean(words[row])]
                start = run[0]
        self._add([numbers[start:] for numbers in numeric])
        return dropped, possible_means

    def _add(self, columns: list[Array]) -> None:
        if not columns or not len(columns[0]):
            return
        with np.errstate(over="ignore", invalid="ignore"):
            sums = np.array([column.sum() for column in columns])
            counts = np.full(len(columns), len(columns[0]))
            for j in np.flatnonzero(np.isnan(sums)):
                sums[j] = np.nansum(columns[j])
                counts[j] -= np.isnan(columns[j]).sum()
            self.sums, self.counts = self.sums + sums, self.counts + counts
        self.just_summed = False

    def _sum_up(self, labels: list[str], values: Array, among_numbers: bool) -> bool:
        """Whether a run of rows sums up those since the last summary."""
        if np.max(self.counts) < _FEWEST_SUMMED:
            return False
        has_mean = any(map(_is_mean, labels))
        plain_mean = any(_is_mean(label) and not ALSO_A_NAME.matches(label) for label in labels)
        if plain_mean and (among_numbers or sum(map(_is_summary, labels)) > 1):
            return True
        means = self.sums / np.maximum(self.counts, 1)
        # In a long file with one column of values, "total" is a measure like the others.
        fewest = 1 if has_mean and values.shape[1] == 1 else 2
        for label, row in zip(labels, values, strict=True):
            if not _MEAN_OR_TOTAL.fullmatch(fold(label)):
                continue
            for expected in [self.sums] if SUM.matches(label) else [means, self.sums]:
                agreeing = np.count_nonzero(np.abs(row - expected) <= _rounding(row))
                if agreeing >= fewest and 2 * agreeing > np.count_nonzero(~np.isnan(row)):
                    return True
        return False


def _holds_spreads(table: Dataset, row: int) -> bool:
    """Whether most of its numbers are written as 81.6 ± 2.1, as no individual's are."""
    numeric = [column for column in table.columns if column.kind == "number"]
    spreads = sum(bool(_WITH_SPREAD.match(column.faults.get(row, ""))) for column in numeric)
    return 2 * spreads >= len(numeric) > 0


def _rounding(values: Array) -> Array:
    """The most that each value can have lost, by the decimals that it shows."""
    error = np.full(len(values), 10.0**-_MOST_DECIMALS)
    with np.errstate(over="ignore", invalid="ignore"):
        for decimals in reversed(range(_MOST_DECIMALS)):
            error[values.round(decimals) == values] = 0.501 * 10.0**-decimals
    return error


def _is_mean(label: str) -> bool:
    return bool(_MEAN_ALONE.fullmatch(fold(label)))


def _is_summary(label: str) -> bool:
    return label[:1].lower() in _FIRST_LETTERS and bool(_SUMMARY.fullmatch(fold(label)))


def words_of(table: Dataset, continued: bool) -> dict[int, str]:
    """By row, the label that names a summary. `continued`: the batch before ended with one."""
    words: dict[int, str] = {}
    for column in table.columns:
        texts = column.labels if column.codes is not None else set(column.faults.values())
        wanted = set(filter(_is_summary, texts))
        if not wanted and not continued:
            continue
        wanted |= {text for text in texts if _COMPANION.fullmatch(fold(text))}
        codes, labels = column.categories()
        chosen = [code for code, label in enumerate(labels) if label in wanted]
        for row in np.flatnonzero(np.isin(codes, chosen)).tolist():
            words.setdefault(row, labels[codes[row]])
    return words


def _runs(words: dict[int, str], continued: bool) -> Iterator[list[int]]:
    """Adjacent rows with different labels. One label repeated is the name of a group."""
    lone = [row for row in words if words[row] not in (words.get(row - 1), words.get(row + 1))]
    rows = np.array(sorted(lone), dtype=int)
    for run in np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1):
        labels = {words[row] for row in run.tolist()}
        named = any(map(_is_summary, labels)) or (continued and 0 in run)
        if named and len(labels) == len(run) <= _LONGEST_RUN:
            yield run.tolist()


def _said(table: Dataset, words: dict[int, str], rows: list[int]) -> str:
    labels = listing(dict.fromkeys(words[row] for row in rows), _MOST_LINES_LISTED)
    return f"{table.unit} {listing(table.lines[rows].tolist(), _MOST_LINES_LISTED)} ({labels})."
