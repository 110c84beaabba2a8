"""The main table: each outcome by group and visit, then its effect with the CI and p-value."""

import re
from collections.abc import Sequence
from dataclasses import replace
from math import isnan, nan
from typing import NamedTuple

from compcov.analyses.guided import factors
from compcov.analyses.measures import phrases
from compcov.analyses.paper.cells import MOST_ACROSS, Cells, by_group
from compcov.guided.headlines import Headline
from compcov.guided.result import Guide
from compcov.names import listing
from compcov.render.document import Block, Table, TableColumn, Text
from compcov.render.numbers import fixed
from compcov.stats import needs
from compcov.stats.groups import controls
from compcov.stats.measures.scores import RankPair
from compcov.stats.model.contrasts import Pair

_MOST_WITH_VISITS = 6  # outcomes that each get a line for every visit
_MOST_COLUMNS = 6  # of groups on visits
_MOST_ACROSS = 3  # pairs that each have a column, where the outcomes are many
_MOST_PAIRS = 6  # of one outcome; the appendix has them all


class Size(NamedTuple):
    value: str
    interval: str


def size_of(one: Headline, pair: Pair) -> Size:
    """A difference; a probability of superiority; or a difference of risks, in points."""
    numbers, decimals = (pair.value, pair.lower, pair.upper), one.decimals
    if isinstance(pair, RankPair):
        numbers, decimals = (pair.superiority, pair.superiority_lower, pair.superiority_upper), 2
    elif one.scale == "category":
        numbers, decimals = (100 * pair.value, 100 * pair.lower, 100 * pair.upper), 0
    value, lower, upper = (fixed(number, decimals) for number in numbers)
    return Size(value, "" if isnan(numbers[1]) else f"{lower} to {upper}")


def pairs_to_report(result: Guide, one: Headline) -> Sequence[Pair]:
    """Those of the factors' levels; all, if they are few; or else those against the control."""
    if terms := factors.terms(result, one):
        return [pair for term in terms for pair in term.pairs]
    if len(one.pairs) > _MOST_ACROSS and len(control := controls(result.data)) == 1:
        return [pair for pair in one.pairs if pair.groups[1] == control[0]]
    return one.pairs if len(one.pairs) <= _MOST_PAIRS else ()


def couple_of(result: Guide, pair: Pair) -> str:
    pair, shared = factors.by_levels(result, pair)
    words = (" against " if isinstance(pair, RankPair) else " less ").join(pair.groups)
    return f"{words}, with {shared}" if shared else words


def quantity(result: Guide) -> str:
    """What the groups' difference is in, as it follows an outcome's name."""
    contrast = result.question.contrast
    if contrast == "once":
        return ""
    first, *_, last = needs.occasions(result.data).names
    if contrast == "change":
        ordered = result.occasions_are == "visits"
        return f"the change from {first} to {last}" if ordered else f"{last} less {first}"
    return "the mean over the visits" if contrast == "level" else f"the value at {last}"


def adjusted_for(result: Guide) -> list[str]:
    baseline = ["the baseline value"] * (result.question.contrast == "adjusted")
    return [*baseline, *result.data.covariates]


def _p_column(lines: Sequence[Headline | None]) -> TableColumn:
    return TableColumn("p", [one.adjusted_p_value if one else None for one in lines], "short p")


def _size_columns(result: Guide, sizes: Sequence[Size | None]) -> list[TableColumn]:
    title = "Difference" if all(one.scale == "measure" for one in result.estimates) else "Effect"
    return [
        TableColumn(title, [size.value if size else "" for size in sizes]),
        TableColumn(
            f"{phrases.confidence(result.alpha)} CI", [x.interval if x else "" for x in sizes]
        ),
    ]


def _name(one: Headline, label: str) -> str:
    return f"{one.name}: {label}" if label else phrases.label(one)


def main_tables(result: Guide) -> list[Block]:
    groups, cells = result.data, Cells(result)
    k, t = groups.k, len(cells.occasions)
    wide = t > 1 and k * t <= _MOST_COLUMNS and len(result.estimates) > _MOST_WITH_VISITS
    earlier: list[Table] = []
    if k > MOST_ACROSS:
        described = _turned(result, cells)
    elif wide:
        *earlier, described = [*_side_by_side(result, cells), *_changes(result, cells)]
    else:
        described = _by_visit(result, cells, with_effects=k <= 2)
        if k <= 2:
            return [described, Text(f"{_values_note(result)} {_effects_note(result)}", "note")]
    return [
        *earlier,
        described,
        Text(_values_note(result), "note"),
        _pairs_across(result) or _effects(result),
        Text(_effects_note(result), "note"),
    ]


