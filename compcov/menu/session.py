"""One run of the menus: where it is, what it has found, and its journal."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from compcov.menu.flowchart import Node
from compcov.menu.journal import Journal, unfinished
from compcov.menu.state import State
from compcov.menu.terminal.dialogue import Dialogue
from compcov.menu.terminal.prompts import Reader, TerminalReader, read_piped
from compcov.menu.terminal.screen import Screen, on_a_terminal
from compcov.render.console import showing_progress
from compcov.render.lines import printable

if TYPE_CHECKING:
    from compcov.menu.steps import Outcome
    from compcov.render.document import Document
    from compcov.stats.description.outliers import Outlier


class Session:
    def __init__(self, reader: Reader | None = None) -> None:
        interactive = reader is None and on_a_terminal()
        self.screen = Screen(
            reader or (TerminalReader(self.toolbar) if interactive else read_piped), interactive
        )
        self.dialogue = Dialogue(self.screen)
        self.journal, self.resumable = Journal(), unfinished()
        self.node, self.state = Node.LECT, State()
        self.history: list[tuple[Node, State]] = []
        self.outcomes: list[Outcome] = []  # going back does not take these away
        self.returning = False  # to the same menu, which need not be listed again
        self.suggested: tuple[Outlier, ...] = ()  # those that the user asked to drop or correct
        self.design: list[str] = []  # the options of the latest linear model
        self.steps = 0

    def toolbar(self) -> str:
        place = f"{self.node.value} | ? help"
        about = printable(self.state.summary())[: max(self.screen.width - len(place) - 5, 0)]
        return f" {about} | {place}" if about else f" {place}"

    def take(self, do: str, label: str = "Working", **details: Any) -> None:
        """Carry out a step and record it. If it fails or is cancelled, nothing has changed."""
        from compcov.menu import steps

        step = {"step": self.steps + 1, "after": self.state.step, "do": do, **details}
        with showing_progress(label):
            state, outcome = steps.apply(self.state, step)
        self.record(step, state, outcome)

    def record(self, step: dict[str, Any], state: State, outcome: Outcome | None) -> None:
        self.state, self.steps = state, max(self.steps, step["step"])
        self.outcomes += [outcome] if outcome else []
        self.dialogue.forget()
        if problem := self.journal.append(step):
            self.screen.caution(problem)

    def show(self, document: Document) -> None:
        from compcov.render.terminal import sections

        self.screen.page(sections(document, self.screen.width))
