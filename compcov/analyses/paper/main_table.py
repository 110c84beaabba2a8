"""The main table: each outcome by group and visit, then its effect with the CI and p-value."""

import re
from collections.abc import Sequence
from math import isnan
from typing import NamedTuple

from compcov.analyses.measures import phrases
from compcov.analyses.paper.cells import MOST_ACROSS, Cells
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
    """Those against the control; a factor's levels; or else all, if they are few."""
    if len(control := controls(result.data)) == 1:
        return [pair for pair in one.pairs if pair.groups[1] == control[0]]
    if any(effect.interaction and effect.p_value <= result.alpha for effect in result.effects):
        # No average will do, so the last factor is compared at each level of the others.
        *others, _ = result.data.factors.values()
        levels = dict(zip(result.data.names, zip(*others, strict=True), strict=True))
        return [pair for pair in one.pairs if levels[pair.groups[0]] == levels[pair.groups[1]]]
    by_factor = [pair for effect in result.effects for pair in effect.pairs.get(one.name, ())]
    return by_factor or (one.pairs if len(one.pairs) <= _MOST_PAIRS else ())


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
        *earlier, described = _side_by_side(result, cells)
    else:
        described = _by_visit(result, cells, with_effects=k <= 2)
        if k <= 2:
            return [described, Text(f"{_values_note(result)} {_effects_note(result)}", "note")]
    return [
        *earlier,
        described,
        Text(_values_note(result), "note"),
        _effects(result),
        Text(_effects_note(result), "note"),
        *_factors(result),
    ]


def _by_visit(result: Guide, cells: Cells, *, with_effects: bool) -> Table:
    groups, labels, rows = result.data, list[str](), list[list[str]]()
    tested: list[Headline | None] = []

    def add(label: str, values: list[str], one: Headline | None = None) -> None:
        labels.append(label)
        rows.append(values)
        tested.append(one)

    blank = [""] * groups.k
    for one in result.estimates:
        for place, label in enumerate(cells.labels(one)):
            own = None if place else one
            lines = [
                [cells.of(one, g, t, label) for g in range(groups.k)]
                for t in range(len(cells.occasions))
            ]
            if not groups.occasions:
                add(_name(one, label), lines[0], own)
                continue
            add(_name(one, label), blank)
            at_last = result.question.contrast == "adjusted" or one.scale == "category"
            for visit, line in zip(cells.occasions, lines, strict=True):
                visit += _sizes(cells, one, cells.occasions.index(visit))
                add(f"  {visit}", line, own if at_last and line is lines[-1] else None)
            if not at_last and (with_effects or one.scale == "measure"):
                summary = (
                    "Mean over the visits" if result.question.contrast == "level" else "Change"
                )
                if result.occasions_are != "visits":
                    summary = "Difference"
                known = groups.k > 1 and one.scale == "measure"
                means = [
                    fixed(one.means.get(name, float("nan")), one.decimals) for name in groups.names
                ]
                add(f"  {summary}", means if known else blank, own)
    columns = [TableColumn("Outcome", labels, "text")]
    for g, name in enumerate(groups.names):
        columns.append(
            TableColumn(
                name + f" (n = {groups.sizes[g]:,})" * (not groups.occasions),
                [row[g] for row in rows],
            )
        )
    if with_effects:
        sizes = [size_of(one, one.pairs[0]) if one and one.pairs else None for one in tested]
        columns += [*_size_columns(result, sizes), _p_column(tested)]
    return Table("The outcomes" + " by group" * (groups.k > 1), columns)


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


def _effects(result: Guide) -> Table:
    """Several groups have one line for their overall test, so that no pair seems to have it."""
    names, couples, sizes, tested = [], [], list[Size | None](), list[Headline | None]()
    for one in result.estimates:
        overall: list[Pair | None] = [None] * (len(one.pairs) != 1)
        for place, pair in enumerate([*overall, *pairs_to_report(result, one)]):
            names.append("" if place else phrases.label(one))
            couples.append(" less ".join(pair.groups) if pair else "Overall")
            sizes.append(size_of(one, pair) if pair else None)
            tested.append(None if place else one)
    columns = [TableColumn("Outcome", names, "text"), TableColumn("Comparison", couples, "text")]
    title = "The differences between the groups" if result.data.k > 1 else "The differences"
    return Table(title, [*columns, *_size_columns(result, sizes), _p_column(tested)])


def _factors(result: Guide) -> list[Block]:
    if not result.effects:
        return []
    columns = [
        TableColumn(
            "Term",
            [x.name.replace(":", " by ") if x.interaction else x.name for x in result.effects],
            "text",
        ),
        TableColumn("p", [effect.p_value for effect in result.effects], "short p"),
    ]
    if result.estimates[1:]:
        columns.append(
            TableColumn("Shown in", [listing(x.variables) for x in result.effects], "text")
        )
    return [Table("The factors and their interaction", columns)]


def _values_note(result: Guide) -> str:
    forms = {"measure": "mean (SD)", "score": "median [quartiles]", "category": "n/N (%)"}
    used = [
        form for scale, form in forms.items() if any(x.scale == scale for x in result.estimates)
    ]
    note = f"Values are {listing(used, last='or')}, as measured."
    if result.mixed and not result.data.occasions:
        note += " A subject's rows count by their mean."
    elif result.mixed and result.question.contrast != "adjusted" and result.data.k > 1:
        note += " The line after the visits is estimated by the mixed model."
    return note


def _effects_note(result: Guide) -> str:
    scales, groups = {one.scale for one in result.estimates}, result.data
    couple = next((one.pairs[0].groups for one in result.estimates if one.pairs), None)
    order = " less ".join(couple) if couple and groups.k <= 2 else "the first less the second"
    within = f", in {what}" if (what := quantity(result)) and groups.k > 1 else ""
    allowed = f", adjusted for {listing(names)}" if (names := adjusted_for(result)) else ""
    sentences = [f"A difference is {order}{within}{allowed}."] * ("measure" in scales)
    if any(
        isinstance(x, RankPair) for one in result.estimates for x in pairs_to_report(result, one)
    ):
        sentences.append(
            "For a score, the effect is the probability that the first is higher, with ties "
            "counting half: 0.50 is no difference."
        )
    if "category" in scales:
        sentences.append("For a category, it is the difference of risks, in percentage points.")
    if allowed and scales != {"measure"}:
        sentences.append("Scores and categories are not adjusted.")
    reported = {pair for one in result.estimates for pair in pairs_to_report(result, one)}
    if any(pair.groups[0] not in groups.names for pair in reported) and result.effects:
        sentences.append("A factor's levels are averaged over the other factors.")
    if groups.k > 2:
        sentences.append("The intervals allow for the number of pairs.")
    if result.estimates[1:]:
        main = ", but for that of the main outcome" * bool(groups.design.primary)
        sentences.append(
            f"Each p allows for the number of outcomes{main}. The intervals do not, so one may "
            "exclude zero where p is large."
        )
    return " ".join(sentences)