def _by_visit(result: Guide, cells: Cells, *, with_effects: bool) -> Table:
    groups, labels, rows = result.data, list[str](), list[list[str]]()
    tested: list[Headline | None] = []

    sizes: list[Size | None] = []

    def add(
        label: str, values: list[str], one: Headline | None = None, size: Size | None = None
    ) -> None:
        labels.append(label)
        rows.append(values)
        tested.append(one)
        sizes.append(size_of(one, one.pairs[0]) if one and one.pairs else size)

    blank = [""] * groups.k
    for one in result.estimates:
        for place, label in enumerate(cells.labels(one)):
            own = None if place else one
            lines = [
                [cells.of(one, g, t, label) for g in range(groups.k)]
                for t in range(len(cells.occasions))
            ]
            if not groups.occasions:
                fewer = one.scale != "category" and any(
                    cells.sample(one.name, 0).sizes < groups.sizes
                )
                add(_name(one, label) + _sizes(cells, one, 0) * fewer, lines[0], own)
                continue
            add(_name(one, label), blank)
            at_last = result.question.contrast == "adjusted" or one.scale == "category"
            for visit, line in zip(cells.occasions, lines, strict=True):
                size = next((size_of(one, pair) for pair in one.by_visit.get(visit, ())), None)
                visit += _sizes(cells, one, cells.occasions.index(visit))
                add(f"  {visit}", line, own if at_last and line is lines[-1] else None, size)
            if not at_last and (with_effects or one.scale == "measure"):
                for step in one.steps:
                    add("  {1} to {0}".format(*step.groups), blank, size=size_of(one, step))
                add(f"  {_summary_label(result, one)}", _summaries(result, cells, one), own)
    columns = [TableColumn("Outcome", labels, "text")]
    for g, name in enumerate(groups.names):
        columns.append(
            TableColumn(
                (name if groups.k > 1 else "Value")
                + f" (n = {groups.sizes[g]:,})" * (not groups.occasions),
                [row[g] for row in rows],
            )
        )
    if with_effects:
        columns += [*_size_columns(result, sizes), _p_column(tested)]
    return Table("The outcomes" + " by group" * (groups.k > 1), columns)


def _summary_label(result: Guide, one: Headline) -> str:
    if one.steps:
        first, *_, last = needs.occasions(result.data).names
        return f"{first} to {last}"
    if result.occasions_are != "visits":
        return "Difference"
    return "Mean over the visits" if result.question.contrast == "level" else "Change"


def _summaries(result: Guide, cells: Cells, one: Headline) -> list[str]:
    """Each group's change or mean over the visits: by the mixed model, if there is one."""
    if result.data.k == 1 or one.scale != "measure":
        return [""] * result.data.k
    if result.mixed:
        return [fixed(one.means.get(name, nan), one.decimals) for name in result.data.names]
    return cells.summaries(one)


def _sizes(cells: Cells, one: Headline, t: int) -> str:
    if one.scale == "category":  # its cells have them
        return ""
    return f" (n = {', '.join(map(str, cells.sample(one.name, t).sizes))})"


def _side_by_side(result: Guide, cells: Cells) -> list[Table]:
    """One table or, where that would not fit the page, one for each visit."""
    lines = [(one, label) for one in result.estimates for label in cells.labels(one)]
    visits = [re.sub(r"\s*\(.*\)$", "", visit) for visit in cells.occasions]
    if len(set(filter(None, visits))) < len(visits):
        visits = list(cells.occasions)
    columns = [
        TableColumn(f"{name}, {visit}", [cells.of(one, g, t, label) for one, label in lines])
        for g, name in enumerate(result.data.names)
        for t, visit in enumerate(visits)
    ]
    names = TableColumn("Outcome", [_name(*line) for line in lines], "text")
    if len(columns) <= MOST_ACROSS:
        return [Table("The outcomes by group and visit", [names, *columns])]
    return [
        Table(f"The outcomes at {visit}", [names, *columns[t :: len(visits)]])
        for t, visit in enumerate(cells.occasions)
    ]


def _changes(result: Guide, cells: Cells) -> list[Table]:
    """What is compared, before any adjustment."""
    measures = [one for one in result.estimates if one.scale == "measure"]
    if result.question.contrast != "change" or result.data.k < 2 or not measures:
        return []
    lines = [(phrases.label(one), cells.summaries(one)) for one in measures]
    what = quantity(result)
    return [by_group(what[0].upper() + what[1:], result.data.names, lines)]


def _turned(result: Guide, cells: Cells) -> Table:
    groups = result.data
    columns = [
        TableColumn(
            ", ".join(filter(None, [_name(one, label), visit])),
            [cells.of(one, g, t, label) for g in range(groups.k)],
        )
        for one in result.estimates
        for label in cells.labels(one)
        for t, visit in enumerate(cells.occasions)
    ]
    factors = groups.factors if len(groups.factors) > 1 else {"Group": groups.names}
    levels = [TableColumn(name, list(labels), "text") for name, labels in factors.items()]
    return Table(
        "The outcomes by group", [*levels, TableColumn("n", groups.sizes, "whole"), *columns]
    )


