"""The base of every result."""

from dataclasses import dataclass, field

from compcov import lazy
from compcov.notes import Note
from compcov.stats import needs
from compcov.stats.groups import Groups

# Marks a field with one entry for each row, which JSON leaves out for large data.
PER_INDIVIDUAL = {"per_individual": True}


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    """Numbers, with the groups they come from and the cautions that go with them."""

    data: Groups = field(repr=False)
    cautions: tuple[Note, ...] = ()
    alpha: float = 0.05

    def __post_init__(self) -> None:
        needs.level(self.alpha)

    # Statistics know nothing of rendering, so the API lays a result out.
    def __str__(self) -> str:
        return str(lazy.api().as_text(self))

    def _repr_html_(self) -> str:
        return str(lazy.api().as_fragment(self))
