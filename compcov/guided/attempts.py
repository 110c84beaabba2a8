"""Running the analyses that the data allow, and saying why the others were left out."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from numpy.linalg import LinAlgError

from compcov.errors import CompcovError, DegenerateError
from compcov.notes import Note
from compcov.stats import covariates, needs, resampling
from compcov.stats.groups import Groups
from compcov.stats.reduction import reduced

Part = TypeVar("Part")

_TESTS_AT_ONCE = 4  # share the time that one test may take


@dataclass(frozen=True)
class Settings:
    """`resamples` is None where the guide decides. `skipped` collects the reasons."""

    resamples: int | None
    seed: int
    alpha: float
    skipped: list[Note] = field(default_factory=list)
    seed_given: bool = False

    def drawing(self, *, due: bool, seconds: float) -> dict[str, Any]:
        """The keywords of a test whose resamples each take `seconds`."""
        resamples = self.resamples
        if resamples is None:
            affordable = resampling.always(_TESTS_AT_ONCE * seconds)
            resamples = affordable if due else 0
        return {"resamples": resamples, "rng": self.seed, "alpha": self.alpha}

    def attempt(self, run: Callable[[], Part], lead: str | None = None) -> Part | None:
        """The result of `run`, or None. With a `lead`, the reason is kept after it."""
        try:
            return run()
        except CompcovError as error:
            reason = error.note.fact
        except LinAlgError:
            reason = "A matrix is too close to singular."
        if lead:
            self.skipped.append(Note("fit", f"{lead} {reason}"))
        return None


def at_true_rank(groups: Groups) -> Groups:
    """Without exact sums and constants, which changes no test."""
    try:
        needs.regular_pooled(covariates.allowed_for(groups))
    except DegenerateError as error:
        if error.variable:
            return reduced(groups, "rank")
    return groups


def has_matrices(groups: Groups) -> bool:
    """Whether every group has a regular one."""
    try:
        needs.comparable_matrices(covariates.allowed_for(groups))
    except CompcovError:
        return False
    return True
