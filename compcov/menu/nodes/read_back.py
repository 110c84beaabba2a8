"""STUDY: reading the study back in plain sentences, any of which can be changed."""

from dataclasses import replace

from compcov.analyses.guided.study_in_words import study_in_words
from compcov.errors import CompcovError
from compcov.menu.preparing import mending
from compcov.menu.preparing.codes import CODES
from compcov.menu.preparing.roles import labelled_lines
from compcov.menu.session import Session
from compcov.menu.terminal.prompts import Completing
from compcov.names import listing
from compcov.stats import case_selection
from compcov.study import choosing, scales, steps
from compcov.study.as_command import as_command
from compcov.study.study import Study

_HELP = (
    "Each line starts with the code that changes it: type COVARIATES age,sex, or CONTROL alone to "
    "be asked. none takes a role away. GROUPS and KIND put the questions again. Other codes are "
    "SUBJECT, TIME, BORN, SCORES, CATEGORIES, PRIMARY, RETRACED and, for an outcome without "
    "visits, ALSO; PREPARE filters rows, derives columns and takes logarithms."
)
_OWN_CODES = ("GROUPS", "KIND", "OUTCOMES")


def read_back(session: Session) -> str:
    study, screen = session.study, session.screen
    if not study.has_groups:
        return "GROUPS"
    table, groups = study.rows_for("This"), case_selection.available_cases(study.groups)
    for note in case_selection.with_pairs(groups).warnings:
        if (
            note.severity != "account"
            and note.kind in ("gaps", "labels")
            and note not in table.notes
        ):
            screen.note(note)
    lines = study_in_words(study.groups)
    lines |= _left_out(study)
    screen.heading("Your study, as compcov understands it")
    screen.write([x for line in lines.items() for x in labelled_lines(*line, screen.width)])
    screen.say("Enter accepts. To change a line, type its code.")

    def parse(answer: str) -> str:
        code, _, rest = answer.partition(" ")
        if answer.lower() in ("y", "yes"):
            return "accepted"
        if answer.lower() in ("n", "no"):
            return "KIND"
        if code.upper() == "OUTCOMES" or answer.upper() in _OWN_CODES:
            return f"{code.upper()} {rest}".strip()
        raise CompcovError("Press Enter to accept, or type the code at the start of a line.")

    completing = Completing([*_OWN_CODES, *CODES, *table.names])
    event = session.dialogue.ask(
        "Is that right?", parse, default="yes", help=_HELP, completing=completing
    )
    if event.startswith("OUTCOMES"):
        return _outcomes(session, event.partition(" ")[2])
    if event == "accepted":
        screen.say("To repeat this as one command:")
        screen.verbatim(as_command(study, "guide") or "compcov replay last")
    return event


def _left_out(study: Study) -> dict[str, str]:
    table, roles = study.rows_for("This"), study.roles
    outcomes = scales.by_measure([*roles.measurements, *roles.scaled], roles).values()
    whole = (names for names in outcomes if not roles.wide or len(names) == len(roles.occasions))
    used = [*roles.structure, *roles.covariates, *(name for names in whole for name in names)]
    used += roles.design.also
    unused = [c.name for c in table.columns if c.name not in used and c.kind != "empty"]
    return {"": f"Not used: {listing(unused, 8)}."} if unused else {}


def _outcomes(session: Session, typed: str) -> str:
    study = session.study

    def parse(answer: str) -> tuple[str, ...]:
        return choosing.variables(study, answer)

    question = "Which columns are the outcomes? (names, or all but some)"
    completing = Completing(study.columns)
    names = (
        parse(typed)
        if typed
        else session.dialogue.ask(question, parse, default="all", completing=completing)
    )
    design, roles = study.roles.design, choosing.roles(study)
    scores, categories = (
        tuple(n for n in x if n in (*names, *design.also))
        for x in (design.scores, design.categories)
    )
    mending.take_mending(
        session,
        steps.SetDesign(replace(design, scores=scores, categories=categories, primary=None)),
        replace(roles, covariates=tuple(name for name in roles.covariates if name not in names)),
        steps.ChooseVariables(names),
    )
    return "stay"
