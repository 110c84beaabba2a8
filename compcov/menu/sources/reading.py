"""Reading files in the menus."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from compcov.analyses.common.arguments import parse_options, split_words
from compcov.analyses.common.data_options import PAIRED, READING, read_options
from compcov.analyses.common.options import wholes
from compcov.data.readers.arranging import filling
from compcov.data.readers.matrices.unlabelled import NoSizesError
from compcov.data.readers.options import ReadOptions
from compcov.data.samples import PREFIX, SAMPLES
from compcov.errors import AmbiguousError, CompcovError
from compcov.files import is_windows_path, user_path
from compcov.menu.session import Session
from compcov.menu.sources.preview import show_data
from compcov.menu.terminal.dialogue import Entry
from compcov.menu.terminal.prompts import Completing
from compcov.names import choose, listing
from compcov.study import journal, steps

T = TypeVar("T")

_DATA_ENDINGS = (
    ".csv",
    ".tsv",
    ".xlsx",
    ".xls",
    ".ods",
    ".sav",
    ".sas7bdat",
    ".dta",
    ".parquet",
    ".tps",
    ".nts",
)
_MEANINGS = {
    "encoding": {
        "cp1252": "Windows, Western Europe",
        "mac_roman": "Mac, Western Europe",
        "cp1250": "Windows, Central Europe",
        "cp1251": "Windows, Cyrillic",
        "cp850": "DOS",
        "gbk": "Chinese",
        "cp932": "Japanese",
        "cp949": "Korean",
    },
    "decimal": {"point": "1.234 is a little over one", "comma": "1,234 is a little over one"},
    "sheet": {"all": "those that belong together, as groups or as visits"},
}


def unquoted(answer: str) -> str:
    """A path as a file manager pastes it: perhaps in quotes, or with its signs escaped."""
    answer = answer.strip()
    if answer.startswith(("& '", '& "')):  # dragged into PowerShell
        answer = answer[2:].replace("''", "'")
    if len(answer) > 1 and answer[0] == answer[-1] and answer[0] in "\"'":
        return answer[1:-1].replace("'\\''", "'")
    if is_windows_path(answer) or _is_file(answer):
        return answer
    return re.sub(r"\\(\W)", r"\1", answer)


def _is_file(path: str) -> bool:
    try:
        return user_path(path).is_file()
    except OSError:
        return False


def files_in(answer: str) -> tuple[list[str], ReadOptions]:
    """One path, or several with commas between them; then any reading options."""
    options = ReadOptions()
    if " --" in answer and not _is_file(unquoted(answer)):
        answer, _, flags = answer.partition(" --")
        options = read_options(
            parse_options((*READING, PAIRED), split_words(f"--{flags}"), "describe")
        )
    several = [unquoted(part) for part in answer.split(",")]
    return several if all(map(_is_file, several)) else [unquoted(answer)], options


def _latest_data_file() -> str:
    try:
        data_files = [path for path in Path().iterdir() if path.suffix.lower() in _DATA_ENDINGS]
        # Beside a workbook that is open, Excel keeps a hidden file whose name starts with ~$.
        data_files = [path for path in data_files if not path.name.startswith("~$")]
        return max(data_files, key=lambda path: path.stat().st_mtime).name
    except (OSError, ValueError):
        return f"{PREFIX}orthodontic"


def ask_file(session: Session) -> str:
    while True:
        paths, options = session.dialogue.ask(
            "Which file? (Tab completes)",
            files_in,
            default=_latest_data_file(),
            help="Type its path or drag it here. For one file a group, put commas between them. "
            "Reading options may follow, as in study.xlsx --sheet 2.",
            completing=Completing(paths=True),
        )
        try:
            return read_files(session, paths, options)
        except CompcovError as error:
            session.dialogue.unsay()
            session.screen.refusal(error)


def ask_sample(session: Session) -> str:
    entries = [Entry(name, sample.title) for name, sample in SAMPLES.items()]
    return read_files(session, [PREFIX + session.dialogue.choose("Which sample?", entries)])


def read_files(session: Session, paths: Sequence[str], options: ReadOptions | None = None) -> str:
    sums = {journal.absolute(path): journal.checksum(path) for path in paths}
    return take_data(session, steps.Read(tuple(sums), sums, options or ReadOptions()))


def take_data(session: Session, step: steps.Read | steps.Typed) -> str:
    def read(options: ReadOptions) -> None:
        session.take(replace(step, options=options), label="Reading")

    _, options = unambiguously(session, read, step.options)
    if columns := _to_fill(session, options):
        read(replace(options, fill_down=",".join(columns)))
    return show_data(session)


def _to_fill(session: Session, options: ReadOptions) -> list[str]:
    """The columns whose labels hold for the blank cells under them."""
    table = session.study.table
    # A script of answers does not expect the question.
    if table is None or options.fill_down or not session.screen.interactive:
        return []
    names = filling.unfilled(table)
    if not names:
        return []
    session.screen.caution(
        f"In {listing(names)} each label stands once, with blank cells under it."
    )
    return names if session.dialogue.confirm("Does it hold for those rows too?", True) else []


def unambiguously(
    session: Session, read: Callable[[ReadOptions], T], options: ReadOptions
) -> tuple[T, ReadOptions]:
    """Read, asking about whatever is ambiguous. Returns the options that it took, too."""
    while True:
        try:
            return read(options), options
        except NoSizesError as error:
            if not session.screen.interactive:
                raise
            session.screen.caution(error.note.fact)
            options = _with_sizes(session, options)
        except AmbiguousError as ambiguity:
            if ambiguity.option == "sheet" and session.screen.interactive:
                return _from_sheets(session, read, options, ambiguity.choices)
            session.screen.caution(ambiguity.problem)
            if ambiguity.option == "header":
                named = session.dialogue.confirm("Does it hold the columns' names?", True)
                options = replace(options, header=int(ambiguity.choices[0]) if named else 0)
            else:
                meanings = _MEANINGS.get(ambiguity.option, {})
                entries = [Entry(choice, meanings.get(choice, "")) for choice in ambiguity.choices]
                choice = session.dialogue.choose(f"Which {ambiguity.option}?", entries)
                options = read_options(vars(options) | {ambiguity.option: choice})


def _from_sheets(
    session: Session, read: Callable[[ReadOptions], T], options: ReadOptions, choices: Sequence[str]
) -> tuple[T, ReadOptions]:
    titles = [title for title in choices if title != "all"]

    def parse(answer: str) -> str:
        if answer.lower() == "all" and "all" in choices:
            return "all"
        return ",".join(titles[j] for j in choose(answer, titles, "sheet"))

    session.screen.heading("Which sheets hold the study?")
    session.screen.say(listing((f"({i}) {title}" for i, title in enumerate(titles, 1)), 30) + ".")
    sheet = session.dialogue.ask(
        "Sheets",
        parse,
        default="all" if "all" in choices else titles[0],
        shown="those that belong together" if "all" in choices else None,
        help="Numbers or names, with commas between them. Sheets may be groups, or visits of the "
        "same patients. By default, those of notes or of repeat tracings are set aside.",
        completing=Completing(titles),
    )
    return unambiguously(session, read, replace(options, sheet=sheet))


def _with_sizes(session: Session, options: ReadOptions) -> ReadOptions:
    return session.dialogue.ask(
        "How many individuals has each group?",
        lambda answer: replace(options, sizes=tuple(wholes(answer))),
        help="One size for each matrix, in order, as in 50,40. If the rows are individuals after "
        "all, go back and add --header and its line, or 0, after the file's name.",
    )
