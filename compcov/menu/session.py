"""One run of the menus: where it is, what it has found, and its journal."""

from pathlib import Path
from typing import NamedTuple

from compcov.analyses.common.analysis import Section
from compcov.analyses.running import Outcome, run_step
from compcov.menu.flowchart import Node
from compcov.menu.terminal.dialogue import Dialogue
from compcov.names import count
from compcov.notes import FrontEnd
from compcov.render.console import showing_progress
from compcov.render.document import Document
from compcov.render.lines import printable
from compcov.render.terminal import sections
from compcov.stats import case_selection
from compcov.stats.description.outliers import Outlier
from compcov.stats.groups import variables_by_measure
from compcov.study import journal, steps
from compcov.study.journal_files import Journal
from compcov.study.state import State
from compcov.study.study import Study

_LONGEST_NAMES = 18  # characters of the groups' names that the toolbar has room for


class CheckKey(NamedTuple):
    """What tells one of the guide's checks from another. `cell` is an individual and a variable."""

    data: str
    kind: str
    column: str | None
    cell: tuple[str, str] | None = None


class Session:
    def __init__(self, dialogue: Dialogue, resumable: Path | None) -> None:
        self.dialogue = dialogue
        self.screen = dialogue.screen
        self.journal = Journal()
        self.resumable = resumable
        self.node = Node.LECT
        self.state = State()
        self.history: list[tuple[Node, State]] = []
        self.outcomes: list[Outcome] = []  # going back does not take these away
        self.files: set[str] = set()  # all that were read, which nothing may overwrite
        self.returning = False  # to the same menu, which need not be listed again
        self.suggested: tuple[Outlier, ...] = ()  # those that the user asked to drop or correct
        self.design: list[str] = []  # the options of the latest linear model
        self.declined: set[CheckKey] = set()  # whose remedy the user does not want
        self.reported: Outcome | None = None  # the latest result when a report was last saved
        self.steps = 0

    @property
    def study(self) -> Study:
        return self.state.study

    @property
    def guided(self) -> bool:
        """Whether the guide has run on the data as they now are."""
        return any(
            outcome.analysis.section is Section.START and outcome.study is self.study
            for outcome in self.outcomes
        )

    def toolbar(self) -> str:
        place = f"{self.node.value} | ? help"
        about = printable(self._summary())[: max(self.screen.width - len(place) - 5, 0)]
        return f" {about} | {place}" if about else f" {place}"

    def _summary(self) -> str:
        study = self.study
        parts = [study.name[:24]]
        if study.has_groups:
            groups = case_selection.available_cases(study.groups)
            names, subjects = ", ".join(groups.names), groups.rows.subjects if groups.rows else None
            n = groups.sizes.sum() if subjects is None else len(set(subjects.tolist()))
            parts += [f"N={n:,}", count(len(variables_by_measure(groups)), "variable")]
            parts.append(names if len(names) <= _LONGEST_NAMES else f"{groups.k} groups")
        elif study.table is not None:
            parts.append(f"N={len(study.table):,}")
            if study.roles.measurements:
                parts.append(count(len(study.roles.measurements), "variable"))
        if self.state.correlations:
            parts.append("CORR")
        return " | ".join(filter(None, parts))

    def take(self, *several: steps.Step, label: str = "Working") -> None:
        """Carry out steps and record them. If one fails or is cancelled, nothing has changed."""
        state, done = self.state, []
        with showing_progress(label):
            for number, step in enumerate(several, self.steps + 1):
                record = journal.record_of(step, number, state)
                outcome = run_step(state, step) if isinstance(step, steps.Analyse) else None
                state = state.after(step, number)
                done.append((record, state, outcome))
        for record, state, outcome in done:
            self.record(record, state, outcome)

    def record(self, record: journal.Record, state: State, outcome: Outcome | None = None) -> None:
        self.state = state
        self.steps = max(self.steps, record.number)
        self.files |= set(journal.files_of(record.step))
        if outcome:
            self.outcomes.append(outcome)
        self.dialogue.forget()
        if problem := self.journal.append(journal.to_json(record)):
            self.screen.caution(problem)

    def show(self, document: Document) -> None:
        parts = sections(document.worded(FrontEnd.MENUS), self.screen.width)
        self.screen.page(parts, whole=bool(document.conclusions))
