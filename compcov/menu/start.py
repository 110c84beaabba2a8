"""The first question of the menus. It is put before NumPy is loaded, so that it comes at once."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from compcov import lazy
from compcov.data.readers.options import ReadOptions
from compcov.data.samples import PREFIX, SAMPLES
from compcov.files import user_path
from compcov.menu.flowchart import Node
from compcov.menu.terminal.dialogue import CANCELLED, KEYS, Back, Dialogue, Entry, Stop
from compcov.menu.terminal.prompts import Completing, Reader
from compcov.menu.terminal.screen import Screen
from compcov.names import matches
from compcov.study import journal_files
from compcov.version import __version__


class Source(NamedTuple):
    """An entry of LECT. For FILE, `typed` is the path if that was the answer."""

    code: str
    typed: str = ""


def start(
    files: Sequence[str] = (), options: ReadOptions | None = None, reader: Reader | None = None
) -> None:
    screen = Screen(reader)
    dialogue, resumable = Dialogue(screen), journal_files.unfinished()
    screen.toolbar = lambda: f" {Node.LECT.value} | ? help"
    screen.say(f"compcov {__version__}: how do your groups differ?", "bold")
    screen.say(KEYS.replace(", Tab completes", ""))
    if resumable:
        which = "Your last run" if _is_latest(resumable) else f"Your run of {_day(resumable)}"
        how = "Type back, then RESUME," if files else "Choose RESUME"
        screen.caution(f"{which} did not reach STOP. {how} to take it up again.")
    if files:
        lazy.later_menus().run_on_files(dialogue, resumable, files, options)
    elif source := _first_answer(dialogue, resumable):
        lazy.later_menus().run_from(dialogue, resumable, source)


def _first_answer(dialogue: Dialogue, resumable: Path | None) -> Source | None:
    while True:
        try:
            return ask_source(dialogue, resumable, begun=False, has_data=False)
        except Back:
            dialogue.screen.say("This is the start. STOP leaves.")
        except KeyboardInterrupt:
            dialogue.screen.caution(CANCELLED)
        except (Stop, EOFError):
            return None


def _is_latest(journal: Path) -> bool:
    return journal_files.journals()[-1:] == [journal]


def _day(journal: Path) -> str:
    try:
        return f"{datetime.fromtimestamp(journal.stat().st_mtime):%Y-%m-%d %H:%M}"
    except OSError:
        return "another day"


def ask_source(
    dialogue: Dialogue, resumable: Path | None, *, begun: bool, has_data: bool
) -> Source:
    entries = [
        Entry(
            "FILE",
            "Read a file: CSV, Excel, SPSS, SAS, Stata...",
            "Rows of individuals, or matrices; compcov tells which. You can also type its path "
            "here.",
            ("open",),
        ),
        Entry(
            "SAMPLE",
            "Try one of the sample data sets",
            "The 1989 paper's example is the first.",
            ("samples",),
        ),
        Entry(
            "KEYBOARD",
            "Type or paste rows or matrices",
            "A block copied from a spreadsheet works.",
            ("type", "paste"),
        ),
        Entry(
            "SIMULATE",
            "Draw normal groups at random",
            "Under a model, or from your own means and matrices.",
            ("simulator", "sim"),
        ),
        Entry(
            "PREVIOUS",
            "Take up the data of the previous treatment",
            lacking=None if has_data else "needs earlier data",
        ),
        Entry(
            "JOURNAL", "See, turn off or delete the journals of your runs", aliases=("journals",)
        ),
    ]
    if resumable:
        instead = ", in place of this one" if begun else ""
        entries.append(Entry("RESUME", f"Resume the run that was cut short{instead}"))

    def otherwise(answer: str) -> Source | None:
        if matches(answer, list(SAMPLES)) and not user_path(answer).exists():
            return Source("FILE", PREFIX + answer)
        path = answer.partition(" --")[0]  # reading options may follow it
        return Source("FILE", answer) if set(path) & set("./\\:") else None

    return dialogue.menu(
        "LECT: where are the data?",
        entries,
        lambda entry: Source(entry.code),
        default="RESUME" if resumable and not begun and _is_latest(resumable) else "SAMPLE",
        otherwise=otherwise,
        completing=Completing(paths=True),
    )
