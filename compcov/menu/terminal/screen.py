"""Output that waits before it scrolls out of sight, and the answers that are still to be used."""

import os
import sys
from collections import deque
from collections.abc import Callable, Iterable

from rich.text import Text as StyledLine

from compcov.errors import CompcovError
from compcov.menu.terminal.prompts import Completing, Reader, TerminalReader, read_piped
from compcov.notes import FrontEnd, Note, worded
from compcov.render import lines as text
from compcov.render.console import open_console, show

_MORE = "-- Enter for more, q to skip -- "
_GO_ON = "-- Enter to go on -- "

# A smaller terminal is taken to be this large, so that a page always holds something.
_LEAST_WIDTH = 20
_LEAST_HEIGHT = 5
_PROMPT_LINES = 2  # the prompt and the toolbar
_FEW_LINES = 3  # so few unread lines are not worth a pause


class Screen:
    def __init__(self, reader: Reader | None = None) -> None:
        self.console = open_console()
        self.toolbar: Callable[[], str] = str
        self.interactive = reader is None and on_a_terminal()
        if self.interactive:
            reader = TerminalReader(lambda: self.toolbar())
        self.reader = reader or read_piped
        self.pending: deque[str] = deque()  # the rest of a paste, or a code typed at the pager
        self.muted = False
        self._unread = 0  # lines since the user last answered

    @property
    def width(self) -> int:
        return max(self.console.width, _LEAST_WIDTH)

    def read(self, prompt: str, completing: Completing) -> str:
        self._unread = 0
        if not self.pending:
            typed = self.reader(prompt, completing).replace("\r", "\n")
            self.pending.extend(typed.rstrip("\n").split("\n"))
        elif not completing.tabs:
            show(self.console, [StyledLine(text.printable(prompt + self.pending[0]))])
        return self.pending.popleft()

    def say(self, words: str, style: str = "", prefix: str = "") -> None:
        self.write(text.paragraph(worded(words, FrontEnd.MENUS), self.width, style, prefix))

    def verbatim(self, line: str) -> None:
        """A command, left for the terminal to wrap, so that it can be copied as one line."""
        self.write([])
        if not self.muted:
            line = text.printable(line)
            if self.interactive:
                line = text.padded_command(line, self.console.width)
            self.console.print(StyledLine(line), soft_wrap=True)
            self._unread += len(line) // self.width + 1

    def heading(self, words: str) -> None:
        self.write([StyledLine(), *text.paragraph(words, self.width, "bold underline")])

    def caution(self, words: str) -> None:
        self.say(words, text.CAUTION, "! ")

    def note(self, note: Note) -> None:
        if note.severity == "account":
            self.say(note)
        else:
            self.caution(note)

    def refusal(self, error: CompcovError) -> None:
        self.caution(error.worded(FrontEnd.MENUS))

    def write(self, lines: list[StyledLine]) -> None:
        """Lines that are shown whatever the user answers at a pause."""
        if not self.muted:
            if self._full(len(lines)):
                self._wait(_GO_ON)
            self._print(lines)

    def page(self, sections: Iterable[list[StyledLine]], *, whole: bool = False) -> None:
        """Sections, each kept on one page if it can be.

        If they are to be shown `whole`, a code typed at a pause waits until all have been read.
        """
        remaining, held = deque(sections), list[str]()
        while remaining and not self.muted:
            section = remaining.popleft()
            if self._full(len(section)) and not self._wait(_GO_ON if whole else _MORE):
                if not whole:
                    return
                held = list(self.pending) or held
                self.pending.clear()
            if self.interactive and len(section) > self._height:
                remaining.appendleft(section[self._height :])
                section = section[: self._height]
            self._print(section)
        if held and self._wait(_GO_ON):
            self.pending.extend(held)

    @property
    def _height(self) -> int:
        return max(self.console.height - _PROMPT_LINES, _LEAST_HEIGHT)

    def _full(self, more: int) -> bool:
        return (
            self.interactive
            and not self.pending
            and self._unread > _FEW_LINES
            and self._unread + more > self._height
        )

    def _print(self, lines: list[StyledLine]) -> None:
        if lines:
            show(self.console, lines)
            self._unread += len(lines)

    def _wait(self, prompt: str) -> bool:
        """True to go on. Anything else that is typed answers the next question."""
        self._unread = 0
        try:
            answer = self.reader(prompt[: self.width - 1], Completing(erased=True)).strip()
        except KeyboardInterrupt:
            return False
        if answer.lower() not in ("", "q"):
            self.pending.append(answer)
        return not answer


def on_a_terminal() -> bool:
    if sys.platform == "win32":  # where NUL also calls itself a terminal, but has no size
        try:
            os.get_terminal_size(sys.stdout.fileno())
        except (OSError, ValueError):
            return False
    return bool(sys.stdin and sys.stdin.isatty() and sys.stdout.isatty())
