"""What to call the last occasion less the first, which is no change unless they are visits."""

from typing import NamedTuple

from compcov.stats import needs
from compcov.stats.groups import Groups
from compcov.vocabulary.occasions import OccasionKind, likely_kind


class Words(NamedTuple):
    """`alone` is the claim for one group, and `between` that for several."""

    noun: str
    plural: str
    preposition: str
    topic: str
    heading: str
    alone: str
    between: str
    ordered: bool = False

    def claim(self, k: int) -> str:
        return self.between if k > 1 else self.alone


_VISITS = Words(
    noun="change",
    plural="changes",
    preposition="at",
    topic="Changes",
    heading="The changes",
    alone="the subjects changed",
    between="the groups changed differently",
    ordered=True,
)
_BY_KIND = {
    "sides": Words(
        noun="asymmetry",
        plural="asymmetries",
        preposition="on",
        topic="Sides",
        heading="The two sides",
        alone="the sides differ",
        between="the groups differ in their asymmetry",
    ),
    "conditions": Words(
        noun="difference",
        plural="paired differences",
        preposition="in",
        topic="Paired",
        heading="The paired differences",
        alone="the conditions differ",
        between="the groups differ in their response",
    ),
}


def words_for(groups: Groups, kind: OccasionKind | None = None) -> Words:
    """By default, the occasions' names tell their `kind`."""
    return _BY_KIND.get(kind or likely_kind(needs.occasions(groups)), _VISITS)
