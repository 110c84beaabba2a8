"""PREPARE, and its codes, which work at any question once there are data."""

from dataclasses import replace
from functools import partial

from compcov.analyses.common.arguments import parse_options, split_words
from compcov.analyses.common.data_options import DESIGN, PREPARATION, READING, ROLES, request_of
from compcov.data.dataset import CellError
from compcov.errors import AmbiguousError
from compcov.menu import saving
from compcov.menu.flowchart import ASKING, Node
from compcov.menu.nodes.cov import announce
from compcov.menu.preparing import design, questions, roles
from compcov.menu.preparing.mending import mend_cell, take_mending
from compcov.menu.session import Session
from compcov.menu.sources.preview import show_first_rows
from compcov.menu.sources.reading import unquoted
from compcov.menu.terminal.dialogue import Action, Entry
from compcov.study import journal, retracing, steps
from compcov.study.likely_outcomes import with_new_outcomes
from compcov.study.preparation.recoding import parse_recoding
from compcov.study.request import Planner

_ENTRIES = [
    Entry("WHERE", "Keep only some rows", aliases=("filter",), heading="The table"),
    Entry("DERIVE", "Compute a new column, such as ANB = SNA - SNB"),
    Entry("RECODE", "Rename or merge labels"),
    Entry("JOIN", "Add the columns of another file"),
    Entry("PIVOT", "Turn one row for each value into one for each subject"),
    Entry("TRANSFORM", "Take logarithms, standardize, or take size out"),
    Entry("LANDMARKS", "The columns x1, y1, x2... are coordinates: compare shapes"),
    Entry("REDUCE", "Work on principal components: for exact sums, or too few rows"),
    Entry("SUBJECT", "Several rows are one patient, cage or plot", heading="The columns' roles"),
    Entry("OCCASION", "Each was measured at several visits, or on both sides"),
    Entry("COVARIATES", "Allow for age, sex or other columns"),
    Entry("TABLE", "Save the prepared table (CSV, xlsx)", heading="Then"),
    Entry("DONE", "Go on"),
]
CODES = (
    "PREPARE",
    "RETRACED",
    "REFLECT",
    *design.CODES,
    *(entry.code for entry in _ENTRIES if entry.code != "DONE"),
)
_DATE_ORDERS = [
    Entry("day-first", "03/04/2024 is the 3rd of April"),
    Entry("month-first", "03/04/2024 is March the 4th"),
]
_FOR_MATRICES = ("TRANSFORM", "REDUCE", "OCCASION", "COVARIATES", "DONE")


def preparing(session: Session, answer: str) -> Action | None:
    """What an answer such as `WHERE age > 12` or `PREPARE --subject ID` means, if anything."""
    code, _, rest = answer.partition(" ")
    if code.upper() not in CODES:
        return None
    return partial(_prepare, session, code.upper(), rest.strip())


def _prepare(session: Session, code: str, typed: str) -> str:
    if code == "PREPARE" and not typed:
        code = _choose(session)
    if code == "DONE":
        return "stay"
    if code == "TABLE":
        return saving.prepared(session, typed)
    before = session.study
    several = _taken(session, code, typed)
    study = session.study
    if study.preparation is not before.preparation and study.preparation and before.preparation:
        if not study.has_groups:  # otherwise the account of the groups has them
            for note in study.preparation.notes:
                if note not in before.preparation.notes:
                    session.screen.note(note)
        show_first_rows(session, [name for name in study.columns if name not in before.columns])
    if session.node in ASKING:  # the study is read back
        return "stay"
    if code in ("TIME", "BORN") and study.has_groups:
        announce(session)
    if code in design.CODES:
        session.screen.say(
            design.in_words(study.groups.design if study.has_groups else study.roles.design)
        )
    elif study.has_groups:
        announce(session)
    elif any(isinstance(step, steps.Transform) for step in several):
        session.screen.say(
            f"The scale of the variables will be: {study.transformation or 'as read'}."
        )
    return "stay" if study.roles.variables else "VAR_SEL"


