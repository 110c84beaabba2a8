"""T_MULT: the test of normality that the 1989 chart puts before the groups are made."""

from compcov.analyses.description.normality import NORMALITY
from compcov.errors import CompcovError
from compcov.menu.analysing.running import run_and_show
from compcov.menu.session import Session


def t_mult(session: Session) -> str:
    session.screen.heading("T_MULT: are the data normal?")
    if not session.study.has_groups:
        session.screen.say("Mixed groups can look non-normal: T_MULT can test each group later.")
    default = session.study.has_groups or not session.screen.interactive
    if session.dialogue.confirm("Test normality now?", default, NORMALITY.help):
        try:
            run_and_show(session, NORMALITY, [])
        except CompcovError as error:
            session.screen.caution(error.note.prefixed("Normality was not tested."))
    return "next"
