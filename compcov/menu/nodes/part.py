"""PART and COV: making the groups, and saying what they are."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from compcov.analyses.common.options import reals, whole, wholes
from compcov.analyses.common.wording import data_line
from compcov.data.dataset import Dataset
from compcov.errors import DegenerateError
from compcov.menu.analysing.remedies import offer_remedy
from compcov.menu.session import Session
from compcov.menu.terminal.dialogue import Action, Entry
from compcov.menu.terminal.prompts import Completing
from compcov.names import choose, listing, matches
from compcov.stats import needs
from compcov.study import guessing as roles
from compcov.study.partition import Partition

_WAYS = [
    Entry(
        "CROSS",
        "By several columns, crossed",
        "Each combination is a group, such as sex:region.",
        ("columns",),
    ),
    Entry(
        "CUT", "By cut points of a variable", "Up to the first cut, up to the second, and so on."
    ),
    Entry("QUANTILES", "By classes of a variable, equal in size"),
    Entry("RUNS", "By runs of rows (so many first, then so many)"),
    Entry("NONE", "Everyone in one group"),
]


def part(session: Session) -> str:
    state, data = session.state, session.state.rows
    if data is None:
        session.screen.caution("Matrices come with their groups, and cannot be partitioned again.")
        return "next"
    coded = roles.likely_factors(data)
    likely = [
        name
        for name in roles.group_candidates(data)
        if data.column(name).kind == "text" or name in coded or name not in state.variables
    ][:8]
    ways = [way for way in _WAYS if not matches(way.code, likely)]
    entries = [
        Entry(name, f"By this column: {listing(data.column(name).categories()[1], 4)}")
        for name in likely
    ]
    if state.partition:
        entries.insert(0, Entry("SAME", "The present groups"))

    def otherwise(answer: str) -> Action | None:
        return partial(_take, session, Partition(columns=_columns(data, answer)))

    def chosen(entry: Entry) -> Action:
        if entry in ways:
            return lambda: _take(session, _asked(session, data, entry.code, likely))
        same = state.partition if entry is entries[0] else None
        return partial(_take, session, same or Partition(columns=(entry.code,)))

    return session.dialogue.menu(
        "PART: how do the individuals form groups?",
        [*entries, *ways],
        chosen,
        default=entries[0].code if entries else "NONE",
        otherwise=otherwise,
        completing=Completing(data.names),
    )()


def _columns(data: Dataset, answer: str) -> tuple[str, ...]:
    return tuple(data.names[j] for j in choose(answer, data.names, "column"))


def _asked(session: Session, data: Dataset, way: str, likely: Sequence[str]) -> Partition:
    ask, columns = session.dialogue.ask, Completing(data.names)

    def checked(partition: Partition) -> Partition:
        partition.factors(data)
        return partition

    if way == "NONE":
        return Partition()
    if way == "CROSS":
        default = ",".join(likely[:2])
        return Partition(
            columns=ask(
                "Which columns?", partial(_columns, data), default=default, completing=columns
            )
        )
    if way == "RUNS":
        return ask(
            f"How many of the {len(data):,} rows are in each run?",
            lambda text: checked(Partition("runs", (), tuple(wholes(text)))),
            default=f"{len(data) // 2},{len(data) - len(data) // 2}",
            help="Rows left over make a last group.",
        )

    def numeric(answer: str) -> str:
        name = _columns(data, answer)[0]
        data.values(name)
        return name

    name = ask("Which variable?", numeric, default=session.state.variables[0], completing=columns)
    if way == "QUANTILES":
        return ask(
            "How many classes?",
            lambda text: checked(Partition("quantiles", (name,), (whole(text),))),
            default="2",
        )
    low, middle, high = np.nanquantile(data.values(name), [0, 0.5, 1])
    return ask(
        f"Cut where, from {low:g} to {high:g}?",
        lambda text: checked(Partition("cuts", (name,), tuple(reals(text)))),
        default=f"{middle:g}",
        help="Numbers with commas between them. A value on a cut goes in the class below.",
    )


def _merge_lookalikes(session: Session, name: str) -> None:
    assert session.state.rows is not None
    codes, labels = session.state.rows.column(name).categories()
    sizes = dict(zip(labels, np.bincount(codes[codes >= 0], minlength=len(labels)), strict=True))
    for own in roles.lookalikes(labels)[:20]:
        usual = max(own, key=sizes.__getitem__)
        session.screen.caution(roles.lookalike_caution(name, own))
        # Two large groups, such as the genotypes Aa and aa, may well be meant.
        stray = sum(sizes[label] for label in own) < 1.25 * sizes[usual]
        if session.dialogue.confirm(f"Are they one group, '{usual}'?", bool(stray)):
            session.take("relabel", column=name, labels={x: usual for x in own if x != usual})


def _take(session: Session, partition: Partition) -> str:
    for name in partition.taken if partition != session.state.partition else ():
        _merge_lookalikes(session, name)
    session.take(
        "partition",
        kind=partition.kind,
        columns=list(partition.columns),
        numbers=list(partition.numbers),
    )
    if taken := [name for name in partition.taken if name in session.state.variables]:
        session.screen.say(f"{listing(taken)} now makes the groups, and is not used as a variable.")
    return "next"


def announce(session: Session) -> None:
    """Say what the groups are, and offer the remedy if their matrices cannot be compared."""
    state = session.state
    groups, told = state.groups, state.rows.notes if state.rows else state.groups.warnings
    session.screen.say(data_line(groups))
    for warning in groups.warnings:
        if warning not in told:
            session.screen.caution(warning)
    try:
        needs.regular_matrices(groups)
    except DegenerateError as error:
        session.screen.caution(f"The covariance tests cannot run as things stand. {error}")
        if offer_remedy(session, error, "Go on: analyses of means may still work"):
            announce(session)


def cov(session: Session) -> str:
    session.screen.heading("COV: each group's matrix is computed (VISUM shows them)")
    announce(session)
    return "next"
