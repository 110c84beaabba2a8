"""REPORT, EXPORT and FIGURE. A file that cannot be written is asked for again."""

import re
from collections.abc import Callable, Sequence
from itertools import count
from pathlib import Path

from compcov.analyses.common.analysis import Section
from compcov.analyses.running import Outcome, report_of
from compcov.data import writing
from compcov.data.readers import sources
from compcov.errors import CompcovError
from compcov.files import ExistsError, check_free, user_path, write_whole
from compcov.menu.session import Session
from compcov.menu.sources.reading import unquoted
from compcov.menu.terminal.dialogue import Entry
from compcov.menu.terminal.prompts import Completing
from compcov.names import listing
from compcov.notes import FrontEnd
from compcov.render import saving
from compcov.render.console import showing_progress
from compcov.study.exporting import prepared_table

Writer = Callable[[Path, bool], str | None]  # takes the path, and whether to replace a file there
_MOST_FIGURES = 18  # that fit a screen


def _free_name(stem: str, ending: str) -> str:
    names = (f"{stem}.{ending}" if n == 1 else f"{stem}-{n}.{ending}" for n in count(1))
    return next(name for name in names if not Path(name).exists())


def _ask_path(
    session: Session, stem: str | None, endings: Sequence[str], typed: str
) -> Path | None:
    def parse(answer: str) -> Path | None:
        if not answer or answer.lower() in ("no", "n"):
            return None
        path = user_path(unquoted(answer))
        check_free(path, replace=True)
        path = path if path.suffix else path.with_name(f"{path.name}.{endings[0]}")
        sources.check_not_among(path, session.files)
        saving.ending(path, endings)
        return path

    if typed:
        return parse(typed)
    formats = ", ".join(f".{ending}" for ending in endings[:3])
    return session.dialogue.ask(
        f"Save as ({formats})" if stem else "Save these data in a file named",
        parse,
        default=_free_name(stem, endings[0]) if stem else "",
        shown=None if stem else "no",
        help="The ending chooses the format. An existing file is replaced only if you agree.",
        completing=Completing(paths=True),
    )


def _written(session: Session, path: Path, write: Writer) -> bool:
    try:
        with showing_progress("Saving"):
            caution = write(path, False)
    except ExistsError as error:
        if not session.dialogue.confirm(f"{error.path} exists. Replace it?", False):
            return False
        with showing_progress("Saving"):
            caution = write(path, True)
    if caution:
        session.screen.caution(caution)
    return True


def _save(
    session: Session, stem: str | None, endings: Sequence[str], write: Writer, typed: str = ""
) -> str:
    """Save under the name `typed`, or ask for one. With no `stem`, Enter saves nothing."""
    while path := _ask_path(session, stem, endings, typed):
        typed, saved = "", False
        try:
            saved = _written(session, path, write)
        except CompcovError as error:
            session.screen.caution(
                f"{error.worded(FrontEnd.MENUS)} Type no to go on without saving."
            )
        session.dialogue.forget()
        if saved:
            session.screen.say(f"Saved {path.absolute()}")
            break
    return "stay"


def offer_to_save_data(session: Session) -> None:
    study = session.study

    def write(path: Path, replace: bool) -> None:
        table = study.table
        content = writing.matrices_csv(study.groups) if table is None else writing.rows_csv(table)
        write_whole(path, content, replace=replace)

    _save(session, None, ("csv",), write)


def prepared(session: Session, typed: str = "") -> str:
    table = prepared_table(session.study)

    def write(path: Path, replace: bool) -> None:
        writing.save_rows(table, path, replace=replace)

    return _save(session, "prepared", writing.ROW_ENDINGS, write, typed)


def _of_latest_study(outcomes: Sequence[Outcome]) -> list[Outcome]:
    """Without results on data that have changed since, and with the last guide alone and first."""
    kept = [one for one in outcomes if one.study.identity == outcomes[-1].study.identity]
    guides = [outcome for outcome in kept if outcome.analysis.section is Section.START]
    return [*guides[-1:], *(outcome for outcome in kept if outcome not in guides)]


def report(session: Session, typed: str = "") -> str:
    # The test of all the rows together, before PART, is no finding about the groups.
    every = [
        outcome for outcome in session.outcomes if outcome.study.has_groups
    ] or session.outcomes
    if not every:
        raise CompcovError("There is nothing to report yet. Run GUIDE, or any analysis.")
    outcomes, latest = _of_latest_study(every), every[-1].study.identity
    codes = listing(outcome.analysis.code for outcome in outcomes)
    session.screen.say(f"The report will hold: {codes}.")
    if latest != session.study.identity:
        session.screen.caution(
            "These were run before you last changed the data. To bring them up to date, type "
            "back and run them again."
        )
    if earlier := [outcome for outcome in every if outcome.study.identity != latest]:
        codes = listing((outcome.analysis.code for outcome in earlier), 4)
        if session.dialogue.confirm(f"Add {codes}, run on other or earlier data?", False):
            outcomes += earlier
    document = report_of(outcomes).worded(FrontEnd.MENUS)

    def write(path: Path, replace: bool) -> str:
        caution = saving.save_report(document, path, replace=replace)
        session.reported = session.outcomes[-1]
        return caution

    endings = list(saving.REPORTS)
    stem = re.sub(r"[^\w.-]+", "-", Path(session.study.name).stem) + "-report"
    if not session.screen.interactive:  # a script that presses Enter expects report.html
        stem, endings = "report", sorted(endings, key=lambda ending: ending != "html")
    return _save(session, stem, endings, write, typed)


def export(session: Session) -> str:
    outcome = next((one for one in reversed(session.outcomes) if one.document.tables), None)
    tables = outcome.document.tables if outcome else []
    entries = [Entry(f"T{i}", table.title[:60]) for i, table in enumerate(tables, 1)]
    if tables:
        entries.append(Entry("ALL", "All these tables, in one workbook or LaTeX file"))
    entries.append(Entry("MATRICES", "The groups' sizes, means and matrices, to read back later"))
    if session.study.table is not None:
        entries.append(Entry("TABLE", "The prepared table, with every column"))
    title = f"Export which table of {outcome.analysis.code}?" if outcome else "Export what?"
    code = session.dialogue.choose(title, entries, "ALL" if tables else None)
    if code == "TABLE":
        return prepared(session)

    def write_matrices(path: Path, replace: bool) -> None:
        write_whole(path, writing.matrices_csv(session.state.groups), replace=replace)

    def write_tables(path: Path, replace: bool) -> None:
        chosen = tables if code == "ALL" else [tables[int(code[1:]) - 1]]
        saving.save_tables(chosen, path, replace=replace)

    if code == "MATRICES":
        return _save(session, "matrices", ("csv",), write_matrices)
    return _save(
        session, "table", saving.TABLES[1:] if code == "ALL" else saving.TABLES, write_tables
    )


def figure(session: Session) -> str:
    named = {
        (outcome.analysis.code, drawn.title): drawn
        for outcome in _of_latest_study(session.outcomes)
        for drawn in outcome.document.figures
    }
    latest = list(named)[::-1][:_MOST_FIGURES]
    if not latest:
        raise CompcovError("There is no figure yet. Run GUIDE, E, ACP or AD, say.")
    entries = [Entry(f"F{i}", f"{title} ({code})") for i, (code, title) in enumerate(latest, 1)]
    choice = session.dialogue.choose("Which figure of the present data?", entries)
    drawn = named[latest[int(choice[1:]) - 1]]

    def write(path: Path, replace: bool) -> str:
        return saving.save_figure(drawn, path, replace=replace)

    return _save(session, "figure", saving.FIGURES, write)
