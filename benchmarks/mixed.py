"""Level, coverage and power of MIXED on random designs: python -m benchmarks.mixed [KIND ...]

Each run is one outcome of a wide table, and no group's mean differs. Adding a constant to a group
moves its estimate and its interval by just that much, so the same runs give the power.
"""

import argparse
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

import compcov
from compcov.stats.linalg import Array

SMALLEST_GROUPS = (8, 12, 30, 8, 10, 16)  # of the designs of one kind, in turn
EFFECT = 1.0  # for the power. The outcome's SD is near 1 in the group where it is least.


class Study(NamedTuple):
    """`values` are (rows, runs); `roles` go to `read`, and `options` to `mixed`."""

    description: str
    labels: dict[str, Array]
    values: Array
    roles: dict[str, Any]
    options: dict[str, Any]

    def fit(self, resamples: int = 0) -> compcov.Mixed:
        outcomes = {f"y{j}": y for j, y in enumerate(self.values.T)}
        groups = compcov.read(
            self.labels | outcomes, variables=list(outcomes), keep_gaps=True, **self.roles
        )
        return compcov.mixed(groups, adjust="none", resamples=resamples, rng=1, **self.options)


def named(prefix: str, codes: Array) -> Array:
    return np.char.add(prefix, codes.ravel().astype(str))


def listed(numbers: Array) -> str:
    return ", ".join(f"{x:.2g}" if x < 10 else f"{x:.0f}" for x in numbers)


def group_sizes(smallest: int, k: int, rng: Generator) -> Array:
    return np.append(smallest, (smallest * rng.uniform(1, 2.5, k - 1)).astype(int))


def courses(n: int, t: int, runs: int, rng: Generator) -> Array:
    """(n, t, runs): a subject's own level plus an autoregression, with an SD that grows to 1."""
    own, lags = rng.uniform(0.1, 0.6), abs(np.arange(t) - np.arange(t)[:, None])
    root = np.linalg.cholesky(own + (1 - own) * rng.uniform(0.2, 0.8) ** lags)
    growth = np.linspace(rng.uniform(0.5, 1), 1, t)[:, None]
    return growth * root @ rng.standard_normal((n, t, runs))


def with_dropouts(values: Array, lost: Array, rng: Generator) -> Array:
    """About `lost` of the (n,) subjects leave for good, more often after a high value."""
    t = values.shape[1]
    hazard = 1 - (1 - lost[:, None, None]) ** (1 / (t - 1))
    before = values[:, :-1] / values[:, :-1].std(axis=(0, 2), keepdims=True)
    leaves = rng.random(before.shape) < 2 * hazard / (1 + np.exp(-2 * before))
    gaps = np.concatenate([np.zeros_like(leaves[:, :1]), leaves.cumsum(axis=1) > 0], axis=1)
    return np.where(gaps, np.nan, values)


def visits(
    smallest: int,
    runs: int,
    rng: Generator,
    *,
    allocation: str = "observed",
    same_matrix: bool = False,
    heavy_tails: bool = False,
    lopsided: bool = False,
) -> Study:
    k, t = int(rng.integers(2, 4)), int(rng.integers(3, 6))
    sizes, lost = group_sizes(smallest, k, rng), rng.uniform(0.1, 0.35, k)
    spreads = np.ones(k) if same_matrix else rng.permutation(np.linspace(1, rng.uniform(1.3, 2), k))
    if lopsided:  # the worst for a pooled matrix: 8 subjects, with twice the SD of 20 others
        k, sizes, spreads = 2, np.array([8, 20]), np.array([2.0, 1.0])
    group = np.repeat(np.arange(k), sizes)
    values = courses(len(group), t, runs, rng)
    if heavy_tails:  # multivariate t(5)
        values *= np.sqrt(3 / rng.chisquare(5, (len(group), 1, runs)))
    values[:, int(allocation == "random") :] *= spreads[group, None, None]
    subject, visit = np.indices((len(group), t))
    return Study(
        f"n {listed(sizes)}; SD {listed(spreads)}; {t} visits",
        {"arm": named("g", group[subject]), "id": named("s", subject), "visit": named("T", visit)},
        with_dropouts(values, lost[group], rng).reshape(-1, runs),
        {"group": "arm", "subject": "id", "occasion": "visit", "allocation": allocation},
        {},
    )


def split_mouth(n: int, runs: int, rng: Generator) -> Study:
    """Randomised sides, of which one varies more after the baseline. A patient leaves with both."""
    t, spread, shared = int(rng.integers(3, 6)), rng.uniform(1, 2), rng.uniform(0.3, 0.7)
    patient = courses(n, t, runs, rng)[:, None]
    sides = courses(2 * n, t, runs, rng).reshape(n, 2, t, runs)
    values = np.sqrt(shared) * patient + np.sqrt(1 - shared) * sides
    values[:, 1, 1:] *= spread
    gaps = np.isnan(with_dropouts(values.mean(axis=1), np.full(n, rng.uniform(0.1, 0.35)), rng))
    subject, side, visit = np.indices((n, 2, t))
    roles = {"group": "arm", "subject": "id", "occasion": "visit", "allocation": "random"}
    return Study(
        f"n {n}; SD 1, {spread:.2g}; {t} visits",
        {"arm": named("g", side), "id": named("s", subject), "visit": named("T", visit)},
        np.where(gaps[:, None], np.nan, values).reshape(-1, runs),
        roles | {"paired": True},
        {},
    )


