"""What the guide found, in a form that a program can read."""

from dataclasses import dataclass
from typing import Literal

from compcov.notes import Note
from compcov.stats.description.outliers import Cell

Kind = Literal["value", "repeated", "confounder", "units", "size", "gaps", "design"]
Answer = Literal["differ", "no evidence", "not tested"]


@dataclass(frozen=True)
class Findings:
    """The guide's answers. With occasions, they are about the changes.

    Attributes
    ----------
    means, matrices : {"differ", "no evidence", "not tested"}
        "differ" where the p-value is at most the level.
    variables : tuple of str
        Those whose means differ, allowing for their number.
    pairs : tuple of (str, str)
        The groups whose means differ, allowing for the number of pairs.
    spreads : tuple of str
        The measures whose spread differs, allowing for their number.
    widest : str or None
        The group that varies most where the difference lies, if that can be told.
    """

    means: Answer
    matrices: Answer
    variables: tuple[str, ...]
    pairs: tuple[tuple[str, str], ...]
    spreads: tuple[str, ...] = ()
    widest: str | None = None


@dataclass(frozen=True)
class Check:
    """Something to look into.

    Attributes
    ----------
    kind : {"value", "repeated", "confounder", "units", "size", "gaps", "design"}
        Which check found it.
    column : str or None
        The one concerned, if one is.
    message : Note
        What was found, with its remedies.
    cell : Cell or None
        For a single suspect value, which.
    mendable : bool
        Whether its first remedy is worth taking by default.
    crossed : bool
        For a confounder, whether it should be a second factor, and not a covariate.
    """

    kind: Kind
    column: str | None
    message: Note
    cell: Cell | None = None
    mendable: bool = True
    crossed: bool = False


def answer(p_value: float | None, alpha: float) -> Answer:
    if p_value is None:
        return "not tested"
    return "differ" if p_value <= alpha else "no evidence"
