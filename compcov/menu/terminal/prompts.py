"""Reading one answer: with completion and a toolbar on a terminal, else from standard input."""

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
    """What Tab does: complete these words, or paths too, or type a tab into a row of data."""

    words: Sequence[str] = ()
    paths: bool = False
    tabs: bool = False


class Reader(Protocol):
    def __call__(self, prompt: str, completing: Completing) -> str:
        """Raises EOFError at the end of the input, and KeyboardInterrupt on Ctrl-C."""


def read_piped(prompt: str, completing: Completing) -> str:
    print(prompt, end="", flush=True)
    raw = sys.stdin.buffer.readline() if sys.stdin else b""
    try:
        line = raw.decode("utf-8-sig")
    except UnicodeDecodeError:
        line = raw.decode("cp1252", "replace")
    if not (sys.stdin and sys.stdin.isatty()):
        print("".join(c if c.isprintable() else " " for c in line).rstrip())
    if not raw:
        raise EOFError
    return line.rstrip("\r\n")


class _Completer(Completer):
    def __init__(self) -> None:
        self.completing = Completing()

    def get_completions(
        self, document: Document, complete_event: CompleteEvent
    ) -> Iterable[Completion]:
        text = document.text_before_cursor
        item = text.rpartition(",")[2].lstrip()
        # The whole item, or else its last word, as in "all but se".
        for stem in dict.fromkeys([item, item.rpartition(" ")[2]]):
            if found := [
                w for w in self.completing.words if w.casefold().startswith(stem.casefold())
            ]:
                yield from (Completion(word, -len(stem)) for word in found)
                break
        if self.completing.paths and item:
            for path in PathCompleter(expanduser=True).get_completions(
                Document(item), complete_event
            ):
                yield Completion(
                    path.text + "/" * path.display_text.endswith("/"), display=path.display
                )


class TerminalReader:
    def __init__(self, toolbar: Callable[[], str]) -> None:
        self._completer, keys = _Completer(), KeyBindings()

        @keys.add("tab", filter=Condition(lambda: self._completer.completing.tabs))
        def _type_tab(event: KeyPressEvent) -> None:
            event.current_buffer.insert_text("\t")

        @keys.add("tab", filter=Condition(lambda: not self._completer.completing.tabs))
        def _complete(event: KeyPressEvent) -> None:
            buffer = event.current_buffer
            found = list(self._completer.get_completions(buffer.document, CompleteEvent()))
            if len(found) == 1:
                buffer.apply_completion(found[0])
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
        self._session.app.erase_when_done = prompt.startswith("--")  # the pager's leaves no trace
        return self._session.prompt(prompt)
