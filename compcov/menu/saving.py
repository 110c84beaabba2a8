"""REPORT, EXPORT and FIGURE. A file that cannot be written is asked for again."""

from collections.abc import Callable, Sequence
from itertools import count
from pathlib import Path

from compcov.data import writing
from compcov.errors import CompcovError
from compcov.files import ExistsError, check_free, user_path, write_whole
from compcov.menu.session import Session
from compcov.menu.sources.reading import unquoted
from compcov.menu.steps import Outcome, report_of
from compcov.menu.terminal.dialogue import Entry
from compcov.menu.terminal.prompts import Completing
from compcov.names import listing
from compcov.render import saving
from compcov.render.console import showing_progress


def _free_name(stem: str, ending: str) -> str:
    names = (f"{stem}{f'-{n}' * (n > 1)}.{ending}" for n in count(1))
    return next(name for name in names if not Path(name).exists())


def _save(
    session: Session,
    stem: str | None,
    endings: Sequence[str],
    write: Callable[[Path, bool], object],
    typed: str = "",
) -> str:
    """With no `stem`, Enter saves nothing. `typed` is a name that was already given."""

    def parse(answer: str) -> Path | None:
        if not answer or answer.lower() in ("no", "n"):
            return None
        path = user_path(unquoted(answer))
        check_free(path, replace=True)
        path = path if path.suffix else path.with_name(f"{path.name}.{endings[0]}")
        saving.ending(path, endings)
        return path

    while True:
        path = (
            parse(typed)
            if typed
            else session.dialogue.ask(
                f"Save as ({', '.join(f'.{own}' for own in endings[:3])})"
                if stem
                else "Save these data in a file named",
                parse,
                default=_free_name(stem, endings[0]) if stem else "",
                shown=None if stem else "no",
                help="The ending chooses the format. An existing file is replaced only if you "
                "agree.",
                completing=Completing(paths=True),
            )
        )
        typed = ""
        if path is None:
            return "stay"
        try:
            try:
                with showing_progress("Saving"):
                    write(path, False)
            except ExistsError as error:
                if not session.dialogue.confirm(f"{error.path} exists. Replace it?", False):
                    session.dialogue.forget()
                    continue
                with showing_progress("Saving"):
                    write(path, True)
        except CompcovError as error:
            session.dialogue.forget()
            session.screen.caution(f"{error} Type no to go on without saving.")
            continue
        session.dialogue.forget()
        session.screen.say(f"Saved {path.absolute()}")
        return "stay"


def offer_to_save_data(session: Session) -> None:
    state = session.state

    def write(path: Path, replace: bool) -> None:
        content = writing.rows_csv(state.rows) if state.rows else writing.matrices_csv(state.groups)
        write_whole(path, content, replace=replace)

    _save(session, None, ("csv",), write)


def _of_latest_study(outcomes: Sequence[Outcome]) -> list[Outcome]:
    """Without results on data that have changed since, and with the last guide alone and first."""
    kept = [own for own in outcomes if own.study == outcomes[-1].study]
    guides = [own for own in kept if own.analysis.code == "GUIDE"]
    return [*guides[-1:], *(own for own in kept if own.analysis.code != "GUIDE")]


def report(session: Session, typed: str = "") -> str:
    # The test of all the rows together, before PART, is no finding about the groups.
    every = [
        own
        for own in session.outcomes
        if own.result.data.names != ("all",) or own.analysis.code != "T_MULT"
    ] or session.outcomes
    if not every:
        raise CompcovError("There is nothing to report yet. Run GUIDE, or any analysis.")
    outcomes = _of_latest_study(every)
    session.screen.say(f"The report will hold: {listing(own.analysis.code for own in outcomes)}.")
    if every[-1].study != session.state.study:
        session.screen.caution(
            "These were run before you last changed the data. To bring them up to date, type "
            "back and run them again."
        )
    if earlier := [own for own in every if own.study != every[-1].study]:
        codes = listing((own.analysis.code for own in earlier), 4)
        if session.dialogue.confirm(f"Add {codes}, run on other or earlier data?", False):
            outcomes += earlier
    document = report_of(outcomes)
    return _save(
        session,
        "report",
        saving.REPORTS,
        lambda path, replace: saving.save_report(document, path, replace=replace),
        typed,
    )


def _latest(session: Session, has: Callable[[Outcome], object]) -> Outcome | None:
    return next((own for own in reversed(session.outcomes) if has(own)), None)


def export(session: Session) -> str:
    outcome, groups = _latest(session, lambda own: own.document.tables), session.state.groups
    tables = outcome.document.tables if outcome else []
    entries = [Entry(f"T{i}", table.title[:60]) for i, table in enumerate(tables, 1)]
    entries += [Entry("ALL", "All these tables, in one workbook or LaTeX file")] * bool(tables)
    entries.append(Entry("MATRICES", "The groups' sizes, means and matrices, to read back later"))
    title = f"Export which table of {outcome.analysis.code}?" if outcome else "Export what?"
    code = session.dialogue.choose(title, entries, "ALL" if tables else None)
    if code == "MATRICES":
        return _save(
            session,
            "matrices",
            ("csv",),
            lambda path, replace: write_whole(path, writing.matrices_csv(groups), replace=replace),
        )
    chosen = tables if code == "ALL" else [tables[int(code[1:]) - 1]]
    endings = saving.TABLES[1:] if code == "ALL" else saving.TABLES
    return _save(
        session,
        "table",
        endings,
        lambda path, replace: saving.save_tables(chosen, path, replace=replace),
    )


def figure(session: Session) -> str:
    latest = _of_latest_study(session.outcomes)
    named = {
        (own.analysis.code, drawn.title): drawn for own in latest for drawn in own.document.figures
    }
    found = [(code, drawn) for (code, _), drawn in named.items()][::-1][:18]
    if not found:
        raise CompcovError("There is no figure yet. Run GUIDE, E, ACP or AD, say.")
    entries = [
        Entry(f"F{i}", f"{drawn.title} ({code})") for i, (code, drawn) in enumerate(found, 1)
    ]
    drawn = found[
        int(session.dialogue.choose("Which figure of the present data?", entries)[1:]) - 1
    ][1]
    return _save(
        session,
        "figure",
        saving.FIGURES,
        lambda path, replace: saving.save_figure(drawn, path, replace=replace),
    )
