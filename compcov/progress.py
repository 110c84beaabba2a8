"""Long computations announce their progress here; a front end may listen."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass


@dataclass(eq=False)
class Task:
    label: str
    total: float | None
    done: float = 0


_running: ContextVar[list[Task] | None] = ContextVar("running", default=None)


@contextmanager
def listening() -> Iterator[list[Task]]:
    """Yield a live list of the tasks under way, outermost first."""
    tasks: list[Task] = []
    token = _running.set(tasks)
    try:
        yield tasks
    finally:
        _running.reset(token)


@contextmanager
def task(label: str, total: float | None = None) -> Iterator[Task]:
    """Announce a piece of work. The worker adds to the task's `done`."""
    tasks = _running.get()
    if tasks is None:  # nobody is listening
        tasks = []
    current = Task(label, total)
    tasks.append(current)
    try:
        yield current
    finally:
        tasks.remove(current)


def batches(label: str, total: int, size: int) -> Iterator[slice]:
    """Slices that cover `range(total)`, reporting progress as they are used."""
    size = max(1, size)
    with task(label, total) as current:
        for start in range(0, total, size):
            current.done = start
            yield slice(start, min(start + size, total))
