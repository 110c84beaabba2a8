"""The start of the menus: the greeting and the first question, before NumPy is loaded."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

from compcov.data.readers.options import ReadOptions
from compcov.menu.first_question import Source, ask_source, is_latest
from compcov.menu.flowchart import Node
from compcov.menu.terminal.dialogue import CANCELLED, KEYS, Back, Dialogue, Stop
from compcov.menu.terminal.prompts import Reader
from compcov.menu.terminal.screen import Screen
from compcov.study import journal_files
from compcov.version import __version__


def start(
    files: Sequence[str] = (), options: ReadOptions | None = None, reader: Reader | None = None
) -> None:
    screen = Screen(reader)
    dialogue, resumable = Dialogue(screen), journal_files.unfinished()
    screen.toolbar = lambda: f" {Node.LECT.value} | ? help"
    screen.say(f"compcov {__version__}: how do your groups differ?", "bold")
    screen.say(KEYS.replace(", Tab completes", ""))
    if resumable:
        which = "Your last run" if is_latest(resumable) else f"Your run of {_day(resumable)}"
        how = "Type back, then RESUME," if files else "Choose RESUME"
        screen.caution(f"{which} did not reach STOP. {how} to take it up again.")
    source = None if files else _first_answer(dialogue, resumable)
    if not files and not source:
        return
    from compcov.menu import run  # which loads NumPy and the statistics

    if source:
        run.run_from(dialogue, resumable, source)
    else:
        run.run_on_files(dialogue, resumable, files, options)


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


def _day(journal: Path) -> str:
    try:
        return f"{datetime.fromtimestamp(journal.stat().st_mtime):%Y-%m-%d %H:%M}"
    except OSError:
        return "another day"
