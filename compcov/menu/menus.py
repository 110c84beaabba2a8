"""The test menu and the descriptive menu, and the codes that work from any menu."""

import shlex
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from compcov.analyses.catalogue import ANALYSES, by_word
from compcov.analyses.common.analysis import Analysis, Section
from compcov.errors import CompcovError
from compcov.menu import saving, settings
from compcov.menu.analysing.running import analyse
from compcov.menu.flowchart import SHORTCUTS
from compcov.menu.session import Session
from compcov.menu.terminal.dialogue import Action, Entry
from compcov.menu.terminal.prompts import Completing

_MORE = Entry("MORE", "Where and how they differ, and whether to trust it")
_SAVE = Entry("SAVE", "Report, tables, figures, settings")
_OUTPUTS = [
    Entry("REPORT", "Write what you have run as a report (HTML or Markdown)"),
    Entry("EXPORT", "Save a table, the scores or the matrices (CSV, xlsx, LaTeX)"),
    Entry("FIGURE", "Save a figure (PNG, SVG, PDF)"),
    Entry("SET", "Set the significance level and the resampling", aliases=("settings",)),
    Entry("JOURNAL", "See, turn off or delete the journals", aliases=("journals",)),
]


def _entry(session: Session, analysis: Analysis[Any], heading: str = "") -> Entry:
    lacking = analysis.needs.lacking(session.state.groups)
    if lacking == "needs two groups" and analysis.takes("model") and session.state.rows:
        lacking = None  # a model can name factors of its own
    aliases = (analysis.command, *analysis.aliases)
    return Entry(analysis.code, analysis.title, analysis.help, aliases, lacking, heading)


def _section(session: Session, section: Section, *, headed: bool = False) -> list[Entry]:
    found = [analysis for analysis in ANALYSES if analysis.section is section]
    return [
        _entry(session, own, section.value if headed and not i else "")
        for i, own in enumerate(found)
    ]


def _named(session: Session, *codes: str) -> list[Entry]:
    return [_entry(session, own) for code in codes if (own := by_word(code))]


def anywhere(session: Session, answer: str) -> Action | None:
    """What an answer means at any menu once groups exist, as in `E`, `DSP --q 2` or `REPORT`."""
    code, _, rest = answer.partition(" ")
    word = code.upper()
    if analysis := by_word(answer) or by_word(code):
        if lacking := _entry(session, analysis).lacking:
            raise CompcovError(f"{analysis.code} cannot be run now: it {lacking}.")
        try:
            words = [] if by_word(answer) else shlex.split(rest)
        except ValueError as error:
            raise CompcovError("A quotation mark is left open. Close it.") from error
        return partial(analyse, session, analysis, words)
    if word in SHORTCUTS and not rest:
        return lambda: word
    word = {"SETTINGS": "SET", "JOURNALS": "JOURNAL"}.get(word, word)
    if word == "REPORT" and rest:
        return partial(saving.report, session, rest)
    return partial(_COMMANDS[word], session) if word in _COMMANDS and not rest else None


def main_menu(
    session: Session,
    title: str,
    entries: Sequence[Entry],
    default: str | None = None,
    own: Callable[[str], str] | None = None,
    *,
    brief: bool = False,
) -> str:
    """`own` handles the entries that `anywhere` does not know."""

    def chosen(entry: Entry) -> Action:
        return anywhere(session, entry.code) or partial(own or str, entry.code)

    words = [*(analysis.code for analysis in ANALYSES), *_COMMANDS, *SHORTCUTS, "STOP"]
    return session.dialogue.menu(
        title,
        entries,
        chosen,
        default=default,
        otherwise=partial(anywhere, session),
        completing=Completing(words),
        brief=brief,
    )()


def tests(session: Session) -> str:
    scaled = session.state.correlations
    guide = _section(session, Section.START)
    entries = [
        *_section(session, Section.TESTS),
        Entry(
            "CORR",
            "Switch back to covariances" if scaled else "Switch to correlation matrices",
            "The tests then ignore the variables' units, and use resampled p-values.",
        ),
        Entry("STOP_TEST", "On to the means, PCA and discriminant analysis", aliases=("next",)),
        *guide,
        _MORE,
        _SAVE,
    ]
    guided = any(
        own.analysis.code == "GUIDE" and own.result.data is session.state.covariance_groups
        for own in session.outcomes
    )
    default = "STOP_TEST" if guided or guide[0].lacking else "GUIDE"
    title = "Test menu" if session.returning else f"Test menu. {Section.TESTS.value}"
    return main_menu(session, title, entries, default, brief=session.returning)


def descriptive(session: Session) -> str:
    entries = [
        *_section(session, Section.DESCRIPTIVE),
        *_named(session, "VEC_VAL"),
        *_section(session, Section.MEANS, headed=True),
        Entry(
            "STOP_A_DESC",
            "Change the data, go back to the tests, or leave",
            aliases=("next",),
            heading="Then",
        ),
        _SAVE,
    ]
    return main_menu(session, "Descriptive menu", entries, "STOP_A_DESC", brief=session.returning)


def _submenu(title: str, entries: Callable[[Session], list[Entry]]) -> Callable[[Session], str]:
    def show(session: Session) -> str:
        own = entries(session)
        default = next((entry.code for entry in own if not entry.lacking), None)
        return main_menu(session, title, own, default)

    return show


def _switch(session: Session) -> str:
    session.take("correlations", on=not session.state.correlations)
    session.screen.say(
        "The matrices are now correlations, and their tests use resampled p-values. RCOMP tests "
        "their equality; CORR switches back."
        if session.state.correlations
        else "The matrices are covariances again."
    )
    return "stay"


_COMMANDS: dict[str, Callable[[Session], str]] = {
    "CORR": _switch,
    "ESP": _submenu("Which test of subspaces?", lambda session: _named(session, "ESPF", "ESPS")),
    "MORE": _submenu(
        "More analyses",
        lambda session: [
            *_section(session, Section.WHERE, headed=True),
            *_section(session, Section.TRUST, headed=True),
        ],
    ),
    "SAVE": _submenu("Save and settings", lambda session: _OUTPUTS),
    "REPORT": saving.report,
    "EXPORT": saving.export,
    "FIGURE": saving.figure,
    "SET": settings.settings,
    "JOURNAL": settings.journals,
}
