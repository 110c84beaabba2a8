"""Scores and categories in words, in table rows and in figures."""

from collections.abc import Sequence
from math import isfinite, isnan
from typing import NamedTuple

import numpy as np

from compcov.analyses.common.figures import MOST_SERIES
from compcov.analyses.common.tables import table, versus
from compcov.analyses.measures import phrases
from compcov.analyses.measures.figures import sheets
from compcov.names import listing
from compcov.render.document import Table, TableColumn, Text
from compcov.render.numbers import number
from compcov.render.plots import Bars, Figure, Panel
from compcov.stats.linalg import Array
from compcov.stats.measures.categories import ComparedCategory, RiskPair
from compcov.stats.measures.scores import RankPair
from compcov.stats.model.contrasts import Pair

_MOST_PAIRS = 3  # that are written out; the table has them all


class Row(NamedTuple):
    """One line of a table of outcomes by group. Those under a heading have no test."""

    label: str
    sizes: str
    cells: Sequence[str]
    test: str = ""
    p_value: float | None = None
    adjusted_p_value: float | None = None


def test_columns(rows: Sequence[Row]) -> list[TableColumn]:
    """The p-values; and what each is a test of, if that differs from row to row."""
    tests = [row.test for row in rows if row.test]
    columns = [TableColumn("test of", [row.test for row in rows], "text")] * (len(set(tests)) > 1)
    columns.append(TableColumn("p", [row.p_value for row in rows], "short p"))
    adjusted = TableColumn("adj. p", [row.adjusted_p_value for row in rows], "short p")
    return [*columns, *[adjusted] * (len(tests) > 1)]


def percent(events: int, n: int) -> str:
    """Halves are rounded up, as they are by hand."""
    return f"{(200 * events + n) // (2 * max(n, 1))}%"


def share(events: int, n: int) -> str:
    return f"{events} ({percent(events, n)})" if n else ""


def counted(labels: Sequence[str], counts: Array) -> list[Row]:
    """A line for each label, from (groups, labels) counts."""
    totals = counts.sum(axis=1)
    return [
        Row(f"- {label}", "", [share(*both) for both in zip(column, totals, strict=True)])
        for label, column in zip(labels, counts.T, strict=True)
    ]


def category_rows(category: ComparedCategory, groups: Sequence[str]) -> list[Row]:
    by_name = dict(zip(category.groups, category.counts, strict=True))
    counts = np.array([by_name.get(name, 0 * category.counts[0]) for name in groups])
    sizes, lines = "/".join(map(str, counts.sum(axis=1))), counted(category.labels, counts)
    tests = "counts", category.p_value, category.adjusted_p_value
    if category.event is None:
        return [Row(category.name, sizes, [""] * len(groups), *tests), *lines]
    cells = lines[category.labels.index(category.event)].cells
    return [Row(f"{category.name}: {category.event}", sizes, cells, *tests)]


def superiority(pair: Pair, alpha: float, *, paired: bool, what: str = "") -> str:
    """The probability of superiority in plain words, for the group that tends to be higher."""
    assert isinstance(pair, RankPair)
    chances = [pair.superiority, pair.superiority_lower, pair.superiority_upper]
    higher, lower = pair.groups
    if pair.superiority < 0.5:
        chances, higher, lower = [1 - chances[j] for j in (0, 2, 1)], lower, higher
    among = "of subjects" if paired else "of random pairs"
    return (
        f"{higher} {what or 'is higher'} than {lower} in {chances[0]:.0%} {among}, ties counting "
        f"half ({phrases.confidence(alpha)} CI {chances[1]:.0%} to {chances[2]:.0%})"
    )


def risks(category: ComparedCategory, pair: RiskPair, alpha: float) -> str:
    """Two groups' risks, their difference and their ratio."""
    if category.event is None:
        return f"the labels are distributed differently in {' and '.join(pair.groups)}"
    rows = [category.counts[category.groups.index(name)] for name in pair.groups]
    j = category.labels.index(category.event)
    each = (
        f"{row[j]}/{row.sum()} ({percent(row[j], row.sum())}) in {name}"
        for row, name in zip(rows, pair.groups, strict=True)
    )
    words = f"{category.event} for {', '.join(each)}; difference {points(pair, alpha)}"
    if isnan(pair.risk_ratio_lower):
        return words
    limits = f"{_ratio(pair.risk_ratio_lower)} to {_ratio(pair.risk_ratio_upper)}"
    return f"{words}, risk ratio {_ratio(pair.risk_ratio)} ({limits})"


def points(pair: Pair, alpha: float) -> str:
    ends = f"{100 * pair.lower:z.0f} to {100 * pair.upper:z.0f}"
    return f"{100 * pair.value:z.0f} points ({phrases.confidence(alpha)} CI {ends})"


