"""Reading one answer: with completion and a toolbar on a terminal, else from standard input."""

import locale
import sys
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, Protocol

from prompt_toolkit import PromptSession
from prompt_toolkit.completion import CompleteEvent, Completer, Completion, PathCompleter
from prompt_toolkit.document import Document
from prompt_toolkit.filters import Condition
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.key_binding.bindings.completion import display_completions_like_readline
from prompt_toolkit.shortcuts import CompleteStyle


class Completing(NamedTuple):
    """What Tab does: complete these words, or paths too, or type a tab into a row of data.

    `erased`: the prompt leaves no trace once it is answered, as the pager's.
    """

    words: Sequence[str] = ()
    paths: bool = False
    tabs: bool = False
    erased: bool = False


class Reader(Protocol):
    def __call__(self, prompt: str, completing: Completing) -> str:
        """Raises EOFError at the end of the input, and KeyboardInterrupt on Ctrl-C."""


def read_piped(prompt: str, completing: Completing) -> str:
    print(prompt, end="", flush=True)
    raw = sys.stdin.buffer.readline() if sys.stdin else b""
    try:
        line = raw.decode("utf-8-sig")
    except UnicodeDecodeError:
        line = raw.decode(locale.getencoding() if sys.platform == "win32" else "cp1252", "replace")
    if not (sys.stdin and sys.stdin.isatty()):
        print("".join(letter if letter.isprintable() else " " for letter in line).rstrip())
    if not raw:
        raise EOFError
    return line.rstrip("\r\n")


class _Completer(Completer):
    def __init__(self) -> None:
        self.completing = Completing()

    def get_completions(
        self, document: Document, complete_event: CompleteEvent
    ) -> Iterable[Completion]:
        item = document.text_before_cursor.rpartition(",")[2].lstrip()
        yield from _words(item, self.completing.words)
        if self.completing.paths and item:
            yield from _paths(item, complete_event)


def _words(item: str, words: Sequence[str]) -> list[Completion]:
    """Words that complete the whole item, or else its last word, as in "all but se"."""
    last_word = item.rpartition(" ")[2]
    for stem in (item, last_word):
        matching = [word for word in words if word.casefold().startswith(stem.casefold())]
        if matching:
            return [Completion(word, -len(stem)) for word in matching]
    return []


def _paths(item: str, event: CompleteEvent) -> Iterable[Completion]:
    for path in PathCompleter(expanduser=True).get_completions(Document(item), event):
        # prompt_toolkit shows a folder with its slash, but does not type the slash.
        slash = "/" if path.display_text.endswith("/") else ""
        yield Completion(path.text + slash, display=path.display)


class TerminalReader:
    def __init__(self, toolbar: Callable[[], str]) -> None:
        self._completer = _Completer()
        keys = KeyBindings()

        @keys.add("tab", filter=Condition(lambda: self._completer.completing.tabs))
        def _type_tab(event: KeyPressEvent) -> None:
            event.current_buffer.insert_text("\t")

        @keys.add("tab", filter=Condition(lambda: not self._completer.completing.tabs))
        def _complete(event: KeyPressEvent) -> None:
            buffer = event.current_buffer
            completions = list(self._completer.get_completions(buffer.document, CompleteEvent()))
            if len(completions) == 1:
                buffer.apply_completion(completions[0])
            else:
                display_completions_like_readline(event)

        self._session = PromptSession[str](
            completer=self._completer,
            complete_style=CompleteStyle.READLINE_LIKE,
            complete_while_typing=False,
            reserve_space_for_menu=0,
            key_bindings=keys,
            bottom_toolbar=toolbar,
        )

    def __call__(self, prompt: str, completing: Completing) -> str:
        self._completer.completing = completing
        self._session.app.erase_when_done = completing.erased
        return self._session.prompt(prompt)
