"""A study's changes, or its means over the occasions, as groups of their own."""

from dataclasses import replace

import numpy as np

from compcov.stats import case_selection, needs
from compcov.stats.groups import Groups, transformed, with_rows
from compcov.stats.linalg import Array


def change_name(measure: str, later: str) -> str:
    """Beyond two occasions, a measure has a change for each later one."""
    return f"{measure} at {later}"


def compared_on(groups: Groups, *, last_only: bool = False) -> Groups:
    """The measurements; each later occasion less the first; or, with no baseline, their mean."""
    if groups.occasions is None:
        return groups
    names, t = list(groups.occasions.measures), len(groups.occasions.names)
    if not groups.design.has_baseline and groups.k > 1:
        return _combined(groups, np.full((t, 1), 1 / t), names)
    from_first = np.vstack([-np.ones(t - 1), np.eye(t - 1)])
    if t == 2 or last_only:
        return _combined(groups, from_first[:, -1:], names)
    later = groups.occasions.names[1:]
    return _combined(groups, from_first, [change_name(name, at) for name in names for at in later])


def _combined(groups: Groups, weights: Array, names: list[str]) -> Groups:
    """The same subjects, on (t, q) combinations of each measure's occasions."""
    m, groups = len(needs.occasions(groups).measures), case_selection.available_cases(groups)
    if groups.rows is None:
        return transformed(groups, np.kron(np.eye(m), weights), names)
    measured = np.isin(groups.variables, groups.measurements)
    courses = groups.rows.values[:, measured].reshape(-1, m, len(weights))
    lacking = np.isnan(courses) @ (weights != 0)
    combined = np.where(lacking, np.nan, np.nan_to_num(courses) @ weights)
    values = np.hstack([combined.reshape(len(courses), -1), groups.rows.values[:, ~measured]])
    named = replace(
        groups,
        variables=(*names, *groups.covariate_columns),
        occasions=None,
        scale=replace(groups.scale, ages=()),
    )
    rows = replace(groups.rows, values=values, cell_lines={})
    return case_selection.complete_cases(with_rows(named, rows))
