"""The terminal itself: its streams, and a progress line for anything slow."""

import codecs
import io
import sys
import threading
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.text import Text as StyledLine

from compcov import progress

_DELAY = 0.6  # seconds before progress is shown, so that quick work does not flicker
_REFRESH = 0.12  # seconds between two drawings of the bar
_BAR_WIDTH = 16
_LONGEST_LABEL = 36  # with the bar and the clock, it fits 80 columns
_NEARLY_DONE = 0.99  # the bar is never full while work goes on


def _nearest_letters(error: UnicodeError) -> tuple[str, int]:
    """For a code page that lacks a character: the letter without its accent, or its number."""
    assert isinstance(error, UnicodeEncodeError)
    letters = unicodedata.normalize("NFKD", error.object[error.start : error.end])
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    plain = plain.replace("≤", "<=")
    return plain.encode("ascii", "backslashreplace").decode(), error.end


def prepare_streams() -> None:
    codecs.register_error("compcov", _nearest_letters)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="compcov")


def open_console(*, stderr: bool = False) -> Console:
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False, soft_wrap=True)


def show(console: Console, lines: Iterable[StyledLine]) -> None:
    if console.is_terminal:
        console.print(StyledLine("\n").join(lines))
    else:
        console.file.writelines(f"{line.plain}\n" for line in lines)
        console.file.flush()


@contextmanager
def showing_progress(label: str) -> Iterator[None]:
    """On a terminal, a bar on standard error for as long as the work takes."""
    if not sys.stderr.isatty():
        yield
        return
    finished = threading.Event()
    with progress.listening() as tasks:
        thread = threading.Thread(target=_watch, args=(label, tasks, finished), daemon=True)
        thread.start()
        try:
            yield
        finally:
            finished.set()
            thread.join()


def _watch(label: str, tasks: list[progress.Task], finished: threading.Event) -> None:
    """Draw the bar until the work has finished."""
    if finished.wait(_DELAY):
        return
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    with Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(_BAR_WIDTH),
        TimeElapsedColumn(),
        "Ctrl-C cancels",
        console=open_console(stderr=True),
        transient=True,
        auto_refresh=False,
        redirect_stdout=False,
        redirect_stderr=False,
    ) as bar:
        line = bar.add_task(label, total=None)
        while True:
            running = tasks.copy()
            done, measurable = _share_done(running)
            bar.tasks[0].total = 1 if measurable else None
            name = running[-1].label if running else label
            completed = min(done, _NEARLY_DONE)
            bar.update(line, completed=completed, description=name[:_LONGEST_LABEL], refresh=True)
            if finished.wait(_REFRESH):
                return


def _share_done(running: list[progress.Task]) -> tuple[float, bool]:
    """The share of the work that is done, and whether the work has steps to measure it by."""
    done = 0.0
    step = 1.0
    # An inner task fills the share of one step of the task around it.
    for task in running:
        if task.total:
            step /= task.total
            done += task.done * step
    return done, step < 1
