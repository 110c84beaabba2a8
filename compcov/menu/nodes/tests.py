"""The test menu."""

from compcov.analyses.common.analysis import Section
from compcov.menu import codes
from compcov.menu.session import Session
from compcov.menu.terminal.dialogue import Entry


def tests(session: Session) -> str:
    scaled = session.state.correlations
    (guide,) = codes.section(session, Section.START)
    *by_study, mixed = codes.section(
        session, Section.MEASURES, headed=not session.screen.interactive
    )
    entries = [
        *codes.section(session, Section.TESTS),
        Entry(
            "CORR",
            "Switch back to covariances" if scaled else "Switch to correlation matrices",
            "The tests then ignore the variables' units, and use resampled p-values.",
        ),
        Entry(
            "STOP_TEST",
            "On to the means, PCA and discriminant analysis",
            aliases=("next",),
            heading="What else would you like to know?",
        ),
        guide,
        codes.MORE,
        codes.SAVE,
        *by_study,
        codes.FEW,
        mixed,  # scripts choose entries by number
    ]
    default = "STOP_TEST" if session.guided or guide.lacking else guide.code
    title = (
        "Test menu"
        if session.returning
        else f"Test menu. Enter runs {default}. {Section.TESTS.value}"
    )
    return codes.main_menu(session, title, entries, default, brief=session.returning)
