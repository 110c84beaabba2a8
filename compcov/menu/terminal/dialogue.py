"""Questions and menus, with what works at every one: Enter, ?, back and STOP."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

from rich.cells import cell_len
from rich.text import Text as StyledLine

from compcov.errors import CompcovError
from compcov.menu.terminal.prompts import Completing
from compcov.menu.terminal.screen import Screen
from compcov.names import find, fold, matches
from compcov.render import lines as text

T = TypeVar("T")
Action = Callable[[], str]  # does what was chosen, and returns the event for the flowchart
KEYS = "Enter takes the [default]. ? explains, back goes back, STOP leaves, Tab completes."
CANCELLED = "Cancelled; your work is kept. STOP or Ctrl-D leaves."

_CHOICE = "Your choice"
_ROOM_TO_ANSWER = 12  # columns; a question that leaves fewer gets a line to itself
_MOST_DIGITS = 5  # a longer number is no entry's, and is looked up as a name
_NUMBER_WIDTH = 3  # an entry's number, and the space after it
_GAP = "  "  # between an entry's code and its title


class Stop(Exception):
    """The user leaves the program."""


class Back(Exception):
    """The user wants the previous question."""


class Jump(Exception):
    """The user answered with a code that works anywhere, and leaves the question for it."""

    def __init__(self, action: Action) -> None:
        self.action = action


class Entry(NamedTuple):
    """`lacking` says why it cannot be chosen now. `heading` starts a new part of the menu."""

    code: str
    title: str
    help: str = ""
    aliases: Sequence[str] = ()
    lacking: str | None = None
    heading: str = ""


class Dialogue:
    """`back` reruns the present node in silence, with all but the last of its answers."""

    def __init__(self, screen: Screen) -> None:
        self.screen = screen
        self._answers: list[str] = []
        self._repeat: list[str] = []
        self.elsewhere: Callable[[str], Action | None] = lambda answer: None

    @property
    def under_way(self) -> bool:
        return bool(self._answers)

    def forget(self) -> None:
        """The answers so far have had their effect, and `back` no longer returns to them."""
        self._answers = []
        self._repeat = []
        self.screen.muted = False

    def unsay(self) -> None:
        """The last answer led nowhere, and is asked for again."""
        del self._answers[-1:]

    def rewind(self) -> bool:
        """False if there is no earlier question in this node."""
        answers = self._answers
        self.forget()
        self._repeat = answers[:-1]
        self.screen.muted = bool(self._repeat)
        return bool(answers)

    def ask(
        self,
        question: str,
        parse: Callable[[str], T],
        *,
        default: str = "",
        shown: str | None = None,
        help: str | Callable[[], None] = "",
        completing: Completing | None = None,
    ) -> T:
        """Ask until `parse` accepts. `shown` words a default that is empty or long."""
        completing = completing or Completing()
        label = text.printable(default if shown is None else shown)
        prompt = text.printable(question) + (f" [{label}]" if label else "")
        while True:
            answer = self._answer(prompt, completing)
            word = answer.strip().lower()
            if word in ("stop", "quit", "exit"):
                raise Stop
            if word == "back":
                raise Back
            if word in ("?", "help"):
                self._explain(help or question)
                continue
            typed = answer if completing.tabs else answer.strip()
            try:
                value = parse(typed if word else default)
            except CompcovError as error:
                action = self.elsewhere(answer.strip()) if word else None
                if action:
                    raise Jump(action) from None
                self.screen.refusal(error)
            else:
                self._answers.append(answer)
                return value

    def _explain(self, help: str | Callable[[], None]) -> None:
        if isinstance(help, str):
            self.screen.say(help)
        else:
            help()
        self.screen.say(KEYS)

    def _answer(self, prompt: str, completing: Completing) -> str:
        if self._repeat:
            answer = self._repeat.pop(0)
            self.screen.muted = bool(self._repeat)
            return answer
        if cell_len(prompt) > self.screen.width - _ROOM_TO_ANSWER:
            self.screen.say(prompt)
            prompt = ""
        return self.screen.read(f"{prompt} > ".lstrip(), completing)

    def confirm(self, question: str, default: bool, help: str = "") -> bool:
        def parse(answer: str) -> bool:
            if answer.lower() in ("y", "yes", "o", "oui"):
                return True
            if answer.lower() in ("n", "no", "non"):
                return False
            raise CompcovError("Answer yes or no.")

        words = Completing(("yes", "no"))
        return self.ask(
            question, parse, default="yes" if default else "no", help=help, completing=words
        )

    def choose(
        self,
        title: str,
        entries: Sequence[Entry],
        default: str | None = None,
        *,
        prompt: str = _CHOICE,
    ) -> str:
        """The code of the entry chosen."""
        return self.menu(title, entries, lambda entry: entry.code, default=default, prompt=prompt)

    def menu(
        self,
        title: str,
        entries: Sequence[Entry],
        chosen: Callable[[Entry], T],
        *,
        default: str | None = None,
        otherwise: Callable[[str], T | None] = lambda answer: None,
        completing: Completing | None = None,
        brief: bool = False,
        instead: Sequence[Entry] = (),
        prompt: str = _CHOICE,
    ) -> T:
        """`otherwise` may accept an answer that is no entry. `brief` shows the codes alone.

        A few entries may be shown `instead`, without numbers: those keep their meaning.
        """
        codes = [entry.code for entry in entries]

        def parse(answer: str) -> T:
            entry = _entry(answer, entries)
            if entry is None:
                other = otherwise(answer)
                if other is not None:
                    return other
                entry = entries[find(answer, codes, "choice")]
            if entry.lacking:
                raise CompcovError(f"{entry.code} cannot be chosen now: it {entry.lacking}.")
            return chosen(entry)

        def explain() -> None:
            self.screen.page(self._entry_lines(entries, explained=True))

        lines = self._few_lines(instead) if instead else self._menu_lines(title, entries, brief)
        self.screen.write([StyledLine(), *lines])
        completing = completing or Completing()
        words = list(dict.fromkeys([*codes, *completing.words]))
        return self.ask(
            prompt,
            parse,
            default=default or codes[0],
            help=explain,
            completing=completing._replace(words=words),
        )

    def _few_lines(self, entries: Sequence[Entry]) -> list[StyledLine]:
        width, code_width = self.screen.width, max(len(entry.code) for entry in entries)
        lines = text.paragraph("What next?", width, "bold underline")
        for entry in entries:
            lines += _lay_out(entry, "", code_width, width, explained=False)
        return lines

    def _menu_lines(self, title: str, entries: Sequence[Entry], brief: bool) -> list[StyledLine]:
        width = self.screen.width
        if brief:
            usable = " ".join(entry.code for entry in entries if not entry.lacking)
            return text.paragraph(f"{title}: {usable} (? lists them)", width, "bold")
        lines = text.paragraph(title, width, "bold underline")
        for section in self._entry_lines(entries, explained=False):
            lines += section
        return lines

    def _entry_lines(self, entries: Sequence[Entry], *, explained: bool) -> list[list[StyledLine]]:
        """The lines of each entry, with the titles aligned."""
        width = self.screen.width
        code_width = min(max(cell_len(entry.code) for entry in entries), width // 3)
        return [
            _lay_out(entry, number, code_width, width, explained)
            for number, entry in enumerate(entries, 1)
        ]


def _lay_out(
    entry: Entry, number: int | str, code_width: int, width: int, explained: bool
) -> list[StyledLine]:
    code = text.printable(entry.code)
    padding = " " * (code_width - cell_len(code))
    lead = f"{number:>2} {code}{padding}{_GAP}"
    margin = _NUMBER_WIDTH + code_width + len(_GAP)
    title = f"{entry.title} ({entry.lacking})" if entry.lacking else entry.title
    parts = text.wrap(title, width - margin)
    if explained and entry.help:
        parts += text.wrap(entry.help, width - margin)
    style = "dim" if entry.lacking else ""
    first = StyledLine(lead + parts[0], style)
    if not entry.lacking:
        first.stylize("bold", _NUMBER_WIDTH, len(lead))
    rest = [StyledLine(" " * margin + part, style) for part in parts[1:]]
    heading = text.paragraph(entry.heading, width, "bold") if entry.heading else []
    return [*heading, first, *rest]


def _entry(answer: str, entries: Sequence[Entry]) -> Entry | None:
    positions = matches(answer, [entry.code for entry in entries])
    if positions:
        return entries[positions[0]]
    if answer.isascii() and answer.isdigit() and len(answer) <= _MOST_DIGITS:
        if not 1 <= int(answer) <= len(entries):
            raise CompcovError(f"The numbers here run from 1 to {len(entries)}.")
        return entries[int(answer) - 1]
    return next((entry for entry in entries if fold(answer) in entry.aliases), None)
