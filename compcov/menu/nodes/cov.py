"""COV: saying what the groups are."""

from compcov.analyses.common.wording import data_line
from compcov.errors import DegenerateError
from compcov.menu.analysing.remedies import offer_remedy
from compcov.menu.session import Session
from compcov.notes import Note
from compcov.stats import covariates, needs


def cov(session: Session) -> str:
    session.screen.heading("COV: each group's matrix is computed (VISUM shows them)")
    announce(session)
    return "next"


def announce(session: Session) -> None:
    """Say what the groups are, and offer the remedy if their matrices cannot be compared."""
    study, screen = session.study, session.screen
    groups = session.state.groups
    told = study.matrices.warnings if study.matrices else study.rows_for("COV").notes
    screen.say(data_line(groups))
    for note in groups.warnings:
        if note not in told:
            screen.note(note)
    if groups.with_gaps and screen.interactive:
        screen.say(
            f"GUIDE, COMPARE, CHANGE and MIXED still use all {groups.with_gaps.sizes.sum():,}."
        )
    try:
        needs.regular_matrices(covariates.allowed_for(groups))
    except DegenerateError as error:
        if screen.interactive and (error.components or groups.no_matrices):
            # The guide copes, and any other analysis offers the ways out when it is chosen.
            screen.note(Note("fit", f"{error.note.fact} GUIDE copes with that."))
            return
        screen.caution(error.note.prefixed("The covariance tests cannot run as things stand."))
        if offer_remedy(session, error, "Go on: analyses of means may still work"):
            announce(session)
