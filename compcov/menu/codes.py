"""The codes that work from any menu once groups exist, and the menus that only list such codes."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from compcov import ways
from compcov.analyses.catalogue import ANALYSES, by_word
from compcov.analyses.common.analysis import Analysis, Lack, Section
from compcov.analyses.common.arguments import split_words
from compcov.errors import CompcovError
from compcov.menu import saving, settings
from compcov.menu.analysing.running import analyse
from compcov.menu.flowchart import LIST_AGAIN, SHORTCUTS
from compcov.menu.next_steps import next_steps
from compcov.menu.preparing import codes as preparation
from compcov.menu.preparing import design
from compcov.menu.session import Session
from compcov.menu.terminal.dialogue import Action, Entry
from compcov.menu.terminal.prompts import Completing
from compcov.notes import Remedy
from compcov.study import steps

MORE = Entry("MORE", "Where and how they differ, and whether to trust it")
SAVE = Entry("SAVE", "Report, tables, figures, settings")
_NAME_OCCASIONS = Remedy("Say which visit, side or tracing each value is", ways.step("occasion"))
FEW = Entry("FEW", "With few rows, many variables or gaps", aliases=("scarce",))
_OUTPUTS = [
    Entry("REPORT", "Write what you have run as a report"),
    Entry("EXPORT", "Save a table, the scores or the matrices (CSV, xlsx, LaTeX)"),
    Entry("FIGURE", "Save a figure (PNG, SVG, PDF)"),
    Entry("SET", "Set the significance level and the resampling", aliases=("settings",)),
    Entry("JOURNAL", "See, turn off or delete the journals", aliases=("journals",)),
]


def _entry(session: Session, analysis: Analysis[Any], heading: str = "") -> Entry:
    lack = analysis.lacking(session.study.groups)
    aliases = (analysis.command, *analysis.aliases)
    lacking = lack.value if lack else None
    # With its reason, a title of two parts would need a second line.
    title = analysis.title.partition(":")[0] if lack else analysis.title
    return Entry(analysis.code, title, analysis.help, aliases, lacking, heading)


def section(session: Session, which: Section, *, headed: bool = False) -> list[Entry]:
    first, *others = (analysis for analysis in ANALYSES if analysis.section is which)
    leading = _entry(session, first, which.value if headed else "")
    return [leading, *(_entry(session, analysis) for analysis in others)]


def named(session: Session, *codes: str) -> list[Entry]:
    return [_entry(session, analysis) for analysis in ANALYSES if analysis.code in codes]


def anywhere(session: Session, answer: str) -> Action | None:
    """What an answer means at any menu once groups exist, as in `E`, `DSP --q 2` or `REPORT`."""
    code, _, rest = answer.partition(" ")
    word = code.upper()
    # Alone, PAIRED is another name of CHANGE.
    if word == "PAIRED" and design.is_yes_or_no(rest):
        return preparation.preparing(session, answer)
    if analysis := by_word(answer) or by_word(code):
        words = [] if by_word(answer) else split_words(rest)
        # Options may well bring what it lacks.
        if not words and (lack := analysis.lacking(session.study.groups)):
            remedies = [_NAME_OCCASIONS] if lack is Lack.OCCASIONS else []
            raise CompcovError(f"{analysis.code} cannot be run now: it {lack.value}.", *remedies)
        return partial(analyse, session, analysis, words)
    if word in SHORTCUTS and not rest:
        return lambda: word
    word = {"SETTINGS": "SET", "JOURNALS": "JOURNAL"}.get(word, word)
    if word == "REPORT" and rest:
        return partial(saving.report, session, rest)
    if word in _COMMANDS and not rest:
        return partial(_COMMANDS[word], session)
    return preparation.preparing(session, answer)


def main_menu(
    session: Session,
    title: str,
    entries: Sequence[Entry],
    default: str | None = None,
    handle: Callable[[str], str] = str,
    *,
    brief: bool = False,
) -> str:
    """`handle` takes the codes of the entries that `anywhere` does not know."""

    def chosen(entry: Entry) -> Action:
        return anywhere(session, entry.code) or partial(handle, entry.code)

    analyses = [analysis.code for analysis in ANALYSES]
    few = next_steps(session) if brief and session.screen.interactive else []
    return session.dialogue.menu(
        title,
        entries,
        chosen,
        default=few[0].code if few else default,
        otherwise=partial(anywhere, session),
        completing=Completing([*analyses, *_COMMANDS, *SHORTCUTS, *preparation.CODES, "STOP"]),
        brief=brief,
        instead=few,
    )()


def _submenu(title: str, entries_of: Callable[[Session], list[Entry]]) -> Callable[[Session], str]:
    def show(session: Session) -> str:
        entries = entries_of(session)
        default = next((entry.code for entry in entries if not entry.lacking), None)
        return main_menu(session, title, entries, default)

    return show


def _switch(session: Session) -> str:
    session.take(steps.UseCorrelations(not session.state.correlations))
    if session.state.correlations:
        session.screen.say(
            "The matrices are now correlations, and their tests use resampled p-values. RCOMP "
            "tests their equality; CORR switches back."
        )
    else:
        session.screen.say("The matrices are covariances again.")
    return "stay"


def _details(session: Session) -> str:
    if not session.outcomes:
        raise CompcovError("There is no result yet. Run GUIDE, or any analysis.")
    latest = session.outcomes[-1]
    details = latest.document.details()
    if not details.blocks:
        raise CompcovError(f"{latest.analysis.code} has shown all that it has.")
    session.show(details)
    return "stay"


def _more(session: Session) -> list[Entry]:
    return [
        *section(session, Section.WHERE, headed=True),
        *section(session, Section.TRUST, headed=True),
    ]


_COMMANDS: dict[str, Callable[[Session], str]] = {
    "CORR": _switch,
    "DETAILS": _details,
    LIST_AGAIN: lambda session: LIST_AGAIN,
    "ESP": _submenu("Which test of subspaces?", lambda session: named(session, "ESPF", "ESPS")),
    "MORE": _submenu("More analyses", _more),
    "FEW": _submenu(Section.SCARCE.value, lambda session: section(session, Section.SCARCE)),
    "SAVE": _submenu("Save and settings", lambda session: _OUTPUTS),
    "REPORT": saving.report,
    "EXPORT": saving.export,
    "FIGURE": saving.figure,
    "SET": settings.settings,
    "JOURNAL": settings.journals,
}
