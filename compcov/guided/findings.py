"""What the guide found, in a form that a program can read."""

from dataclasses import dataclass
from typing import Literal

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
    """

    means: Answer
    matrices: Answer
    variables: tuple[str, ...]
    pairs: tuple[tuple[str, str], ...]


def answer(p_value: float | None, alpha: float) -> Answer:
    if p_value is None:
        return "not tested"
    return "differ" if p_value <= alpha else "no evidence"
