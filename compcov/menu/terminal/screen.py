"""Output that waits before it scrolls out of sight, and the answers that are still to be used."""

import sys
from collections import deque
from collections.abc import Iterable

from rich.text import Text as Line

from compcov.errors import CompcovError
from compcov.menu.terminal.prompts import Completing, Reader
from compcov.notes import FrontEnd, worded
from compcov.render import lines as text
from compcov.render.console import open_console, show

_MORE = "-- Enter for more, q to skip -- "
_NEXT = "-- Enter for the next step, q to skip to the end -- "


class Screen:
    def __init__(self, reader: Reader, interactive: bool) -> None:
        self.console, self.reader, self.interactive = open_console(), reader, interactive
        self.pending: deque[str] = deque()  # the rest of a paste, or a code typed at the pager
        self.muted = False
        self._unread = 0  # lines since the user last answered

    @property
    def width(self) -> int:
        return max(self.console.width, 20)

    def read(self, prompt: str, completing: Completing) -> str:
        self._unread = 0
        if not self.pending:
            self.pending.extend(
                self.reader(prompt, completing).replace("\r", "\n").rstrip("\n").split("\n")
            )
        elif not completing.tabs:
            show(self.console, [Line(text.printable(prompt + self.pending[0]))])
        return self.pending.popleft()

    def say(self, words: str, style: str = "", prefix: str = "") -> None:
        self.write(text.paragraph(worded(words, FrontEnd.MENUS), self.width, style, prefix))

    def heading(self, words: str) -> None:
        self.write([Line(), *text.paragraph(words, self.width, "bold underline")])

    def caution(self, words: str) -> None:
        self.say(words, text.CAUTION, "! ")

    def refusal(self, error: CompcovError) -> None:
        self.caution(error.worded(FrontEnd.MENUS))

    def write(self, lines: list[Line]) -> None:
        """Lines that are shown whatever the user answers at a pause."""
        if not self.muted:
            if self._full(len(lines)):
                self._wait("-- Enter to go on -- ")
            self._print(lines)

    def page(self, sections: Iterable[list[Line] | None]) -> None:
        """Sections, each kept on one page if it can be. None is a pause between steps."""
        remaining = list(sections)
        while remaining and not self.muted:
            section = remaining.pop(0)
            if (section is None and self.interactive) or (section and self._full(len(section))):
                if not self._wait(_MORE if section else _NEXT):
                    # Skipping a guided analysis still leads to its conclusions.
                    last = max(
                        (i for i, own in enumerate([section, *remaining]) if own is None),
                        default=None,
                    )
                    if last is None or self.pending:
                        return
                    remaining = remaining[last:]
                    continue
            if section and self.interactive and len(section) > self._height:
                remaining.insert(0, section[self._height :])
                section = section[: self._height]
            self._print(section or [])

    @property
    def _height(self) -> int:
        return max(self.console.height - 2, 5)

    def _full(self, more: int) -> bool:
        return (
            self.interactive
            and not self.pending
            and self._unread > 3
            and self._unread + more > self._height
        )

    def _print(self, lines: list[Line]) -> None:
        if lines:
            show(self.console, lines)
            self._unread += len(lines)

    def _wait(self, prompt: str) -> bool:
        """True to go on. Anything else that is typed answers the next question."""
        self._unread = 0
        try:
            answer = self.reader(prompt[: self.width - 1], Completing()).strip()
        except KeyboardInterrupt:
            return False
        if answer.lower() not in ("", "q"):
            self.pending.append(answer)
        return not answer


def on_a_terminal() -> bool:
    return bool(sys.stdin and sys.stdin.isatty() and sys.stdout.isatty())
