"""Single values that lie too far from the rest of their variable, as a slip of typing does.

Each variable is screened alone, so it needs no matrix, no complete row and no large group.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from compcov.stats.distributions import chi2_above, t_above
from compcov.stats.linalg import Array
from compcov.stats.moments import first_appearance

# The share of normal tables in which Student's bound is meant to be crossed. Skewed ones with
# small groups cross it several times as often.
FALSE_ALARMS = 0.005
FEWEST_VALUES = 5  # of a variable: fewer cannot show a spread once one is set aside

_FEWEST_IN_GROUP = 3  # the median of two values cannot tell which of them is wrong
_FEWEST_DISTINCT = 3  # of two different values, the rarer one is no slip
_MOST_SCORES = 12  # different values of a score, of which one may well fill most of the rows
_MAD_TO_SD = 1.4826  # for a normal distribution
_SET_ASIDE = 4  # robust SDs: a value so far out is judged by the others, and is no part of them
_SET_ASIDE_NEAR_ZERO = 2.5  # lower, as the bounds that judge such values are
_BORROWED_DF = 10  # the other groups tell only so much about a group's spread, which may differ
_MILD_SKEW = 0.3  # the SD of the logarithms of a lognormal distribution whose skewness is about 1
_NEAR_ZERO = 0.2  # of the centre: a zero lies below it, as does a value divided by ten
# Chance seldom gives an exact zero, or a tenth of a usual value, so these need not be as far out.
_ZERO_DISTANCE = 4  # SDs
_TENTH_DISTANCE = 5.5  # SDs
_USUAL_DISTANCE = 3  # SDs, within which ten times the value must fall
_MOST_ROUNDS = 20  # of letting values back in; two or three are usual


@dataclass(frozen=True)
class SuspectValue:
    """A suspect cell, by its `row` and `column` from 0.

    `deviations` is its distance from the mean of its group's other values, in standard deviations.
    Those values run from `usual_low` to `usual_high`.
    """

    row: int
    column: int
    value: float
    usual_low: float
    usual_high: float
    deviations: float


@dataclass(frozen=True)
class ValueScreen:
    """The `suspects`, furthest first, and the columns with too few different values to screen."""

    suspects: tuple[SuspectValue, ...]
    unscreened: tuple[int, ...]


def screen_values(values: ArrayLike, labels: ArrayLike) -> ValueScreen:
    """Screen an (N, p) table, in which NaN is a missing value, given each row's group label."""
    table = np.asarray(values, dtype=float)
    codes = first_appearance(np.asarray(labels))[0]
    tail = FALSE_ALARMS / max(np.isfinite(table).sum(), 1)
    by_group = np.argsort(codes, kind="stable")
    suspects = []
    unscreened = []
    for column in range(table.shape[1]):
        rows = by_group[np.isfinite(table[:, column])[by_group]]
        variable = table[rows, column]
        by_place = _screen_variable(variable, codes[rows], tail)
        if by_place is None:
            unscreened.append(column)
            continue
        suspects += [
            SuspectValue(int(rows[place]), column, float(variable[place]), *details)
            for place, details in by_place.items()
        ]
    suspects.sort(key=lambda suspect: -suspect.deviations)
    return ValueScreen(tuple(suspects), tuple(unscreened))


# For each suspect's place in the variable: the usual low and high, and its deviations.
_Suspects = dict[int, tuple[float, float, float]]


def _screen_variable(variable: Array, codes: Array, tail: float) -> _Suspects | None:
    """The suspect values of one variable, or None if it cannot be screened.

    Values in a group too small to have a median are judged against all the values.
    """
    grouped = np.bincount(codes)[codes] >= _FEWEST_IN_GROUP
    if grouped.all():
        return _screen_in_groups(variable, codes, tail)
    overall = _screen_in_groups(variable, np.zeros_like(codes), tail)
    within = _screen_in_groups(variable[grouped], codes[grouped], tail)
    if overall is None or within is None:
        return overall
    places = np.flatnonzero(grouped)
    by_place = {place: details for place, details in overall.items() if not grouped[place]}
    return by_place | {int(places[place]): details for place, details in within.items()}


def _screen_in_groups(variable: Array, codes: Array, tail: float) -> _Suspects | None:
    """The values of one variable that are far from their group, or None if it cannot be screened.

    The values come group after group. `tail` is each one's probability of a false alarm.
    """
    distinct = np.unique(variable)
    if len(variable) < FEWEST_VALUES or len(distinct) < _FEWEST_DISTINCT:
        return None
    codes = (np.cumsum(np.bincount(codes) > 0) - 1)[codes]
    edges = np.cumsum(np.bincount(codes))[:-1]
    medians = np.array([np.median(group) for group in np.split(variable, edges)])
    distances = np.abs(variable - medians[codes])
    pooled_mad = np.median(distances)
    if pooled_mad == 0 and len(distinct) > _MOST_SCORES:  # mostly one value, and a long tail
        return None
    # Rounded values tie, which hides a spread of about half their step.
    least_sd = float(np.diff(distinct).min()) / 2
    mads = np.maximum([np.median(group) for group in np.split(distances, edges)], pooled_mad)
    robust_sds = np.maximum(_MAD_TO_SD * mads, least_sd)[codes]
    near_zero = np.abs(variable) < _NEAR_ZERO * np.abs(medians[codes])
    aside = distances > np.where(near_zero, _SET_ASIDE_NEAR_ZERO, _SET_ASIDE) * robust_sds
    for _ in range(_MOST_ROUNDS):
        if not aside.any():
            return {}
        _, far = _judge(variable, codes, aside, least_sd, tail)
        if far.all():
            break
        aside[aside] = far
    deviations, _ = _judge(variable, codes, aside, least_sd, tail)
    usual = np.split(variable[~aside], np.cumsum(np.bincount(codes[~aside]))[:-1])
    lows = [float(others.min()) for others in usual]
    highs = [float(others.max()) for others in usual]
    return {
        int(place): (lows[codes[place]], highs[codes[place]], float(distance))
        for place, distance in zip(np.flatnonzero(aside), deviations, strict=True)
    }


def _judge(
    variable: Array, codes: Array, aside: Array, least_sd: float, tail: float
) -> tuple[Array, Array]:
    """For each value set aside: its distance from the others in SDs, and whether it is too far."""
    usual, usual_codes = variable[~aside], codes[~aside]
    sizes = np.bincount(usual_codes)
    means = np.bincount(usual_codes, usual) / sizes
    squares = np.bincount(usual_codes, (usual - means[usual_codes]) ** 2)
    df = sizes - 1
    # A group is allowed its own spread where that is wider than the pooled one.
    variances = np.maximum(squares / np.maximum(df, 1), squares.sum() / df.sum())
    sds = np.maximum(np.sqrt(variances), least_sd)
    student = t_above(tail / 2, np.minimum(df + _BORROWED_DF, df.sum()))
    skewed = np.expm1(_MILD_SKEW * np.sqrt(chi2_above(tail, 1))) / _MILD_SKEW

    value, group = variable[aside], codes[aside]
    deviations = np.abs(value - means[group]) / sds[group]
    bounds = np.maximum(student, skewed) * np.sqrt(1 + 1 / sizes)  # the mean is only an estimate
    bounds = bounds[group]
    tenth = np.abs(10 * value - means[group]) < _USUAL_DISTANCE * sds[group]
    bounds[tenth] = np.minimum(bounds[tenth], _TENTH_DISTANCE)
    bounds[value == 0] = _ZERO_DISTANCE
    return deviations, deviations > bounds
