"""Dropping, restoring and correcting individuals, by the names that the analyses show."""

import re
from collections.abc import Iterable

import numpy as np

from compcov.analyses.common.options import real
from compcov.errors import CompcovError
from compcov.menu.session import Session
from compcov.menu.terminal.prompts import Completing
from compcov.names import find, listing
from compcov.stats.description.outliers import Outlier
from compcov.study import steps
from compcov.study.roster import Roster

_MOST_COMPLETED = 2000  # names that Tab offers


def _named(answer: str, names: list[str]) -> set[int]:
    """Individuals by their names, by a range of names, or by their numbers."""
    places = {name: place for place, name in enumerate(names)}
    numbered = not names[0].isdigit()  # then a number can only mean a place
    items = [answer] if answer in places else filter(None, map(str.strip, answer.split(",")))
    chosen = set()
    for item in items:
        span = re.fullmatch(r"([0-9]{1,9})(?:\s*-\s*([0-9]{1,9}))?", item)
        if item in places or not span:
            chosen.add(places[item] if item in places else find(item, names, "individual"))
            continue
        ends = span[1], span[2] or span[1]
        if numbered and 1 <= int(ends[0]) <= int(ends[1]) <= len(names):
            chosen |= set(range(int(ends[0]) - 1, int(ends[1])))
        else:
            first, last = sorted(find(end, names, "individual") for end in ends)
            chosen |= set(range(first, last + 1))
    return chosen


def _set_dropped(session: Session, positions: Iterable[int]) -> str:
    session.take(steps.DropIndividuals(tuple(sorted(positions))))
    return "changed"


def drop(session: Session) -> str:
    roster = Roster(session.study)
    outliers, session.suggested = session.suggested, ()
    suggested = {outlier.name for outlier in outliers}
    proposed = {place for place, name in enumerate(roster.names) if name in suggested}

    def parse(answer: str) -> set[int] | None:
        if answer.lower() == "correct":
            return None
        return set() if answer.lower() == "none" else _named(answer, roster.names) or proposed

    chosen = session.dialogue.ask(
        "Drop which individuals? (or type correct)",
        parse,
        shown=listing((roster.names[place] for place in sorted(proposed)), 8) or "none",
        help="Their names as VISUD shows them, with commas between them, or a range such as 3-7. "
        "correct retypes one value instead.",
        completing=Completing(["correct", *roster.names[:_MOST_COMPLETED]]),
    )
    if chosen is None:
        return correct(session, outliers[0] if outliers else None)
    return _set_dropped(session, session.study.dropped | roster.positions(chosen))


def restore(session: Session) -> str:
    roster, dropped = Roster(session.study), session.study.dropped
    session.screen.say(f"Dropped: {listing(roster.names_among(dropped), 30)}.")

    def parse(answer: str) -> frozenset[int]:
        if answer.lower() == "all":
            return dropped
        if chosen := dropped & roster.positions(_named(answer, roster.names)):
            return chosen
        raise CompcovError("None of those was dropped. Name some that were, or all.")

    return _set_dropped(
        session, dropped - session.dialogue.ask("Restore which?", parse, default="all")
    )


def correct(session: Session, outlier: Outlier | None = None) -> str:
    study, ask = session.study, session.dialogue.ask
    roster, table = Roster(study), study.rows_for("CORRECT")
    variables = roster.variables
    individual = ask(
        "Which individual?",
        lambda answer: find(answer, roster.names, "individual"),
        default=outlier.name if outlier else roster.names[0],
        completing=Completing(roster.names[:_MOST_COMPLETED]),
    )
    name, rows = ask(
        "Which variable?",
        lambda answer: roster.cells(individual, variables[find(answer, variables, "variable")]),
        default=outlier.variable if outlier else variables[0],
        completing=Completing(variables),
    )
    texts = [text or "missing" for text in table.column(name).texts(rows)]
    which = 0
    if len(rows) > 1:  # a subject's value is the mean of these
        lines = list(map(str, table.lines_of(name)[rows]))
        session.screen.say(f"{table.whereabouts(rows, name)} have {listing(texts)}.")
        which = ask(
            f"Which {table.unit}?",
            lambda answer: find(answer, lines, table.unit),
            default=lines[furthest(table.column(name).numbers, rows)],
        )
    row = rows[which]
    session.screen.say(
        f"{table.place(row, name)} has {texts[which]}. Your file itself is not changed."
    )
    value = ask(
        "The right number, or missing",
        lambda text: None if text.lower() == "missing" else real(text),
        default=texts[which],
    )
    session.take(steps.Correct(name, (int(table.positions[row]),), value))
    return "changed"


def furthest(numbers: np.ndarray | None, rows: np.ndarray) -> int:
    """Which of the rows lies furthest from the column's median."""
    assert numbers is not None
    return int(np.nan_to_num(np.abs(numbers[rows] - np.nanmedian(numbers))).argmax())
