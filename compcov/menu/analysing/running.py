"""Running an analysis from the menus, and showing it."""

from dataclasses import replace
from typing import Any

from compcov.analyses.common.analysis import Analysis
from compcov.analyses.common.arguments import parse_words
from compcov.analyses.description.normality import NORMALITY
from compcov.errors import CompcovError, DegenerateError
from compcov.guided.plan import Guide
from compcov.menu.analysing.questions import ask_options, resamples_apply
from compcov.menu.analysing.remedies import offer_remedy
from compcov.menu.session import Session
from compcov.menu.sources.reading import absolute
from compcov.menu.steps import checksum
from compcov.render.document import Document, Table
from compcov.stats import montecarlo
from compcov.stats.description.outliers import Outliers


def t_mult(session: Session) -> str:
    session.screen.heading("T_MULT: are the data normal?")
    if not session.state.has_groups:
        session.screen.say("Mixed groups can look non-normal: T_MULT can test each group later.")
    if session.dialogue.confirm("Test normality now?", True, NORMALITY.help):
        try:
            _run(session, NORMALITY, [])
        except CompcovError as error:
            session.screen.caution(f"Normality was not tested. {error}")
    return "next"


def analyse(session: Session, analysis: Analysis[Any], typed: list[str]) -> str:
    """Options typed after the code, as in `DSP --q 2`, take the place of all the questions."""
    words = typed or ask_options(session, analysis)
    values = parse_words(analysis, words)
    if "resamples" not in values and session.state.resamples is not None:
        if resamples_apply(session, analysis, values):
            words = [*words, f"--resamples={session.state.resamples}"]
    if analysis.takes("rng") and "rng" not in values:
        words = [*words, f"--seed={montecarlo.seed_of(None)}"]
    while True:
        try:
            _run(session, analysis, words, values.get("new"))
            break
        except DegenerateError as error:
            session.screen.refusal(error)
            if not offer_remedy(session, error, "Go back to the menu"):
                return "stay"
    outcome = session.outcomes[-1]
    if analysis.code == "VISUD" and outcome.result.data.rows is not None:
        _page_rows(session, outcome.document.tables[-1])
    found = outcome.result.outliers if isinstance(outcome.result, Guide) else outcome.result
    if isinstance(found, Outliers) and found.outliers:
        if session.dialogue.confirm("Go to RETRAITEMENT to drop or correct the outliers?", False):
            session.suggested = found.outliers
            return "RETRAITEMENT"
    return "stay"


def _run(
    session: Session, analysis: Analysis[Any], words: list[str], new: str | None = None
) -> None:
    sums = {}
    if new:  # the journal names a file by its full path, with its checksum
        at = next(i for i, word in enumerate(words) if word.startswith("--new"))
        words = [
            *words[:at],
            f"--new={absolute(new)}",
            *words[at + (2 if words[at] == "--new" else 1) :],
        ]
        sums = {"sha256": {absolute(new): checksum(new)}}
    session.take("analysis", f"Running {analysis.code}", code=analysis.code, options=words, **sums)
    session.show(session.outcomes[-1].document)


def _page_rows(session: Session, rows: Table) -> None:
    start, size = rows.preview, max(session.screen.console.height - 8, 5)
    while start < len(rows) and session.dialogue.confirm(
        f"Show rows from {start + 1:,} of {len(rows):,}?", start > rows.preview
    ):
        columns = [
            replace(column, values=column.values[start : start + size]) for column in rows.columns
        ]
        session.show(Document("", [Table("Rows", columns)]))
        session.dialogue.forget()
        start += size
