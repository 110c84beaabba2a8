"""The tests of the calibration study: how each is run, and on what data."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import compcov
from benchmarks.populations import Design, draw
from compcov.stats.covariance.axes import find_axes
from compcov.stats.covariance.hierarchy import resample_rung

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


def correlations(name: str, groups: compcov.Groups, rng: Generator) -> Any:
    return getattr(compcov.correlation(groups, rng=rng, **DRAWN), name)


def unresampled(truth: str, departure: str, test: Callable[..., Any]) -> Trial:
    return on(truth, departure, lambda groups, rng: test(groups), laws=lambda design: design.normal)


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
    "MEANS, any pair": on("P", "shift", some_pair),
    "WELCH, any variable": on("P", "shift", some_variable),
}