def _taken(session: Session, code: str, typed: str) -> list[steps.Step]:
    """Take a code's steps. At a terminal, ask how dates are written if the steps depend on it."""
    several: list[steps.Step] = []
    while True:
        try:
            several = several or _steps(session, code, typed)
            take_mending(session, *several)
        except AmbiguousError as ambiguity:
            if ambiguity.option != "dates" or not session.screen.interactive:
                raise
            session.screen.caution(ambiguity.problem)
            session.take(steps.OrderDates(session.dialogue.choose("Which order?", _DATE_ORDERS)))
        else:
            return several


def _choose(session: Session) -> str:
    entries = _ENTRIES
    if session.study.table is None:
        entries = [
            entry if entry.code in _FOR_MATRICES else entry._replace(lacking="needs rows")
            for entry in entries
        ]
    return session.dialogue.choose("PREPARE: what shall be done?", entries, "DONE")


def _steps(session: Session, code: str, typed: str) -> list[steps.Step]:
    name = code.lower()
    if code == "PREPARE":
        return _from_flags(session, split_words(typed))
    if code == "REFLECT":
        return _from_flags(session, ["--reflect", *split_words(typed)])
    if code == "RETRACED":
        return [_retraced(session, typed)]
    if code in design.CODES:
        return [design.step(session, name, typed)]
    if (
        code in ("JOIN", "PIVOT", "TRANSFORM", "LANDMARKS")
        and " --" in f" {typed}"
        and not _reads(typed)
    ):
        return _from_flags(session, [f"--{name}", *split_words(typed)])
    if code not in questions.QUESTIONS:
        step = roles.with_role(session, name, typed) if typed else roles.ask_role(session, name)
        if code == "OCCASION" and session.node is Node.STUDY:
            return with_new_outcomes(session.study, step)
        return [step]
    if not typed:
        return [questions.QUESTIONS[code](session)]
    match code:
        case "WHERE":
            return [steps.Where(_unwrapped(typed))]
        case "DERIVE":
            return [steps.Derive(_unwrapped(typed))]
        case "RECODE":
            return [parse_recoding(_unwrapped(typed), session.study.columns)]
        case "JOIN":
            return [questions.join(session, typed)]
        case "PIVOT":
            return [questions.pivot(session, typed)]
    return _from_flags(session, [f"--{name}={typed}"])


def _retraced(session: Session, typed: str) -> steps.Retraced:
    def parse(answer: str) -> steps.Retraced:
        return retracing.step_for(session.study, unquoted(answer))

    if typed:
        return parse(typed)
    recognised = session.study.rows_for("Matching retracings").axes.retraced
    question = "Which sheet or file holds the repeat tracings? (or none)"
    return session.dialogue.ask(question, parse, default=recognised or "none")


def _reads(typed: str) -> bool:
    """Whether the flags after a file's name say only how to read it."""
    flags = {word.partition("=")[0] for word in typed.split() if word.startswith("--")}
    return flags <= {option.flag for option in READING}


def _unwrapped(text: str) -> str:
    """Without the quotes that a shell would need around it."""
    return text[1:-1] if text.count('"') == 2 and text[0] == text[-1] == '"' else text


def _from_flags(session: Session, words: list[str]) -> list[steps.Step]:
    request = request_of(parse_options((*ROLES, *DESIGN, *PREPARATION), words, "prepare"))
    while True:
        planner = Planner(session.study)
        try:
            planner.follow(request)
        except CellError as error:
            mend_cell(session, error)
        else:
            return [_with_checksum(step) for step in planner.steps]


def _with_checksum(step: steps.Step) -> steps.Step:
    if not isinstance(step, steps.Join):
        return step
    file = journal.absolute(step.file)
    return replace(step, file=file, sha256={file: journal.checksum(file)})
