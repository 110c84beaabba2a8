"""The base of the results that give the method error beside their own numbers."""

from dataclasses import dataclass, field

from compcov.stats.repeated.agreement import Agreement, agreement
from compcov.stats.result import Result


@dataclass(frozen=True, kw_only=True, eq=False)
class WithMethodError(Result):
    """A result that has the method error too, if some subjects were traced again.

    Attributes
    ----------
    agreement : Agreement or None
        That of the groups' `retracings`.
    """

    agreement: Agreement | None = field(init=False, repr=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        retracings = self.data.retracings
        object.__setattr__(
            self, "agreement", retracings and agreement(retracings, alpha=self.alpha)
        )
