"""Document: what an analysis has to say, in no particular medium. All its text is plain."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from compcov.notes import FrontEnd, Note, Way, worded
from compcov.render.plots import Figure
from compcov.stats.linalg import Array

Style = Literal["text", "number", "mixed", "unit", "whole", "p", "short p", "percent"]
Cells = Sequence[Any] | Array

APPENDIX = "Appendix"  # the heading that starts a new page


@dataclass(frozen=True)
class Heading:
    text: str
    on_screen: bool = True


@dataclass(frozen=True)
class Text:
    """A `hint` tells the user what to type or do next, and stays out of reports.

    An `item` is one line of the verdict before it.
    """

    text: str
    role: Literal["plain", "verdict", "item", "caution", "note", "hint", "subheading"] = "plain"
    on_screen: bool = True

    @property
    def concludes(self) -> bool:
        return self.role in ("verdict", "item")


@dataclass(frozen=True, eq=False)
class TableColumn:
    """`unit` is for numbers of about 1, such as correlations. None or NaN is an empty cell.

    `mixed` is for numbers of unlike sizes, each with the decimals that suit it.

    `scale` is the magnitude that sets the decimals, where several columns should share them.
    `decimals` gives them for each row instead.
    """

    name: str
    values: Cells
    kind: Style = "number"
    scale: float | None = None
    decimals: Sequence[int] | None = None


@dataclass(frozen=True, eq=False)
class Table:
    """`preview` rows are shown of a long table; an export has them all.

    With `alpha`, columns named "from" and "to" are the ends of a confidence interval at that level.
    A reader sees them as one column, "95% CI", and an export keeps the two numbers.

    A screen shows the `brief` columns, if there are any, and the whole table is then a detail.
    """

    title: str
    columns: Sequence[TableColumn]
    preview: int = 500
    on_screen: bool = True
    alpha: float | None = None
    brief: Sequence[TableColumn] = ()

    def __len__(self) -> int:
        return len(self.columns[0].values)


Block = Heading | Text | Table | Figure


def for_screen(block: Block) -> Block:
    """The block, or a table's brief form."""
    if isinstance(block, Table) and block.brief:
        return replace(block, columns=block.brief, brief=())
    return block


def in_full(block: Block) -> Block:
    """The block as it is shown on request."""
    if isinstance(block, Table):
        return replace(block, on_screen=True, brief=())
    return replace(block, on_screen=True)


def has_details(block: Block) -> bool:
    """Whether a screen leaves out the block, or a part of it."""
    return not block.on_screen or (isinstance(block, Table) and bool(block.brief))


@dataclass(frozen=True)
class Document:
    """`methods` and `references` are for a report's methods paragraph.

    Blocks that are not `on_screen` are details, shown on request. A report takes `conclusions`
    where there are any, and otherwise the verdicts. A `paper` is the main part of a report,
    whose tables and figures are `main`; the blocks follow it as an appendix.
    """

    title: str
    blocks: Sequence[Block]
    methods: Sequence[str] = ()
    references: Sequence[str] = ()
    conclusions: Sequence[Block] = ()
    main: Sequence[Block] = ()
    paper: Sequence[Block] = ()
    paper_references: Sequence[str] = ()

    def worded(self, front_end: FrontEnd) -> "Document":
        """A copy with the remedies of its notes in the words of one front end."""
        blocks = [
            replace(block, text=worded(block.text, front_end)) if isinstance(block, Text) else block
            for block in self.blocks
        ]
        return replace(self, blocks=blocks)

    def without_hint(self, way: Way) -> "Document":
        """Without the hints to do what the user has done."""

        def suggests(block: Block) -> bool:
            if not (
                isinstance(block, Text) and block.role == "hint" and isinstance(block.text, Note)
            ):
                return False
            return any(remedy.way == way for remedy in block.text.remedies)

        return replace(self, blocks=[block for block in self.blocks if not suggests(block)])

    def details(self) -> "Document":
        """What the screen has not shown."""
        hidden = [
            block
            for block in (*self.main, *self.blocks)
            if has_details(block) and not isinstance(block, Figure)
        ]
        return Document("", [in_full(block) for block in hidden])

    @property
    def tables(self) -> list[Table]:
        return [block for block in (*self.main, *self.blocks) if isinstance(block, Table)]

    @property
    def figures(self) -> list[Figure]:
        return [block for block in (*self.main, *self.blocks) if isinstance(block, Figure)]

    @property
    def verdicts(self) -> Iterator[Text]:
        return (b for b in self.blocks if isinstance(b, Text) and b.concludes)
