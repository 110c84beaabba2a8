"""The tests of the calibration study: how each is run, and on what data."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import compcov
from benchmarks.populations import Design, draw
from compcov.stats.covariance.fitting.axes import find_axes
from compcov.stats.covariance.hierarchy import resample_rung
from compcov.stats.groups import with_rows
from compcov.stats.means.unequal.mats import mats
from compcov.stats.missing.likelihood_ratios import equal_matrices, of_means
from compcov.stats.missing.models import Models
from compcov.stats.rows import Occasions
from compcov.stats.shape.procrustes import preshapes

RESAMPLES = 39  # rejecting at p <= 0.05 is then an exact 5% for an exact test
NO_MORE = 0.3  # told this level, a test draws no more resamples than it was asked for
DRAWN = {"resamples": RESAMPLES, "alpha": NO_MORE}

Generator = np.random.Generator


class Trial(NamedTuple):
    """`run(design, rng, departs)` gives a p-value. The hypothesis is true unless `departs`.

    A `slow` trial gets half the runs.
    """

    run: Callable[[Design, Generator, bool], float | None]
    laws: Callable[[Design], Design] = lambda design: design
    slow: bool = False


def on(truth: str, departure: str, test: Callable[..., Any], **more: Any) -> Trial:
    """`test(groups, rng)` gives a p-value, or something with a recommended one."""

    def run(design: Design, rng: Generator, departs: bool) -> float | None:
        found = test(draw(truth, design, rng, departure if departs else ""), rng)
        return getattr(found, "recommended_p_value", found)  # type: ignore[no-any-return]

    return Trial(run, **more)


def resampled(test: Callable[..., Any]) -> Callable[..., Any]:
    return lambda groups, rng: test(groups, rng=rng, **DRAWN)


def of_subspace(test: Callable[..., Any]) -> Callable[..., Any]:
    return lambda groups, rng: test(groups, min(2, groups.p - 1), rng=rng, **DRAWN)


def step(rung: int, groups: compcov.Groups, rng: Generator) -> float:
    axes = find_axes(groups).axes if rung else np.eye(groups.p)  # E and P do not use them
    seed = int(rng.integers(10**6))
    return resample_rung(groups, False, rung, axes, RESAMPLES, seed, NO_MORE)[1].p_value


def first_axis(groups: compcov.Groups, rng: Generator) -> float:
    """DSP(1), without the exact fit that its resampling does not use."""
    axes, seed = find_axes(groups).axes, int(rng.integers(10**6))
    return resample_rung(groups, False, groups.p, axes, RESAMPLES, seed, NO_MORE)[0].p_value


def some_pair(groups: compcov.Groups, rng: Generator) -> float:
    return min(pair.recommended_p_value for pair in compcov.means(groups).pairs)


def some_variable(groups: compcov.Groups, rng: Generator) -> float:
    return min(test.adjusted_p_value for test in compcov.welch(groups).effects[0].univariate)


def any_compared(groups: compcov.Groups, rng: Generator) -> float:
    return min(variable.adjusted_p_value for variable in compcov.compare(groups).variables)


def any_adjusted(groups: compcov.Groups, rng: Generator) -> float:
    """The last variable is a covariate, and is higher in the first group."""
    assert groups.rows is not None
    values, codes = groups.rows.values.copy(), groups.rows.codes
    shift = (codes == 0) + rng.standard_normal(len(codes))
    columns = {f"V{j}": column + shift for j, column in enumerate(values.T)}
    table = columns | {"group": codes, "age": shift}
    return any_compared(
        compcov.read(table, "group", variables=list(columns), covariates="age"), rng
    )


def twice(design: Design, rng: Generator, departure: str) -> compcov.Groups:
    """Each subject on two occasions that correlate at 0.7. A `departure` is on the second."""
    seed = int(rng.integers(10**9))
    own, first, second = (
        draw("P", design, rng, departure if part == 2 else "", structure=seed).rows
        for part in range(3)
    )
    assert own and first and second
    values = [np.sqrt(0.7) * own.values + np.sqrt(0.3) * part.values for part in (first, second)]
    names = [f"V{j}" for j in range(design.p)]
    groups = compcov.Groups.from_rows(
        np.stack(values, axis=2).reshape(len(own.codes), -1), own.codes
    )
    return replace(groups, occasions=Occasions(("T0", "T1"), tuple(names)))


def on_change(departure: str, pick: Callable[[Any], float | None]) -> Trial:
    def run(design: Design, rng: Generator, departs: bool) -> float | None:
        groups = twice(design, rng, departure if departs else "")
        return pick(compcov.change(groups, rng=rng, **DRAWN))

    return Trial(run, slow=True)


def biased(design: Design, rng: Generator, departs: bool) -> float:
    """On the smallest group alone."""
    groups = twice(design, rng, "shift" if departs else "").select(groups=["0"])
    return min(measure.adjusted_p_value for measure in compcov.agreement(groups).variables)


def with_gaps(groups: compcov.Groups, rng: Generator, *, related: bool = True) -> compcov.Groups:
    """A quarter of the rows lose a value, never the first.

    If `related` they are missing at random, but not completely: three times as often where the
    first variable is above its group's median.
    """
    assert groups.rows is not None
    values, codes = groups.rows.values.copy(), groups.rows.codes
    medians = np.array([np.median(values[codes == g, 0]) for g in range(groups.k)])
    chances = np.where(values[:, 0] > medians[codes], 0.375, 0.125) if related else 0.25
    losing = np.flatnonzero(rng.random(len(codes)) < chances)
    values[losing, rng.integers(1, groups.p, len(losing))] = np.nan
    return with_rows(groups, replace(groups.rows, values=values))


def on_gaps(truth: str, departure: str, test: Callable[..., Any]) -> Trial:
    """A sample that cannot be fitted rejects nothing."""

    def tested(groups: compcov.Groups, rng: Generator) -> Any:
        try:
            return test(with_gaps(groups, rng), RESAMPLES, rng, NO_MORE)
        except compcov.CompcovError:
            return 1.0

    return on(truth, departure, tested, slow=True)


def little(design: Design, rng: Generator, departs: bool) -> float:
    groups = with_gaps(draw("P", design, rng), rng, related=departs)
    found = compcov.gaps(groups, resamples=0).little
    return found.p_value if found else 1.0


def correlations(name: str, groups: compcov.Groups, rng: Generator) -> Any:
    return getattr(compcov.correlation(groups, rng=rng, **DRAWN), name)


def unresampled(truth: str, departure: str, test: Callable[..., Any]) -> Trial:
    return on(truth, departure, lambda groups, rng: test(groups), laws=lambda design: design.normal)


def widened(design: Design) -> Design:
    """With ten times the variables and a fifth of the rows."""
    return Design(10 * design.p, tuple(max(6, n // 5) for n in design.sizes), design.laws)


def mats_with_gaps(groups: compcov.Groups, rng: Generator) -> Any:
    """A fifth of the values go missing where the first variable is above its median."""
    assert groups.rows is not None
    values = groups.rows.values.copy()
    high = values[:, :1] > np.median(values[:, 0])
    values[:, 1:][high & (rng.random(values[:, 1:].shape) < 0.2)] = np.nan
    gapped = with_rows(groups, replace(groups.rows, values=values))
    return mats(gapped, rng=rng, resamples=RESAMPLES, alpha=NO_MORE)


def on_shapes(departure: str, pick: Callable[[Any], Any]) -> Trial:
    """Each variable moves one coordinate of a polygon, and sizes are drawn apart from shapes.

    The departure "slope" makes shape change with size in the smallest group.
    """

    def run(design: Design, rng: Generator, departs: bool) -> float | None:
        rows = draw("E", design, rng, departure if departs else "").rows
        assert rows is not None
        n, corners = len(rows.codes), design.p // 2 + 3
        logs = rng.standard_normal(n)
        moves = np.pad(rows.values, [(0, 0), (0, 2 * corners - design.p)])
        if departs and departure == "slope":
            moves[:, 0] += 12 * logs * (rows.codes == 0) / np.sqrt(design.sizes[0])
        angles = 2 * np.pi * np.arange(corners) / corners
        polygon = np.column_stack([np.cos(angles), np.sin(angles)]).ravel()
        shapes = preshapes((polygon + 0.005 * moves).reshape(n, corners, 2))
        coordinates = shapes.reshape(n, -1) * np.exp(0.1 * logs)[:, None]
        table = {f"{'xy'[j % 2]}{j // 2 + 1}": column for j, column in enumerate(coordinates.T)}
        groups = compcov.read(table | {"group": rows.codes}, "group", landmarks=2)
        found = pick(compcov.shape(groups, rng=rng, **DRAWN))
        return found.p_value if found else None

    return Trial(run, slow=True)


def one_law(design: Design) -> Design:
    return design.one_law


TRIALS = {
    "E": on("E", "stretch", resampled(compcov.equality)),
    "P": on("P", "stretch", resampled(compcov.proportionality)),
    "DST": on("DST", "turn", resampled(compcov.common_components), slow=True),
    "DSP(1)": on("DSP(1)", "turn", first_axis, slow=True),
    "ESP_F": on("subspace", "turn", of_subspace(compcov.common_subspace), slow=True),
    "ESP_S": on("subspace", "turn", of_subspace(compcov.leading_subspace)),
    "step E to P": on("E", "size", partial(step, 0)),
    "step P to DST": on("P", "stretch", partial(step, 1), slow=True),
    "Jennrich": on("P", "turn", partial(correlations, "jennrich")),
    "Larntz-Perlman": on("P", "turn", partial(correlations, "larntz_perlman")),
    "Sen-Puri": on("E", "size", resampled(compcov.dispersion), laws=one_law),
    "Levene": on(
        "E", "size", lambda groups, rng: compcov.dispersion(groups).levene.p_value, laws=one_law
    ),
    "E, corrected": unresampled("E", "stretch", compcov.equality),
    "P, corrected": unresampled("P", "stretch", compcov.proportionality),
    "DST, corrected": unresampled("DST", "turn", compcov.common_components),
    "WELCH": on("P", "shift", resampled(compcov.welch)),
    "PERMANOVA": on("E", "shift", resampled(partial(compcov.permanova, pairs=False)), laws=one_law),
    "MATS": on("P", "shift", resampled(mats)),
    "MATS, with gaps": on("P", "shift", mats_with_gaps),
    "MEANS, any pair": on("P", "shift", some_pair),
    "WELCH, any variable": on("P", "shift", some_variable),
    "COMPARE, any variable": on("P", "shift", any_compared),
    "COMPARE, a covariate": on("P", "shift", any_adjusted, slow=True),
    "CHANGE, any measure": on_change(
        "shift", lambda found: min(measure.adjusted_p_value for measure in found.variables)
    ),
    "CHANGE, together": on_change("shift", lambda found: found.recommended_p_value),
    "CHANGE, matrices": on_change(
        "size", lambda found: found.matrices and found.matrices.recommended_p_value
    ),
    "AGREE, any bias": Trial(biased),
    "WIDE": on("E", "stretch", resampled(compcov.wide_equality)),
    "WIDE, 10 times the variables": on(
        "E", "size", resampled(compcov.wide_equality), laws=widened, slow=True
    ),
    "GAPS, matrices": on_gaps("E", "stretch", equal_matrices),
    "GAPS, means": on_gaps("P", "shift", lambda groups, *how: of_means(Models(groups), *how)),
    "GAPS, Little": Trial(little, slow=True),
    "SHAPE, disparity": on_shapes("size", lambda found: found.disparity),
    "SHAPE, allometry": on_shapes("slope", lambda found: found.allometry.size),
    "SHAPE, slopes": on_shapes("slope", lambda found: found.allometry.slopes),
}
