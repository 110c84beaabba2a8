"""The plain questions behind each step of a preparation."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from compcov.analyses.common.options import whole
from compcov.data.dataset import CellError, Dataset
from compcov.data.readers.options import ReadOptions
from compcov.errors import CompcovError
from compcov.menu.preparing.roles import roles_on_offer
from compcov.menu.session import Session
from compcov.menu.sources import reading
from compcov.menu.terminal.dialogue import Entry
from compcov.menu.terminal.prompts import Completing
from compcov.names import listing, matches
from compcov.study import choosing, expressions, guessing, headers, journal, steps
from compcov.study.preparation import joining, recoding
from compcov.study.preparation.landmarks import likely_dimensions
from compcov.study.request import TRANSFORMS, Planner, Request, reduce_step

_OPERATORS = "+ - * / ^, log, sqrt, abs and exp"


def _table(session: Session) -> Dataset:
    return session.study.rows_for("This")


def _tried(session: Session, step: steps.Step) -> steps.Step:
    """A step that would fail is asked for again. A faulty cell is asked about when it is taken."""
    with suppress(CellError):
        session.state.after(step, 0)
    return step


def _column(session: Session, question: str, default: str | None, help: str = "") -> str:
    columns = _table(session).names

    def parse(answer: str) -> str:
        return choosing.one_column(answer, columns, "needed")

    return session.dialogue.ask(
        question, parse, default=default or "", help=help, completing=Completing(columns)
    )


def where(session: Session) -> steps.Step:
    table = _table(session)
    return session.dialogue.ask(
        "Keep the rows where (as in age >= 12 and sex == 'F')",
        lambda answer: _tried(session, steps.Where(answer)),
        help="Compare with == != < <= > >=, or use in ('a', 'b') and missing(column). Combine with "
        f"and, or and not. Labels go between quotes. The columns: {listing(table.names, 40)}.",
        completing=Completing([*table.names, "and", "or", "not", "in"]),
    )


def derive(session: Session) -> steps.Step:
    columns = _table(session).names

    def new_name(answer: str) -> str:
        if "=" in answer:  # the whole formula at once
            _tried(session, steps.Derive(answer))
        elif not answer or "`" in answer or answer in columns:
            raise CompcovError("Give a name that no column has yet, such as ANB.")
        return answer

    name = session.dialogue.ask("The new column's name", new_name, help="Such as ANB, or ratio.")
    if "=" in name:
        return steps.Derive(name)
    return session.dialogue.ask(
        f"{name} = (as in SNA - SNB)",
        lambda answer: _tried(session, steps.Derive(f"`{name}` = {answer}")),
        help=f"Use {_OPERATORS}; left(ID, 6) and part(ID, '_', 2) take a piece of a label. A "
        f"condition gives yes or no. The columns: {listing(columns, 40)}.",
        completing=Completing([*columns, *expressions.FUNCTIONS]),
    )


def recode(session: Session) -> steps.Step:
    table = _table(session)
    default = next(iter(guessing.group_candidates(table)), None)
    name = _column(session, "Whose labels shall change?", default)
    labels = table.column(name).categories()[1]
    session.screen.say(f"{name} has: {listing(labels, 30)}.")
    return session.dialogue.ask(
        "The changes (as in m=M, f=F)",
        lambda answer: _tried(session, steps.Recode(name, recoding.parse_changes(answer))),
        help="old=new, with commas between the changes. Labels that get one name are merged, and "
        "NA makes one missing. Quote a label that holds a comma.",
        completing=Completing(labels[:2000]),
    )


def join(session: Session, typed: str = "") -> steps.Step:
    def existing(answer: str) -> tuple[str, ReadOptions]:
        (file, *others), options = reading.files_in(answer)
        if others or not answer:
            raise CompcovError("Name one file.")
        journal.checksum(file)
        return journal.absolute(file), options

    if typed:
        file, options = existing(typed)
    else:
        help = "A table with one row for each subject, and a column that both tables have."
        paths = Completing(paths=True)
        file, options = session.dialogue.ask("Which file?", existing, help=help, completing=paths)
    other, options = reading.unambiguously(session, partial(joining.read_table, file), options)
    table, sums = _table(session), {file: journal.checksum(file)}

    def keyed(answer: str) -> steps.Step:
        on, keys = joining.key_columns(answer, table, other)
        return _tried(session, steps.Join(file, on, keys, sums, options, other))

    session.screen.say(f"{other.source} has {listing(other.names)}.")
    shared = [name for name in table.names if matches(name, other.names)]
    return session.dialogue.ask(
        "Which column tells the rows that belong together?",
        keyed,
        default=next(filter(headers.names_subject, shared), shared[0] if shared else ""),
        help="If its names differ, give yours first, as in ID=Patient. Commas part several.",
        completing=Completing([*table.names, *other.names]),
    )


def pivot(session: Session, typed: str = "") -> steps.Step:
    table = _table(session)
    named = next(filter(headers.names_subject, table.names), None)
    subject = session.study.roles.subject
    if not (typed and subject):
        subject = _column(session, "Which column says whose value it is?", subject or named)
    if typed:
        return choosing.pivot(session.study, typed, subject)
    offered = roles_on_offer(session).occasion
    texts = [column.name for column in table.columns if column.kind == "text"]
    measure = _column(session, "Which column names the measure?", offered or (texts or [""])[-1])
    numeric = guessing.default_variables(table, [subject, measure])
    value = _column(session, "Which column holds its value?", numeric[-1] if numeric else None)
    return steps.Pivot(measure, value, subject)


def transform(session: Session) -> steps.Step:
    entries = [
        Entry("log", "Natural logarithms, for sizes that vary more as they grow"),
        Entry("standardize", "Mean 0 and standard deviation 1, for mixed units"),
        Entry("none", "The numbers as they are"),
        Entry("log-shape", "Without size: each length's ratio to the individual's size"),
        Entry("burnaby", "Without size: project out the first axis within the groups"),
        Entry("allometry", "Without size: what is left beside the slopes on size"),
    ]
    return steps.Transform(TRANSFORMS[session.dialogue.choose("On which scale?", entries)])


def reduce(session: Session) -> steps.Step:
    return session.dialogue.ask(
        "How many principal components? (rank keeps everything; none undoes it)",
        lambda answer: _tried(session, reduce_step(answer)),
        default="rank",
        help="The analyses then work on the components, and their axes are mapped back.",
    )


def landmarks(session: Session) -> steps.Step:
    return session.dialogue.ask(
        "In how many dimensions?",
        lambda answer: _tried(
            session, Planner(session.study).coordinates(Request(), whole(answer))
        ),
        default=str(likely_dimensions(_table(session)) or 2),
        help="The specimens are then superimposed, and every analysis works on their shapes.",
    )


QUESTIONS: dict[str, Callable[[Session], steps.Step]] = {
    "WHERE": where,
    "DERIVE": derive,
    "RECODE": recode,
    "JOIN": join,
    "PIVOT": pivot,
    "TRANSFORM": transform,
    "REDUCE": reduce,
    "LANDMARKS": landmarks,
}
