"""What a study's occasions are: visits, sides or repeated tracings."""

import re
from typing import Literal

from compcov.names import fold
from compcov.stats.rows import Occasions

OccasionKind = Literal["visits", "sides", "tracings"]
KINDS: tuple[OccasionKind, ...] = ("visits", "sides", "tracings")

_TRACINGS = re.compile(
    r"(?:trac\w*|traz\w*|rater|judge|juge|examin\w*|observ\w*|operat\w*|repe[ta]\w*|replic\w*|rep"
    r"|reading|lecture|digiti[sz]\w*|retest|messung)[ _.-]?(?:no|\d+|[a-z])?"
)
_SIDES = re.compile(
    r"side|cote|lado|lato|seite|left|right|l|r|gauche|droite?|links|rechts|izq\w*|der\w*|dx|sx"
)


def likely_kind(occasions: Occasions) -> OccasionKind:
    """From the name of their column, or from their own."""
    column, names = fold(occasions.column or ""), [fold(name) for name in occasions.names]
    if _TRACINGS.fullmatch(column) or all(map(_TRACINGS.fullmatch, names)):
        return "tracings"
    return "sides" if _SIDES.fullmatch(column) or all(map(_SIDES.fullmatch, names)) else "visits"
