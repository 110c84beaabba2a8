"""Steps: plain data that take one state of a study to the next.

The menus, the commands, Python and replay all build these. `do` is a step's name in a journal,
and its fields are the other keys there: docs/reports.md lists them. No step writes a file or runs
code. Rows are named by their position, from 0, in the table as it was read; a journal
adds what `recognising` needs to find them in a file that has changed.
"""

from dataclasses import dataclass, field
from typing import ClassVar, Literal

from compcov.data.dataset import Dataset
from compcov.data.readers.options import ReadOptions
from compcov.stats.study_design import Design
from compcov.study.expressions import may_read_dates

Transformation = Literal["log", "standardize", "log-shape", "burnaby", "allometry"]
PartitionKind = Literal["columns", "cuts", "quantiles", "runs"]


@dataclass(frozen=True)
class Step:
    do: ClassVar[str]

    @property
    def batchwise(self) -> bool:
        """Whether it can work on a part of the rows at a time, which keeps memory flat."""
        return True


@dataclass(frozen=True)
class Read(Step):
    do = "read"
    files: tuple[str, ...]
    sha256: dict[str, str]
    options: ReadOptions = field(default_factory=ReadOptions)


@dataclass(frozen=True)
class Typed(Step):
    do = "typed"
    lines: tuple[str, ...]
    options: ReadOptions = field(default_factory=ReadOptions)


@dataclass(frozen=True)
class Simulate(Step):
    """`model` is a model's name, or the lines of a matrix file."""

    do = "simulate"
    model: str | tuple[str, ...]
    sizes: tuple[int, ...]
    p: int
    shift: float
    seed: int


@dataclass(frozen=True)
class Correct(Step):
    """Some cells of a column become a number, or missing."""

    do = "correct"
    column: str
    rows: tuple[int, ...]
    value: float | None


@dataclass(frozen=True)
class Recode(Step):
    """`labels` go from old to new. An empty new label is a missing value."""

    do = "relabel"
    column: str
    labels: dict[str, str]


@dataclass(frozen=True)
class Join(Step):
    """`on` are the key's columns here, and `keys` the same in the other table.

    `table` is that table, where it is at hand already. A journal holds only its file.
    """

    do = "join"
    file: str
    on: tuple[str, ...]
    keys: tuple[str, ...]
    sha256: dict[str, str] = field(default_factory=dict)
    options: ReadOptions = field(default_factory=ReadOptions)
    table: Dataset | None = field(default=None, compare=False, metadata={"journal": False})


@dataclass(frozen=True)
class Retraced(Step):
    """A table of repeat tracings: a file, or the sheet of it that `options` name. No file is none.

    `table` is that table, where it is at hand already. A journal holds only its file.
    """

    do = "retraced"
    file: str | None
    sha256: dict[str, str] = field(default_factory=dict)
    options: ReadOptions = field(default_factory=ReadOptions)
    table: Dataset | None = field(default=None, compare=False, metadata={"journal": False})

    @property
    def batchwise(self) -> bool:
        return False


@dataclass(frozen=True)
class Derive(Step):
    do = "derive"
    formula: str

    @property
    def batchwise(self) -> bool:
        return not may_read_dates(self.formula)


@dataclass(frozen=True)
class Where(Step):
    do = "where"
    condition: str

    @property
    def batchwise(self) -> bool:
        return not may_read_dates(self.condition)


@dataclass(frozen=True)
class Pivot(Step):
    """Each label of the column `measure` becomes a column, which `value` fills."""

    do = "pivot"
    measure: str
    value: str
    subject: str

    @property
    def batchwise(self) -> bool:
        return False


@dataclass(frozen=True)
class Landmarks(Step):
    """The `columns` are coordinates, in order; without them, those named x1, y1, x2... are.

    The landmarks in `without` are left out. With `reflect`, mirrored specimens are turned over.
    """

    do = "landmarks"
    dimensions: int
    without: tuple[str, ...] = ()
    reflect: bool = False
    columns: tuple[str, ...] = ()

    @property
    def batchwise(self) -> bool:
        return False


@dataclass(frozen=True)
class Transform(Step):
    do = "transform"
    kind: Transformation | None


@dataclass(frozen=True)
class Reduce(Step):
    """`components` is how many principal components to keep; None keeps the variables."""

    do = "reduce"
    components: int | Literal["rank"] | None


@dataclass(frozen=True)
class ChooseVariables(Step):
    do = "variables"
    names: tuple[str, ...]


@dataclass(frozen=True)
class SetRoles(Step):
    """The step that gives the columns their `Roles`."""

    do = "roles"
    subject: str | None = None
    occasion: str | None = None
    occasions: tuple[str, ...] = ()
    covariates: tuple[str, ...] = ()

    @property
    def batchwise(self) -> bool:
        return self.subject is None


@dataclass(frozen=True)
class SetDesign(Step):
    do = "design"
    design: Design

    @property
    def batchwise(self) -> bool:
        return not self.design.time


@dataclass(frozen=True)
class OrderDates(Step):
    """`order` is day-first or month-first: how to read a date such as 03/04/2024."""

    do = "dates"
    order: str


@dataclass(frozen=True)
class MakeGroups(Step):
    """The step that divides the rows into groups, by a `Partition`."""

    do = "partition"
    kind: PartitionKind = "columns"
    columns: tuple[str, ...] = ()
    numbers: tuple[float, ...] = ()

    @property
    def batchwise(self) -> bool:
        return self.kind == "columns"


@dataclass(frozen=True)
class KeepGroups(Step):
    do = "groups"
    only: str | tuple[str, ...] | None


@dataclass(frozen=True)
class DropIndividuals(Step):
    do = "individuals"
    dropped: tuple[int, ...]


@dataclass(frozen=True)
class UseCorrelations(Step):
    do = "correlations"
    on: bool


@dataclass(frozen=True)
class Settings(Step):
    do = "settings"
    alpha: float
    resamples: int | None


@dataclass(frozen=True)
class Analyse(Step):
    """`options` are words, as on the command line. `sha256` is of the files that they name."""

    do = "analysis"
    code: str
    options: tuple[str, ...]
    sha256: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class GoBack(Step):
    do = "back"


TableStep = Correct | Recode | Join | Derive | Where | Pivot | Landmarks
