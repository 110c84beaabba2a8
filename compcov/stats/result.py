"""The base of every result."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from compcov.methods.method import Method
from compcov.notes import Note
from compcov.presenting import presenter
from compcov.stats import needs
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array

# Marks a field with one entry for each row, which JSON leaves out for large data.
PER_INDIVIDUAL = {"per_individual": True}


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    """Numbers, with the groups they come from and the cautions that go with them.

    It prints as on the screen, and a notebook shows its tables and figures.

    Attributes
    ----------
    data : Groups
        The groups, as they were analysed.
    cautions : tuple of str
        What limits the result.
    alpha : float
        The significance level.
    methods : tuple of Method
        What really ran, with its references.
    mapped_back : dict or None
        Where the groups are principal components, the result's axes and coefficients on the user's
        own variables, by name and one a row.
    """

    data: Groups = field(repr=False)
    cautions: tuple[Note, ...] = ()
    alpha: float = 0.05
    methods: tuple[Method, ...] = ()
    mapped_back: Mapping[str, Array] | None = field(init=False, repr=False)

    def __post_init__(self) -> None:
        needs.level(self.alpha)
        groups, mapped = self.data, None
        reduction = groups.scale.reduction
        if reduction and not groups.standardized and not groups.occasions:
            axes = reduction.axes
            mapped = {
                name: vectors @ axes
                for name, vectors in self.directions().items()
                if vectors.shape[-1] == len(axes)
            }
        object.__setattr__(self, "mapped_back", mapped)

    def directions(self) -> dict[str, Array]:
        """The axes or coefficients that this result has, by name: (vectors, measurements)."""
        return {}

    @property
    def tables(self) -> Mapping[str, Any]:
        """Every table, by its title or some words of it. Each has `to_pandas` and `to_polars`."""
        return presenter().tables_of(self)

    def plot(self, which: str | int = 0) -> Any:
        """A matplotlib figure: the first, or one by its place from 0 or some words of its title."""
        return presenter().plot_of(self, which)

    def __str__(self) -> str:
        return presenter().as_text(self)

    def _repr_html_(self) -> str:
        return presenter().as_fragment(self)
