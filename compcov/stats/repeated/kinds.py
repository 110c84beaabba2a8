"""What a study's occasions are: visits, sides, conditions or repeated tracings."""

import re
from typing import Literal

from compcov.names import fold
from compcov.stats.rows import Occasions
from compcov.stats.times import tells_time

OccasionKind = Literal["visits", "sides", "tracings", "conditions"]
KINDS: tuple[OccasionKind, ...] = ("visits", "sides", "tracings", "conditions")

_TRACINGS = re.compile(
    r"(?:trac\w*|traz\w*|rater|judge|juge|examin\w*|observ\w*|operat\w*|repe[ta]\w*|replic\w*|rep"
    r"|reading|lecture|digiti[sz]\w*|retest|messung)[ _.-]?(?:no|\d+|[a-z])?"
)
_SIDES = re.compile(
    r"side|cote|lado|lato|seite|left|right|l|r|gauche|droite?|links|rechts|izq\w*|der\w*|dx|sx"
)
_CONDITIONS = re.compile(
    r"(?:.*[ _.-])?(?:treatment|traitement|tratamiento|tratamento|trattamento|behandlung|trt|drug"
    r"|condition|status|statut|diet|material|appliance|group|groupe|grupo|gruppo|gruppe)"
)
_CONTROL = re.compile(r"control\w*|ctrl|temoin|kontrolle|placebo|sham|untreated")


def is_control(label: str) -> bool:
    return bool(_CONTROL.fullmatch(fold(label)))


def likely_kind(occasions: Occasions) -> OccasionKind:
    """From the name of their column, or from their own."""
    column, names = fold(occasions.column or ""), [fold(name) for name in occasions.names]
    if _TRACINGS.fullmatch(column) or all(map(_TRACINGS.fullmatch, names)):
        return "tracings"
    if _SIDES.fullmatch(column) or all(map(_SIDES.fullmatch, names)):
        return "sides"
    timed = any(tells_time(name) or re.fullmatch(r"[tv][0-9]+", name) for name in names)
    treated = _CONDITIONS.fullmatch(column) or any(map(is_control, names))
    return "conditions" if treated and not timed else "visits"
