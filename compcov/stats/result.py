"""The base of every result."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import ClassVar

from compcov.stats import needs
from compcov.stats.groups import Groups

# Marks a field with one entry for each row, which JSON leaves out for large data.
PER_INDIVIDUAL = {"per_individual": True}


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    """Numbers, with the groups they come from and the cautions that go with them."""

    data: Groups = field(repr=False)
    cautions: tuple[str, ...] = ()
    alpha: float = 0.05

    # The API lends these, since statistics know nothing of rendering.
    _views: ClassVar[dict[str, Callable[["Result"], str]]] = {}

    def __post_init__(self) -> None:
        needs.level(self.alpha)

    def __str__(self) -> str:
        return self._views.get("text", repr)(self)

    def _repr_html_(self) -> str | None:
        view = self._views.get("html")
        return view(self) if view else None
