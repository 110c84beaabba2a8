"""The changes between a study's occasions, as groups of their own."""

from dataclasses import replace

import numpy as np

from compcov.stats import case_selection, needs
from compcov.stats.groups import Groups, transformed, with_rows


def change_name(measure: str, later: str) -> str:
    """Beyond two occasions, a measure has a change for each later one."""
    return f"{measure} at {later}"


def changes_of(groups: Groups) -> Groups:
    """The same subjects, on each later occasion's value less the first."""
    occasions, groups = needs.occasions(groups), case_selection.available_cases(groups)
    m, t = len(occasions.measures), len(occasions.names)
    names = list(occasions.measures)
    if t > 2:
        names = [change_name(name, later) for name in names for later in occasions.names[1:]]
    if groups.rows is None:
        from_first = np.vstack([-np.ones(t - 1), np.eye(t - 1)])
        return transformed(groups, np.kron(np.eye(m), from_first), names)
    measured = np.isin(groups.variables, groups.measurements)
    courses = groups.rows.values[:, measured].reshape(-1, m, t)
    changes = (courses[..., 1:] - courses[..., :1]).reshape(len(courses), -1)
    values = np.hstack([changes, groups.rows.values[:, ~measured]])
    named = replace(
        groups,
        variables=(*names, *groups.covariate_columns),
        occasions=None,
        scale=replace(groups.scale, ages=()),
    )
    rows = replace(groups.rows, values=values, cell_lines={})
    return case_selection.complete_cases(with_rows(named, rows))
