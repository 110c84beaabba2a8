"""What a study's occasions are, and the changes between them."""

import re
from dataclasses import replace
from typing import Literal

import numpy as np

from compcov.names import fold
from compcov.stats import coverage, needs
from compcov.stats.groups import Groups, Occasions, rows_only, transformed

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


def changes_of(groups: Groups) -> Groups:
    """The same subjects, on each later occasion's value less the first."""
    occasions, groups = needs.occasions(groups), coverage.everyone(groups)
    m, t = len(occasions.measures), len(occasions.names)
    names = list(occasions.measures)
    if t > 2:
        names = [f"{name} at {later}" for name in names for later in occasions.names[1:]]
    if groups.rows is None:
        from_first = np.vstack([-np.ones(t - 1), np.eye(t - 1)])
        return transformed(groups, np.kron(np.eye(m), from_first), names)
    measured = np.isin(groups.variables, groups.measurements)
    courses = groups.rows.values[:, measured].reshape(-1, m, t)
    changes = (courses[..., 1:] - courses[..., :1]).reshape(len(courses), -1)
    values = np.hstack([changes, groups.rows.values[:, ~measured]])
    named = replace(groups, variables=(*names, *groups.covariate_columns), occasions=None, ages=())
    rows = replace(groups.rows, values=values, cell_lines={})
    return coverage.complete(rows_only(named, rows, coverage.NONE_COMPLETE))