def _pairs_across(result: Guide) -> Table | None:
    """Three groups on many measures: a line for each measure, and a column for each pair."""
    couples = {tuple(pair.groups for pair in one.pairs) for one in result.estimates}
    measures = all(one.scale == "measure" for one in result.estimates)
    if len(result.estimates) <= _MOST_WITH_VISITS or not measures or len(couples) > 1:
        return None
    if len(first := result.estimates[0].pairs) != _MOST_ACROSS:
        return None
    columns = [TableColumn("Outcome", [phrases.label(one) for one in result.estimates], "text")]
    for place, pair in enumerate(first):
        sizes = [size_of(one, one.pairs[place]) for one in result.estimates]
        title = f"{couple_of(result, pair)} ({phrases.confidence(result.alpha)} CI)"
        columns.append(TableColumn(title, [f"{x.value} ({x.interval})" for x in sizes]))
    p_values = replace(_p_column(result.estimates), name="Overall p")
    return Table("The differences between the groups", [*columns, p_values])


def _effects(result: Guide) -> Table:
    """A test of several groups has a line of its own, so that no pair seems to have its p."""
    names, labels, sizes, p_values = [], [], list[Size | None](), list[float | None]()
    for one in result.estimates:
        tests = [(term.name, term.p_value, term.pairs) for term in factors.terms(result, one)]
        tests = tests or [("Overall", one.adjusted_p_value, tuple(pairs_to_report(result, one)))]
        lines: list[tuple[str, Pair | None, float | None]] = []
        for title, p_value, pairs in tests:
            if len(one.pairs) == 1:
                lines.append((couple_of(result, pairs[0]), pairs[0], p_value))
            else:
                lines += [
                    (title, None, p_value),
                    *((f"  {couple_of(result, x)}", x, None) for x in pairs),
                ]
        names += [phrases.label(one), *[""] * len(lines[1:])]
        labels += [label for label, _, _ in lines]
        sizes += [size_of(one, pair) if pair else None for _, pair, _ in lines]
        p_values += [p_value for _, _, p_value in lines]
    columns = [TableColumn("Outcome", names, "text"), TableColumn("Comparison", labels, "text")]
    columns += _size_columns(result, sizes) if any(sizes) else []
    title = "The differences between the groups" if result.data.k > 1 else "The differences"
    return Table(title, [*columns, TableColumn("p", p_values, "short p")])


def _values_note(result: Guide) -> str:
    forms = {"measure": "mean (SD)", "score": "median [quartiles]", "category": "n/N (%)"}
    used = [
        form for scale, form in forms.items() if any(x.scale == scale for x in result.estimates)
    ]
    note = f"Values are {listing(used, last='or')}, as measured."
    rows = result.data.observations
    if rows is not None and rows.has_several_sites:
        note += f" A {result.data.design.unit}'s rows count by their mean."
    if result.mixed and result.question.contrast in ("change", "level"):
        note += " What follows the visits is estimated by the mixed model, which uses them all."
    return note


def _effects_note(result: Guide) -> str:
    scales, groups = {one.scale for one in result.estimates}, result.data
    couple = next((one.pairs[0].groups for one in result.estimates if one.pairs), None)
    order = " less ".join(couple) if couple and groups.k <= 2 else "the first less the second"
    within = f", in {what}" if (what := quantity(result)) and groups.k > 1 else ""
    allowed = f", adjusted for {listing(names)}" if (names := adjusted_for(result)) else ""
    if any(one.steps for one in result.estimates):
        between = f", {order}" * (groups.k > 1)
        sentences = [
            f"A difference is in the change over that period{between}{allowed}.",
            "From one visit to the next, its confidence interval allows for all pairs of visits.",
        ]
    elif groups.k == 2 and any(one.by_visit for one in result.estimates):
        sentences = [f"A difference is {order}, by the mixed model{allowed}.", f"p is for {what}."]
    else:
        sentences = [f"A difference is {order}{within}{allowed}."] * ("measure" in scales)
    if any(
        isinstance(x, RankPair) for one in result.estimates for x in pairs_to_report(result, one)
    ):
        sentences.append(
            "For a score, the effect is the probability that the first is higher, with ties "
            "counting half: 0.50 is no difference."
        )
    if "category" in scales:
        sentences.append(
            "For a category, the effect is the difference of risks, in percentage points."
        )
    if allowed and scales != {"measure"}:
        sentences.append("Scores and categories are not adjusted.")
    reported = {pair for one in result.estimates for pair in pairs_to_report(result, one)}
    if any(pair.groups[0] not in groups.names for pair in reported) and result.effects:
        sentences.append("A factor's levels are averaged over the other factors.")
    if groups.k > 2:
        among = "pairs of a factor's levels" if result.effects else "pairs"
        sentences.append(f"The confidence intervals allow for the number of {among}.")
    if result.effects and "score" in scales:
        sentences.append("Those of a score allow for all the pairs of groups.")
    if result.estimates[1:] or result.share < 1:
        main = ", except the main outcome's" * bool(groups.design.primary)
        sentences.append(
            f"The p-values are adjusted for the number of outcomes{main}. The confidence intervals "
            "are not adjusted for that, so one may exclude zero where p is large."
        )
    return " ".join(sentences)
