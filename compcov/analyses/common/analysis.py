"""What an analysis declares. The menus, commands, reports and replay all work from this."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from typing import Any, Generic, TypeVar

from compcov import ways
from compcov.analyses.common import method_error
from compcov.analyses.common.tables import mapped_back
from compcov.analyses.shape import drawing
from compcov.names import listing
from compcov.notes import Note, Remedy
from compcov.render.document import Block, Document, Heading, Table, Text, has_details
from compcov.stats.description.outliers import Outlier
from compcov.stats.groups import Groups
from compcov.stats.repeated.method_error import WithMethodError
from compcov.stats.result import Result

R = TypeVar("R", bound=Result)
Values = Mapping[str, Any]

_ON_REQUEST = Note("fit", "", Remedy("More tables can be shown", ways.DETAILS))


class Section(Enum):
    """Where an analysis stands in the menus."""

    START = "Start here"
    TESTS = "Do the covariance matrices differ?"
    DESCRIPTIVE = "What do the data look like?"
    MEANS = "Do the means differ?"
    WHERE = "Where and how do the matrices differ?"
    TRUST = "Can I trust the answer?"
    MEASURES = "What does your kind of study call for?"
    SCARCE = "Few rows, many variables or gaps"


class RowUse(Enum):
    UNUSED = "unused"
    USED = "used where known, and not too many"
    ALL_KNOWN = "used where known, however many"
    NEEDED = "needed"


class Lack(Enum):
    """Why some groups will not do, as a menu says it."""

    ROWS = "needs rows"
    MEANS = "needs means"
    GROUPS = "needs two groups"
    VARIABLES = "needs two variables"
    OCCASIONS = "needs occasions"
    LANDMARKS = "needs landmarks"
    REPEATS = "needs subjects"


class Resampling(Enum):
    """When the menus ask for resamples, for an analysis that takes them."""

    WHERE_APPROXIMATION_FAILS = "where the classical null distribution may not hold"
    ONE_FACTOR = "the same, but only for one factor and from rows"
    ALWAYS = "always"
    NEVER = "never: it decides for itself"


@dataclass(frozen=True)
class Needs:
    """`correlations`: the analysis can also work on correlation matrices.

    `repeats`: subjects must have several rows, or occasions. `raters`: the occasions are those.
    `matrices`: False if it can do without, where rows have gaps or too many variables.
    """

    rows: RowUse = RowUse.UNUSED
    means: bool = False
    groups: int = 2
    variables: int = 1
    correlations: bool = False
    occasions: bool = False
    landmarks: bool = False
    repeats: bool = False
    raters: bool = False
    groups_or_occasions: bool = False
    matrices: bool = True

    @property
    def grouped(self) -> bool:
        """Whether to look for a grouping that was not named. Occasions need none."""
        return self.groups > 1 or (self.means and not self.occasions)

    @property
    def over_occasions(self) -> bool:
        """Whether to take the occasions that a header shows, where none are named."""
        return self.occasions or self.repeats or self.groups_or_occasions

    def lacks(self, groups: Groups) -> list[Lack]:
        faults = {
            Lack.ROWS: self.rows is RowUse.NEEDED and groups.rows is None,
            Lack.MEANS: self.means and groups.means is None,
            Lack.GROUPS: (groups.with_gaps or groups).k < self.groups
            and not (self.groups_or_occasions and groups.occasions),
            Lack.VARIABLES: len(groups.measurements) < self.variables,
            Lack.LANDMARKS: self.landmarks and groups.scale.shapes is None,
            Lack.REPEATS: self.repeats
            and not (groups.occasions or (groups.rows and groups.rows.subject_column)),
            Lack.OCCASIONS: self.occasions
            and not (groups.occasions or (self.raters and groups.retracings)),
        }
        return [lack for lack, holds in faults.items() if holds]


@dataclass(frozen=True)
class Unasked:
    """How the menus and commands decide to resample when nobody has said whether to.

    reason: why the classical null distribution may not hold for these groups and options, or None.
    seconds: roughly what one resample takes.
    options: further keywords for the analysis, when it is resampled so.
    """

    reason: Callable[[Groups, Values], str | None]
    seconds: Callable[[Groups, Values], float]
    options: Values = field(default_factory=dict)


@dataclass(frozen=True)
class Option:
    """A keyword of the analysis, a flag of its command and, with `question`, a step in the menus.

    parse: from text to value; None makes a switch.
    when: whether to ask, given the groups and the values so far.
    check: refuses at once an answer that does not suit the groups.
    suggest: the default answer. `choices` explain the answers, where they are few.
    terminal_only: a script of answers does not expect its question.
    names_file: a journal keeps its checksum. An analysis gets the individuals in it.
    reads: from a value to what the analysis gets. A value that is text names a file, and a journal
        keeps its checksum.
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
    repeatable: bool = False
    terminal_only: bool = False
    names_file: bool = False
    reads: Callable[[Any], Any] | None = None

    @property
    def flag(self) -> str:
        return self.spelling or f"--{self.name.replace('_', '-')}"

    def asked(self, question: str, **changes: Any) -> "Option":
        return replace(self, question=question, **changes)