def teeth(smallest: int, runs: int, rng: Generator) -> Study:
    """One to six teeth a patient. Molars measure more, and one group has more of them."""
    sizes, shared = group_sizes(smallest, 2, rng), rng.uniform(0.1, 0.7)
    spreads = rng.permutation([1, rng.uniform(1.3, 2)])
    subject = np.repeat(np.arange(sizes.sum()), rng.integers(1, 7, sizes.sum()))
    group = np.repeat([0, 1], sizes)[subject]
    molar = rng.random(len(subject)) < np.array([0.25, 0.7])[group]
    values = np.sqrt(shared) * rng.standard_normal((sizes.sum(), runs))[subject]
    values += np.sqrt(1 - shared) * rng.standard_normal(values.shape)
    tooth = np.where(molar, "molar", "incisor")
    return Study(
        f"n {listed(sizes)}; SD {listed(spreads)}",
        {"arm": named("g", group), "id": named("s", subject), "tooth": tooth},
        values * spreads[group, None] + 1.5 * molar[:, None],
        {"group": "arm", "subject": "id", "covariates": "tooth"},
        {},
    )


def split_plot(_: int, runs: int, rng: Generator) -> Study:
    """The question is of the factor on the whole plots. One subplot in 20 is lost."""
    blocks, k, subplots = (int(rng.integers(*ends)) for ends in ((4, 9), (2, 4), (2, 5)))
    shape, deviations = (blocks, k, subplots), np.sqrt(rng.dirichlet([2, 2, 2]))
    values = sum(
        sd * rng.standard_normal((*shape[: depth + 1], *[1] * (2 - depth), runs))
        for depth, sd in enumerate(deviations)
    )
    block, a, b = np.indices(shape)
    return Study(
        f"{blocks} blocks of {k} by {subplots}",
        {"block": named("r", block), "a": named("a", a), "b": named("b", b)},
        np.where(rng.random((*shape, runs)) < 0.05, np.nan, values).reshape(-1, runs),
        {"group": ["a", "b"], "random": "block"},
        {"model": "a*b", "random": "block,block:a"},
    )


def percentages(events: list[list[bool]]) -> str:
    return " | ".join(f"{rate:.1f}" for rate in 100 * np.mean(events, axis=0))


def of_means(study: Study) -> str:
    """Level, coverage of all the pairs at once, power for the first pair, and which model ran."""
    result = study.fit()
    fell_back = {note.column for note in result.cautions if "distrust a close call" in note}
    fitted = [variable for variable in result.variables if not np.isnan(variable.p_value)]
    rates = [
        [
            variable.p_value < 0.05,
            all(pair.lower <= 0 <= pair.upper for pair in variable.pairs),
            variable.pairs[0].lower + EFFECT > 0,
            variable.structure == "separate",
            variable.name in fell_back,
        ]
        for variable in fitted
    ]
    return f"{percentages(rates)} | {100 * (1 - len(fitted) / len(result.variables)):.1f}"


def of_matrices(study: Study) -> str:
    """The levels of the permuted test and of the chi-square, where there is one."""
    tests = [variable.matrices for variable in study.fit(99).variables if variable.matrices]
    permuted = [[test.resampled.p_value <= 0.05] for test in tests if test.resampled]
    classical = [[test.p_value <= 0.05] for test in tests if test.p_value is not None]
    return f"{percentages(permuted)} | {percentages(classical)}"


Kinds = dict[str, tuple[Callable[[int, int, Generator], Study], int]]
MEANS: Kinds = {
    "observed": (visits, 6),
    "randomised": (partial(visits, allocation="random"), 6),
    "lopsided": (partial(visits, lopsided=True), 2),
    "split mouth": (split_mouth, 3),
    "teeth": (teeth, 3),
    "split plot": (split_plot, 2),
}
MATRICES: Kinds = {
    "normal": (partial(visits, same_matrix=True), 3),
    "t(5)": (partial(visits, same_matrix=True, heavy_tails=True), 3),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="*")
    parser.add_argument("--runs", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    for kinds, rates, headers in (
        (MEANS, of_means, ["Level", "Coverage", "Power", "Separate", "Fallback", "No answer"]),
        (MATRICES, of_matrices, ["Permuted", "Chi-square"]),
    ):
        print(
            f"\n| Kind | Design | {' | '.join(headers)} |\n| --- | --- |{' --: |' * len(headers)}"
        )
        for kind, (draw, designs) in kinds.items():
            for i in range(designs if not args.kinds or kind in args.kinds else 0):
                rng = np.random.default_rng([args.seed, i, *kind.encode()])
                study = draw(SMALLEST_GROUPS[i], args.runs, rng)
                print(f"| {kind} | {study.description} | {rates(study)} |", flush=True)


if __name__ == "__main__":
    main()
