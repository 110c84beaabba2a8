"""The descriptive menu."""

from compcov.analyses.common.analysis import Section
from compcov.menu import codes
from compcov.menu.session import Session
from compcov.menu.terminal.dialogue import Entry


def descriptive(session: Session) -> str:
    entries = [
        *codes.section(session, Section.DESCRIPTIVE),
        *codes.named(session, "VEC_VAL"),
        *codes.section(session, Section.MEANS, headed=True),
        Entry(
            "STOP_A_DESC",
            "Change the data, go back to the tests, or leave",
            aliases=("next",),
            heading="Then",
        ),
        codes.SAVE,
    ]
    brief = session.returning
    title = "Descriptive menu" if brief else f"Descriptive menu. {Section.DESCRIPTIVE.value}"
    return codes.main_menu(session, title, entries, "STOP_A_DESC", brief=brief)