@dataclass(frozen=True, kw_only=True)
class Analysis(Generic[R]):
    """`run(groups, alpha=..., **options)` gives a `result`, which `blocks` lays out.

    Where two analyses share a kind of result, `lays_out` says which of them shows a result that
    comes from Python. The menus offer to mend a result's `outliers`, and to page through its last
    table if it `ends_with_rows`. `instead` is the code and options to offer where rows are too
    few, if not the usual ones.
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
    lays_out: Callable[[R], bool] = lambda result: True
    resampling: Resampling = Resampling.WHERE_APPROXIMATION_FAILS
    unasked: Unasked | None = None
    outliers: Callable[[R], Sequence[Outlier]] = lambda result: ()
    ends_with_rows: bool = False
    seeds_itself: bool = False
    instead: tuple[str, ...] = ()
    asks_design: bool = True  # the menus build its model by questions; else it is only typed

    @property
    def with_few_rows(self) -> tuple[str, ...]:
        return self.instead or (("PERMANOVA",) if self.needs.means else ("WIDE",))

    def takes(self, name: str) -> bool:
        return any(option.name == name for option in self.options)

    def lacking(self, groups: Groups) -> Lack | None:
        lacks = self.needs.lacks(groups)
        # A model can name factors of its own.
        if self.takes("model") and self.asks_design and groups.rows is not None:
            lacks = [lack for lack in lacks if lack is not Lack.GROUPS]
        return lacks[0] if lacks else None

    def document(self, result: R) -> Document:
        """The result laid out, with the sentences and references of the methods that it records."""
        retraced = result.agreement if isinstance(result, WithMethodError) else None
        ran = [*result.methods, *(retraced.methods if retraced else ())]
        methods = [method.sentence for method in ran]
        cited = [work for method in ran for work in method.references]
        if drawn := getattr(result, "resampled", None):
            methods.append(
                f"Resampled p-values of {self.code} came from {drawn.asked:,} resamples with seed "
                f"{drawn.seed}: fewer where the answer was plain, and more where the level needed "
                "them."
            )
        blocks = [
            *_with_reminders(self.blocks(result), result.data),
            *(method_error.briefly(retraced) if retraced else ()),
            *drawing.mapped_back(result),
            *mapped_back(result),
        ]
        if any(isinstance(block, Table) and has_details(block) for block in blocks):
            blocks.append(Text(_ON_REQUEST, "hint"))
        return Document(f"{self.code}: {self.title}", blocks, methods, tuple(cited))


def _with_reminders(blocks: list[Block], groups: Groups) -> list[Block]:
    """What changes the meaning of a verdict stands beside it, however far the data's account is."""
    if not any(isinstance(block, Heading) for block in blocks):  # these spoil every verdict
        blocks = [*(Text(n, "caution") for n in groups.warnings if n.kind == "mirrored"), *blocks]
    verdicts = [i for i, block in enumerate(blocks) if isinstance(block, Text) and block.concludes]
    if not verdicts or any(isinstance(block, Heading) for block in blocks):  # it has conclusions
        return blocks
    reminders = [
        Text(note, "caution")
        for note in groups.warnings
        if note.kind in ("repeated", "digitising") and note.severity == "doubt"
    ]
    if covariates := [*groups.covariates, *groups.allowed_for]:
        reminders.insert(0, Text(f"This allows for {listing(covariates)}.", "note"))
    return [*blocks[: verdicts[-1] + 1], *reminders, *blocks[verdicts[-1] + 1 :]]
