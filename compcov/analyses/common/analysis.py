"""What an analysis declares. The menus, commands, reports and replay all work from this."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from enum import Enum
from typing import Any, Generic, TypeVar

from compcov.render.document import Block, Document
from compcov.stats.groups import Groups
from compcov.stats.result import Result

R = TypeVar("R", bound=Result)
Values = Mapping[str, Any]


class Section(Enum):
    """Where an analysis stands in the menus."""

    START = "Start here"
    TESTS = "Do the covariance matrices differ?"
    DESCRIPTIVE = "What do the data look like?"
    MEANS = "Do the means differ?"
    WHERE = "Where and how do the matrices differ?"
    TRUST = "Can I trust the answer?"


class RowUse(Enum):
    UNUSED = "unused"
    USED = "used where known"
    NEEDED = "needed"


@dataclass(frozen=True)
class Needs:
    """`correlations`: the analysis can also work on correlation matrices."""

    rows: RowUse = RowUse.UNUSED
    means: bool = False
    groups: int = 2
    variables: int = 1
    correlations: bool = False

    def lacking(self, groups: Groups) -> str | None:
        """Why these groups will not do, in a few words."""
        faults = {
            "needs rows": self.rows is RowUse.NEEDED and groups.rows is None,
            "needs means": self.means and groups.means is None,
            "needs two groups": groups.k < self.groups,
            "needs two variables": groups.p < self.variables,
        }
        return next((reason for reason, holds in faults.items() if holds), None)


@dataclass(frozen=True)
class Option:
    """A keyword of the analysis, a flag of its command and, with `question`, a step in the menus.

    parse: from text to value; None makes a switch.
    when: whether to ask, given the groups and the values so far.
    check: refuses at once an answer that does not suit the groups.
    suggest: the default answer. `choices` explain the answers, where they are few.
    """

    name: str
    help: str
    parse: Callable[[str], Any] | None = str
    metavar: str | None = None
    choices: Mapping[str, str] | None = None
    question: str | None = None
    when: Callable[[Groups, Values], bool] = lambda groups, values: True
    suggest: Callable[[Groups], str] = lambda groups: ""
    check: Callable[[Groups, Any], object] | None = None
    spelling: str | None = None

    @property
    def flag(self) -> str:
        return self.spelling or f"--{self.name.replace('_', '-')}"

    def asked(self, question: str, **changes: Any) -> "Option":
        return replace(self, question=question, **changes)


@dataclass(frozen=True, kw_only=True)
class Analysis(Generic[R]):
    """`run(groups, alpha=..., **options)` gives a `result`, which `blocks` lays out.

    `method` and `references` go into reports. Where two analyses share a kind of result,
    `lays_out` says which of them shows a result that comes from Python.
    """

    code: str
    command: str
    title: str
    help: str
    section: Section
    needs: Needs
    run: Callable[..., R]
    result: type[R]
    blocks: Callable[[R], list[Block]]
    aliases: tuple[str, ...] = ()
    options: tuple[Option, ...] = ()
    method: str = ""
    references: tuple[str, ...] = ()
    lays_out: Callable[[R], bool] = lambda result: True

    def takes(self, name: str) -> bool:
        return any(option.name == name for option in self.options)

    def document(self, result: R) -> Document:
        methods, references = [self.method], list(self.references)
        if drawn := getattr(result, "resampled", None):
            methods.append(
                f"Resampled p-values of {self.code} came from {drawn.resamples:,} resamples "
                f"({drawn.method}), with seed {drawn.seed}."
            )
        title = f"{self.code}: {self.title}"
        return Document(title, self.blocks(result), [x for x in methods if x], references)
