"""Running an analysis from the menus, and showing it."""

from dataclasses import replace
from typing import Any

from compcov.analyses.catalogue import by_word
from compcov.analyses.common.analysis import Analysis, Section
from compcov.analyses.common.arguments import parse_words
from compcov.analyses.common.data_options import RETRACED, STUDY
from compcov.errors import DegenerateError
from compcov.menu.analysing.checking import settle_checks
from compcov.menu.analysing.questions import ask_options, resamples_apply
from compcov.menu.analysing.remedies import offer_remedy
from compcov.menu.session import Session
from compcov.render.document import Document, Table
from compcov.stats import montecarlo
from compcov.study import journal, retracing, steps
from compcov.study.study import Study


def analyse(session: Session, analysis: Analysis[Any], typed: list[str]) -> str:
    """Options typed after the code, as in `DSP --q 2`, take the place of all the questions."""
    guiding = session.screen.interactive and analysis.section is Section.START
    if guiding and not typed:
        settle_checks(session)
    words = list(typed) or ask_options(session, analysis)
    values, usual = parse_words(analysis, words), session.state.resamples
    if "resamples" not in values and usual is not None:
        if resamples_apply(session, analysis, values):
            words.append(f"--resamples={usual}")
    if analysis.takes("rng") and "rng" not in values and not analysis.seeds_itself:
        groups = session.study.groups  # the seed that a command would take, but journalled
        if not groups.no_matrices:
            words.append(f"--seed={montecarlo.seed_from(groups.sizes, groups.covariances)}")
    while True:
        told = session.study.groups.warnings
        try:
            run_and_show(session, analysis, words)
            break
        except DegenerateError as error:
            session.screen.refusal(error)
            way = offer_remedy(session, error, "Go back to the menu", analysis)
            if way is None:
                return "stay"
            if way.step is None:
                other = by_word(way.words[0])
                assert other is not None
                return analyse(session, other, list(way.words[1:]))
            for note in session.study.groups.warnings:
                if note not in told:
                    session.screen.note(note)
    outcome = session.outcomes[-1]
    if analysis.ends_with_rows and outcome.result.data.rows is not None:
        _page_rows(session, outcome.document.tables[-1])
    outliers = () if guiding else analysis.outliers(outcome.result)
    # Piped answers count on this question for robust distances only.
    if any(session.screen.interactive or outlier.beyond_cutoff for outlier in outliers):
        if session.dialogue.confirm("Go to RETRAITEMENT to drop or correct the outliers?", False):
            session.suggested = tuple(outliers)
            return "RETRAITEMENT"
    return "stay"


def run_and_show(session: Session, analysis: Analysis[Any], words: list[str]) -> None:
    session.take(_step(analysis, words, session.study), label=f"Running {analysis.code}")
    outcome = session.outcomes[-1]
    # Options on the data hold for this analysis alone, so what they did is said here.
    told = session.study.groups.warnings
    for note in outcome.result.data.warnings:
        if note not in told and note.kind not in ("repeated", "digitising", "mirrored"):
            session.screen.note(note)
    session.show(outcome.document)


def _step(analysis: Analysis[Any], words: list[str], study: Study) -> steps.Analyse:
    """A journal names a file by its full path, with its checksum."""
    values, words, sums = parse_words(analysis, words), list(words), {}
    retraced = values.get(RETRACED.name)
    if retraced and (retraced.lower() == "none" or retracing.sheet_named(study, retraced)):
        del values[RETRACED.name]  # it names no file but the one that was read
    for option in (*analysis.options, *STUDY):
        if (option.names_file or option.reads) and isinstance(values.get(option.name), str):
            file = journal.absolute(values[option.name])
            sums[file] = journal.checksum(file)
            place = max(i for i, word in enumerate(words) if word.partition("=")[0] == option.flag)
            length = 2 if words[place] == option.flag else 1
            words[place : place + length] = [f"{option.flag}={file}"]
    return steps.Analyse(analysis.code, tuple(words), sums)


def _page_rows(session: Session, rows: Table) -> None:
    start, size = rows.preview, max(session.screen.console.height - 8, 5)
    while start < len(rows):
        question = f"Show rows from {start + 1:,} of {len(rows):,}?"
        if not session.dialogue.confirm(question, start > rows.preview):
            return
        page = slice(start, start + size)
        columns = [replace(column, values=column.values[page]) for column in rows.columns]
        session.show(Document("", [Table("Rows", columns)]))
        session.dialogue.forget()
        start += size
