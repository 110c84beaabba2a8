"""The terminal itself: its streams, and a progress line for anything slow."""

import codecs
import io
import sys
import threading
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.text import Text as Line

from compcov import progress

_DELAY = 0.6  # seconds before progress is shown


def _nearest_letters(error: UnicodeError) -> tuple[str, int]:
    """For a code page that lacks a character: the letter without its accent, or its number."""
    assert isinstance(error, UnicodeEncodeError)
    letters = unicodedata.normalize("NFKD", error.object[error.start : error.end])
    plain = "".join(c for c in letters if not unicodedata.combining(c))
    return plain.encode("ascii", "backslashreplace").decode(), error.end


def prepare_streams() -> None:
    codecs.register_error("compcov", _nearest_letters)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="compcov")


def open_console(*, stderr: bool = False) -> Console:
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False, soft_wrap=True)


def show(console: Console, lines: Iterable[Line]) -> None:
    if console.is_terminal:
        console.print(Line("\n").join(lines))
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

    def watch(tasks: list[progress.Task]) -> None:
        if finished.wait(_DELAY):
            return
        from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

        parts = TextColumn("{task.description}", markup=False), BarColumn(16), TimeElapsedColumn()
        with Progress(
            *parts,
            "Ctrl-C cancels",
            console=open_console(stderr=True),
            transient=True,
            auto_refresh=False,
            redirect_stdout=False,
            redirect_stderr=False,
        ) as bar:
            line = bar.add_task(label, total=None)
            while True:
                running, done, share = tasks.copy(), 0.0, 1.0
                # An inner task fills the share of one unit of the task around it.
                for task in (task for task in running if task.total):
                    share /= task.total or 1
                    done += task.done * share
                bar.tasks[0].total = 1 if share < 1 else None
                name = running[-1].label if running else label
                bar.update(line, completed=min(done, 0.99), description=name[:36], refresh=True)
                if finished.wait(0.12):
                    return

    with progress.listening() as tasks:
        thread = threading.Thread(target=watch, args=(tasks,), daemon=True)
        thread.start()
        try:
            yield
        finally:
            finished.set()
            thread.join()
