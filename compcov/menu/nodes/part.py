"""PART: making the groups."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from compcov.analyses.common.options import reals, whole, wholes
from compcov.data.dataset import Column, Dataset
from compcov.menu.preparing.mending import take_mending
from compcov.menu.session import Session
from compcov.menu.terminal.dialogue import Action, Entry
from compcov.menu.terminal.prompts import Completing
from compcov.names import listing, matches
from compcov.study import choosing, guessing, proposal, steps
from compcov.study.grouping import column_warnings
from compcov.study.grouping.partition import Partition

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
_MOST_OFFERED = 8  # columns, so that the menu fits a screen
_MOST_MERGES = 20  # questions on labels that look alike
# Labels that look alike are slips if the rarer ones add less than this to the usual one. Two
# large groups, such as the genotypes Aa and aa, may well be meant.
_STRAY_SHARE = 0.25


def part(session: Session) -> str:
    roles, table = session.study.roles, session.study.table
    if table is None:
        session.screen.caution("Matrices come with their groups, and cannot be partitioned again.")
        return "next"
    likely = _likely_columns(session, table)
    ways = [way for way in _WAYS if not matches(way.code, likely)]
    entries = [Entry(name, f"By this column: {_contents(table.column(name))}") for name in likely]
    same = Entry("SAME", "The present groups")
    if roles.partition:
        entries.insert(0, same)
    usual = (name for name in likely if not guessing.holds_notes(table.column(name)))
    default = same.code if roles.partition else next(usual, "NONE")
    if session.screen.interactive and not roles.partition:
        proposed = proposal.likely_group(table, choosing.roles(session.study))
        default = proposed if proposed in likely else "NONE" if roles.subject else default

    def otherwise(answer: str) -> Action | None:
        return partial(_take, session, Partition(columns=choosing.pick(answer, table.names)))

    def chosen(entry: Entry) -> Action:
        if entry in ways:
            return lambda: _take(session, _asked(session, table, entry.code, likely))
        if entry is same and roles.partition:
            return partial(_take, session, roles.partition)
        return partial(_take, session, Partition(columns=(entry.code,)))

    return session.dialogue.menu(
        "PART: how do the individuals form groups?",
        [*entries, *ways],
        chosen,
        default=default,
        otherwise=otherwise,
        completing=Completing(table.names),
    )()


def _contents(column: Column) -> str:
    return "free notes" if guessing.holds_notes(column) else listing(column.categories()[1], 4)


def _likely_columns(session: Session, table: Dataset) -> list[str]:
    roles, coded = session.study.roles, guessing.likely_factors(table)
    # A subject's number was once a default variable, and scripts count the entries without it.
    numbers = set(roles.variables)
    if numbers == set(guessing.default_variables(table, coded)):
        numbers |= set(guessing.counters(table))
    # Scripts count a column of notes among the entries too.
    offered = guessing.group_candidates if session.screen.interactive else guessing.with_few_labels
    return [
        name
        for name in offered(table)
        if name not in (roles.subject, roles.occasion)
        and (table.column(name).kind == "text" or name in coded or name not in numbers)
    ][:_MOST_OFFERED]


def _asked(session: Session, table: Dataset, way: str, likely: Sequence[str]) -> Partition:
    ask, columns = session.dialogue.ask, Completing(table.names)

    def checked(partition: Partition) -> Partition:
        partition.factors(table)
        return partition

    if way == "NONE":
        return Partition()
    if way == "CROSS":
        return ask(
            "Which columns?",
            lambda answer: Partition(columns=choosing.pick(answer, table.names)),
            default=",".join(likely[:2]),
            completing=columns,
        )
    if way == "RUNS":
        half = len(table) // 2
        return ask(
            f"How many of the {len(table):,} rows are in each run?",
            lambda text: checked(Partition("runs", (), tuple(wholes(text)))),
            default=f"{half},{len(table) - half}",
            help="Rows left over make a last group.",
        )

    def numeric(answer: str) -> str:
        name = choosing.pick(answer, table.names)[0]
        table.values(name)
        return name

    first = session.study.roles.variables[0]
    name = ask("Which variable?", numeric, default=first, completing=columns)
    if way == "QUANTILES":
        return ask(
            "How many classes?",
            lambda text: checked(Partition("quantiles", (name,), (whole(text),))),
            default="2",
        )
    low, middle, high = np.nanquantile(table.values(name), [0, 0.5, 1])
    return ask(
        f"Cut where, from {low:g} to {high:g}?",
        lambda text: checked(Partition("cuts", (name,), tuple(reals(text)))),
        default=f"{middle:g}",
        help="Numbers with commas between them. A value on a cut goes in the class below.",
    )


def merge_lookalikes(session: Session, name: str) -> None:
    codes, labels = session.study.rows_for("PART").column(name).categories()
    sizes = guessing.label_sizes(codes, labels)
    for alike in guessing.lookalikes(labels)[:_MOST_MERGES]:
        usual = max(alike, key=sizes.__getitem__)
        others = [label for label in alike if label != usual]
        session.screen.caution(column_warnings.about_lookalikes(name, alike, sizes).fact)
        stray = sum(sizes[label] for label in others) < _STRAY_SHARE * sizes[usual]
        if session.dialogue.confirm(f"Are they one group, '{usual}'?", bool(stray)):
            session.take(steps.Recode(name, dict.fromkeys(others, usual)))


def _take(session: Session, partition: Partition) -> str:
    roles = session.study.roles
    if partition != roles.partition:
        for name in partition.taken:
            merge_lookalikes(session, name)
    changes: list[steps.Step] = []
    if set(partition.taken) & set(roles.covariates):
        kept = tuple(name for name in roles.covariates if name not in partition.taken)
        changes.append(replace(choosing.roles(session.study), covariates=kept))
    changes.append(steps.MakeGroups(partition.kind, partition.columns, partition.numbers))
    take_mending(session, *changes)
    if taken := [name for name in partition.taken if name in (*roles.variables, *roles.covariates)]:
        session.screen.say(f"{listing(taken)} now makes the groups, and has no other role.")
    return "next"
