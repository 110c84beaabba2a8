"""Reading files in the menus, showing what was read, and resuming a journal."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from compcov.analyses.common.tables import matrix
from compcov.analyses.common.wording import data_line
from compcov.data.readers.options import ReadOptions
from compcov.data.samples import PREFIX
from compcov.errors import AmbiguousError, CompcovError
from compcov.files import user_path
from compcov.menu.journal import Journal
from compcov.menu.replay import ChangedError, replay
from compcov.menu.session import Session
from compcov.menu.steps import checksum
from compcov.menu.terminal.dialogue import Entry
from compcov.menu.terminal.prompts import Completing
from compcov.names import count
from compcov.render.console import showing_progress
from compcov.render.document import Block, Document, Table, TableColumn, Text

_DATA_ENDINGS = (".csv", ".tsv", ".xlsx", ".xls", ".ods", ".sav", ".sas7bdat", ".dta", ".parquet")
_MEANINGS = {
    "encoding": {
        "cp1252": "Windows, Western Europe",
        "mac_roman": "Mac, Western Europe",
        "cp1250": "Windows, Central Europe",
        "cp1251": "Windows, Cyrillic",
        "cp850": "DOS",
        "gbk": "Chinese",
        "cp932": "Japanese",
        "cp949": "Korean",
    },
    "decimal": {"point": "1.234 is a little over one", "comma": "1,234 is a little over one"},
    "sheet": {"all": "one group from each sheet"},
}


def unquoted(answer: str) -> str:
    """A path as a file manager pastes it: perhaps in quotes, or with its spaces escaped."""
    answer = answer.strip()
    if len(answer) > 1 and answer[0] == answer[-1] and answer[0] in "\"'":
        return answer[1:-1]
    return answer.replace("\\ ", " ")


def paths_in(answer: str) -> list[str]:
    """One path, or several with commas between them."""
    several = [unquoted(part) for part in answer.split(",")]
    try:
        return several if all(user_path(path).is_file() for path in several) else [unquoted(answer)]
    except OSError:
        return [unquoted(answer)]


def absolute(path: str) -> str:
    return path if path.startswith(PREFIX) else str(user_path(path).absolute())


def _latest_data_file() -> str:
    try:
        found = [own for own in Path().iterdir() if own.suffix.lower() in _DATA_ENDINGS]
        return max(found, key=lambda own: own.stat().st_mtime).name
    except (OSError, ValueError):
        return f"{PREFIX}orthodontic"


def ask_file(session: Session) -> str:
    while True:
        paths = session.dialogue.ask(
            "Which file? (Tab completes)",
            paths_in,
            default=_latest_data_file(),
            help="Type its path or drag it here. For one file a group, put commas between them.",
            completing=Completing(paths=True),
        )
        try:
            return read_files(session, paths)
        except CompcovError as error:
            session.dialogue.unsay()
            session.screen.refusal(error)


def read_files(session: Session, paths: Sequence[str], options: ReadOptions | None = None) -> str:
    sums = {absolute(path): checksum(path) for path in paths}
    return take_data(session, "read", options, files=list(sums), sha256=sums)


def take_data(session: Session, do: str, options: ReadOptions | None = None, **details: Any) -> str:
    """Read, asking about whatever is ambiguous."""
    given = {
        name: value
        for name, value in asdict(options or ReadOptions()).items()
        if value not in (None, ())
    }
    given = {name: value for name, value in given.items() if value or name == "header"}
    while True:
        try:
            session.take(do, "Reading", **details, options=given)
        except AmbiguousError as doubt:
            session.screen.caution(doubt.problem)
            if doubt.option == "header":
                named = session.dialogue.confirm("Does it hold the columns' names?", True)
                given["header"] = int(doubt.choices[0]) if named else 0
            else:
                meanings = _MEANINGS.get(doubt.option, {})
                entries = [Entry(choice, meanings.get(choice, "")) for choice in doubt.choices]
                given[doubt.option] = session.dialogue.choose(f"Which {doubt.option}?", entries)
        else:
            return show_data(session)


def show_data(session: Session) -> str:
    state = session.state
    blocks: list[Block]
    if state.matrices is not None:
        groups = state.matrices
        blocks = [
            Text(
                f"Read {state.name}: matrices, {'without' if groups.means is None else 'with'} "
                "means."
            )
        ]
        blocks += [Text(data_line(groups)), *(Text(note, "caution") for note in groups.warnings)]
        variances = np.diagonal(groups.covariances, axis1=1, axis2=2)[:, :8]
        blocks.append(matrix("Variances", groups.names, groups.variables[:8], variances, preview=4))
    else:
        assert state.rows is not None
        data, first = state.rows, np.arange(min(3, len(state.rows)))
        blocks = [
            Text(
                f"Read {state.name}: {count(len(data), 'row')}, "
                f"{count(len(data.columns), 'column')}."
            )
        ]
        blocks += [Text(note, "caution") for note in data.notes]
        shown = data.columns[:60]
        columns = [
            TableColumn("", np.arange(1, len(shown) + 1), "whole"),
            TableColumn("column", [column.name for column in shown], "text"),
            TableColumn("holds", [column.kind for column in shown], "text"),
            TableColumn(
                "first rows",
                [", ".join(x[:12] or "missing" for x in c.texts(first)) for c in shown],
                "text",
            ),
        ]
        blocks.append(
            Table("Columns" if len(shown) == len(data.columns) else "The first columns", columns)
        )
    session.show(Document("", blocks))
    return "read"


def resume(session: Session) -> str:
    path = session.resumable
    assert path is not None
    try:
        with showing_progress("Resuming"):
            done = list(replay(path))
    except ChangedError as error:
        session.screen.caution(error.problem)
        if not session.dialogue.confirm("Resume with the file as it is now?", False):
            return "stay"
        done = list(replay(path, anyway=True))
    if not done:
        session.resumable = None
        raise CompcovError("That run had not taken a step yet. Choose where the data are.")
    session.journal.close()
    session.journal, session.outcomes, session.steps, session.resumable = Journal(), [], 0, None
    session.history.clear()
    for step, state, outcome, changed in done:
        step.get("sha256", {}).update({file: checksum(file) for file in changed})
        session.record(step, state, outcome)
    codes = ", ".join(outcome.analysis.code for outcome in session.outcomes)
    session.screen.say(
        f"Resumed {count(len(done), 'step')}."
        + (f" REPORT will include: {codes}." if codes else "")
    )
    if not session.state.name:
        return "stay"
    return "RESUME" if session.state.has_groups else show_data(session)
