"""Asking about cells that are not numbers, and about numbers that may mean missing."""

import numpy as np

from compcov.analyses.common.options import real
from compcov.data import annotated, cells
from compcov.data.dataset import CellError, Column, Dataset
from compcov.menu.session import CheckKey, Session
from compcov.menu.terminal.dialogue import Entry
from compcov.menu.terminal.prompts import Completing
from compcov.names import count
from compcov.study import arms, guessing, steps
from compcov.study.grouping import column_warnings

_MISSING = Entry("missing", "Treat them as missing")
_EACH = Entry("each", "Decide for each cell")
_REMEDIES = {
    "mark": [Entry("strip", "Read them without their marks"), _MISSING],
    "limit": [
        Entry("half", "Take half the limit"),
        Entry("limit", "Take the limit"),
        Entry("missing", "Treat them as missing, which drops the lowest values"),
    ],
}


def take_mending(session: Session, *several: steps.Step) -> None:
    """Take steps, once the user has settled each faulty cell that they need."""
    for roles in [step for step in several if isinstance(step, steps.SetRoles)]:
        several = (*arms.parting(session.study.table, roles), *several)
    while True:
        try:
            session.take(*several)
            return
        except CellError as error:
            mend_cell(session, error)


def mend_cell(session: Session, error: CellError) -> None:
    if error.column not in session.study.columns:  # the steps that failed would bring it in
        raise error
    _correct(session, error, may_drop=False)


def mend_covariate(session: Session, name: str) -> None:
    if session.study.rows_for("This").column(name).kind == "number":
        mend(session, name, may_drop=False)


def mend(session: Session, name: str, *, may_drop: bool) -> bool:
    """Settle a column's suspect cells. False if the user would rather leave it out."""
    while True:
        try:
            session.study.rows_for("This").values(name)
            break
        except CellError as error:
            if not _correct(session, error, may_drop=may_drop):
                return False
    roles = session.study.roles
    asked_before = name in roles.variables or (roles.variables and name in roles.covariates)
    if not asked_before:
        mend_codes(session, name)
    return True


def mend_codes(session: Session, name: str) -> None:
    """Ask about numbers that may mean missing."""
    table = session.study.rows_for("This")
    values = table.values(name)
    known = values[~np.isnan(values)]
    for code in guessing.missing_codes(known) if len(known) else ():
        if code == 0 and not session.screen.interactive:  # a script does not expect the question
            continue
        rows = table.positions[values == code].tolist()
        session.screen.caution(column_warnings.about_missing_code(name, code, len(rows)).fact)
        # -9 and 99 could be real; -99 and 999 hardly.
        if session.dialogue.confirm("Does that mean missing?", code < -50 or code > 900):
            session.take(steps.Correct(name, tuple(rows), None))
        else:
            session.declined.add(CheckKey(session.study.name, "value", name))


def _mended_together(session: Session, error: CellError) -> bool:
    """One question for every cell like this one, in all columns. False to take them one by one."""
    table = session.study.rows_for("This")
    kind = _kind(error.text, table.column(error.column))
    alike = [
        (column, row)
        for column in table.columns
        for row, text in column.faults.items()
        if _kind(text, column) == kind
    ]
    remedies = _REMEDIES.get(kind)
    if remedies is None and (len(alike) < 2 or annotated.parse(error.text)):
        return False
    entries = [*(remedies or [_MISSING]), _EACH]
    question = f"What should be done with {count(len(alike), 'such cell')} in this table?"
    answer = session.dialogue.choose(question, entries)
    if answer == _EACH.code:
        return False
    session.take(*_corrections(table, alike, answer))
    return True


def _kind(text: str, column: Column) -> str:
    """What cells share if one remedy serves them all: a mark, a limit, or else their text."""
    annotation = annotated.parse(text)
    if not annotation or annotation.unit not in ("", column.unit) or _number(text) is None:
        return f"text {text}"
    return "limit" if annotation.below else "mark"


def _number(text: str) -> float | None:
    """The number in a cell; None if it depends on the decimal mark, as 1,234 does."""
    digits = annotated.digits(text)
    readings = {cells.number(digits, mark) for mark in ".,"} - {None}
    return readings.pop() if len(readings) == 1 else None


def _corrections(
    table: Dataset, alike: list[tuple[Column, int]], answer: str
) -> list[steps.Correct]:
    rows: dict[tuple[str, float | None], list[int]] = {}
    positions = table.positions
    for column, row in alike:
        value = None if answer == _MISSING.code else _number(column.faults[row])
        if value is not None:
            value *= annotated.BELOW_LIMIT.get(answer, 1)
        rows.setdefault((column.name, value), []).append(int(positions[row]))
    return [steps.Correct(name, tuple(where), value) for (name, value), where in rows.items()]


def _correct(session: Session, error: CellError, *, may_drop: bool) -> bool:
    session.screen.caution(error.problem)
    if session.screen.interactive and _mended_together(session, error):
        return True
    words = ["missing", "all", "drop"] if may_drop else ["missing", "all"]
    answer = session.dialogue.ask(
        f"The right number, or {', '.join(words)}?",
        lambda text: text.lower() if text.lower() in words else real(text),
        default="missing",
        help="missing treats this cell as missing; all does so for every such cell of the column; "
        "drop leaves the whole column out. Your file is not changed.",
        completing=Completing(words),
    )
    if answer == "drop":
        return False
    table, rows = session.study.rows_for("This"), [error.position]
    if answer == "all":
        rows = table.positions[sorted(table.column(error.column).faults)].tolist()
    value = None if isinstance(answer, str) else answer
    session.take(steps.Correct(error.column, tuple(rows), value))
    return True
