"""What some individuals do to the verdicts: the same tests, with and without them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from compcov.errors import CompcovError
from compcov.stats.covariance.common_components import common_components
from compcov.stats.covariance.equality import equality
from compcov.stats.covariance.proportionality import proportionality
from compcov.stats.groups import Groups, without_rows
from compcov.stats.means.manova import manova

# The p-value that gives each test's verdict, by its code. None where there is none.
Verdicts = Mapping[str, float | None]


@dataclass(frozen=True)
class Sensitivity:
    """One test, with and without some individuals.

    Attributes
    ----------
    name : str
        The test's code.
    p_value : float
        With every row.
    p_value_without : float or None
        Without those individuals. None where the rows that are left do not allow the test.
    changed : bool
        Whether the verdict differs between the two.
    """

    name: str
    p_value: float
    p_value_without: float | None
    changed: bool


def sensitivity(
    groups: Groups,
    dropped: Sequence[int],
    verdicts: Verdicts,
    rerun: Callable[[Groups], Verdicts],
    alpha: float,
) -> tuple[Sensitivity, ...]:
    """Each test's p-value with every row, and without the rows at the positions `dropped`.

    `rerun` must repeat the tests that gave `verdicts`, with their options and their seed.
    """
    assert groups.rows is not None
    without: Verdicts = {}
    sizes_left = np.bincount(np.delete(groups.rows.codes, dropped), minlength=groups.k)
    if sizes_left.all():
        try:
            without = rerun(without_rows(groups, np.array(dropped)))
        except CompcovError:
            without = {}
    tests = []
    for name, before in verdicts.items():
        if before is not None:
            after = without.get(name)
            changed = after is not None and (before <= alpha) != (after <= alpha)
            tests.append(Sensitivity(name, before, after, changed))
    return tuple(tests)


def usual_verdicts(groups: Groups, *, resamples: int, seed: int | None, alpha: float) -> Verdicts:
    """The p-values of E, P, DST and the one-way MANOVA, for those that the groups allow."""
    verdicts = {}
    for name, test in (("E", equality), ("P", proportionality), ("DST", common_components)):
        try:
            result = test(groups, resamples=resamples, rng=seed, alpha=alpha)
        except CompcovError:
            continue
        verdicts[name] = result.recommended_p_value
    try:
        means = manova(groups, resamples=resamples, rng=seed, alpha=alpha)
    except CompcovError:
        return verdicts
    return verdicts | {"MANOVA": means.recommended_p_value}