def _ratio(value: float) -> str:
    return f"{value:.1f}" if value >= 1 else f"{value:.2f}"


def shown_pairs(pairs: Sequence[Pair], alpha: float) -> Sequence[Pair]:
    """The only pair; or the first few of those that differ."""
    return pairs if len(pairs) == 1 else [x for x in pairs if x.p_value <= alpha][:_MOST_PAIRS]


def score_in_words(pairs: Sequence[Pair], alpha: float, *, paired: bool, what: str = "") -> str:
    words = (
        superiority(pair, alpha, paired=paired, what=what) for pair in shown_pairs(pairs, alpha)
    )
    return "; ".join(words) or "the ranks differ, though no one pair stands out"


def category_in_words(category: ComparedCategory, alpha: float) -> str:
    if not category.pairs and category.changes:
        moved = f"the share of {category.event} changed by {points(category.changes[0], alpha)}"
        return moved if category.event else "the labels are distributed otherwise than at first"
    pairs = [pair for pair in shown_pairs(category.pairs, alpha) if isinstance(pair, RiskPair)]
    return "; ".join(risks(category, pair, alpha) for pair in pairs) or "no one pair stands out"


def category_items(
    categories: Sequence[ComparedCategory], standing: phrases.Standing
) -> list[Text]:
    alpha = standing.alpha
    return [
        Text(
            f"{one.name}: {category_in_words(one, alpha)}; "
            f"{phrases.p_words(one.adjusted_p_value, alpha)}.",
            "item",
        )
        for one in categories
        if one.adjusted_p_value <= alpha
        and (standing.measures is None or one.name in standing.measures)
    ]


def superiority_table(scores: Sequence[phrases.Tested], alpha: float) -> list[Table]:
    rows = [
        (
            score.name,
            versus(pair.groups),
            pair.superiority,
            pair.superiority_lower,
            pair.superiority_upper,
            pair.p_value,
        )
        for score in scores
        for pair in score.pairs
        if isinstance(pair, RankPair)
    ]
    title = "Probability of superiority: that the first is higher, ties counting half"
    header = ["score:t", "pair:t", "probability", "from", "to", "p:s"]
    return [table(title, header, rows, [2] * len(rows), alpha=alpha)] if rows else []


def risks_tables(categories: Sequence[ComparedCategory], alpha: float) -> list[Table]:
    header = ["outcome:t", "pair:t", "difference", "from", "to", "ratio:m", "p:s"]
    tables = []
    for title, listed in (
        ("Differences of risks in percentage points, first less second", "pairs"),
        ("Changes of risk in percentage points, last occasion less first", "changes"),
    ):
        couples = list({pair.groups for one in categories for pair in getattr(one, listed)})
        if len(couples) == 1:
            title = title.replace("first less second", " less ".join(couples[0]))
        rows = [
            (
                f"{one.name}: {one.event}" if one.event else one.name,
                versus(list(dict.fromkeys(pair.groups))) if couples[1:] else None,
                *(100 * size for size in (pair.value, pair.lower, pair.upper)),
                _ratio_cell(pair),
                pair.p_value,
            )
            for one in categories
            if one.event or len(getattr(one, listed)) > 1
            for pair in getattr(one, listed)
        ]
        tables += [table(title, header, rows, [0] * len(rows), alpha=alpha)] if rows else []
    return tables


def _ratio_cell(pair: RiskPair) -> str | None:
    if isnan(pair.risk_ratio_lower):
        return number(pair.risk_ratio) if isfinite(pair.risk_ratio) else None
    limits = f"{_ratio(pair.risk_ratio_lower)} to {_ratio(pair.risk_ratio_upper)}"
    return f"{_ratio(pair.risk_ratio)} ({limits})"


def bars(counted: Sequence[tuple[str, Sequence[str], Sequence[str], Array]]) -> list[Figure]:
    """Stacked bars, from each outcome's name, groups, labels and (groups, labels) counts."""
    panels = []
    for name, groups, labels, counts in counted:
        shares = 100 * counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
        layer = Bars(shares[:MOST_SERIES], labels)
        panels.append(Panel([layer], y_label="%", title=name, x_ticks=groups[:MOST_SERIES]))
    if not panels:
        return []
    title = f"{listing([panel.title for panel in panels], 4)}: the share of each value, by group"
    caption = "Each bar is a whole group. Its parts are the percentages with each value."
    return sheets(title, panels, (), caption)


def category_bars(
    categories: Sequence[ComparedCategory],
) -> list[tuple[str, Sequence[str], Sequence[str], Array]]:
    return [(one.name, one.groups, one.labels, one.counts) for one in categories if one.labels]
