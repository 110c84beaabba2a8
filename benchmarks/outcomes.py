"""Level, power and coverage of the tests of scores and categories, on simulated studies.

python -m benchmarks.outcomes [--runs 1400] [--seed 1]
"""

import argparse
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import product
from math import comb, nan

import numpy as np

from compcov.stats import resampling
from compcov.stats.linalg import Array
from compcov.stats.measures import proportions, scores
from compcov.stats.model.contrasts import Estimate
from compcov.stats.model.sample import Sample

ALPHA = 0.05
DRAWS = 299  # permutations: fewer than the program's, for speed
SHIFT = 1.0  # of the first group or occasion, in latent standard deviations, for power

# From latent normal values. The first two are symmetric, so that a wider group is no higher.
SCALES: dict[str, Callable[[Array], Array]] = {
    "continuous": lambda z: z,
    "five points": lambda z: np.clip(np.rint(z), -2, 2),
    "70% zeros": lambda z: np.maximum(z - 0.524, 0),
}
# The sizes, and the first group's latent standard deviation.
TWO_GROUPS = [((7, 7), 1), ((8, 24), 1), ((8, 24), 2), ((24, 8), 2), ((35, 70), 2)]
THREE_GROUPS = [((7, 7, 7), 1), ((8, 16, 24), 1), ((8, 16, 24), 2), ((12, 15, 15), 2)]
RISKS = [(0.03, 0.15), (0.1, 0.4), (0.5, 0.85)]  # the second is for power

# The test, then in one design its level, its power and its interval's coverage.
Rates = tuple[str, float, float, float]


def _rejected(p_values: list[float]) -> float:
    return float(np.mean(np.array(p_values) <= ALPHA))


def _covers(estimate: Estimate[float], truth: float) -> bool:
    return estimate.lower <= truth <= estimate.upper


def _groups(
    rng: np.random.Generator,
    score: Callable[[Array], Array],
    sd: float,
    shift: float,
    sizes: tuple[int, ...],
) -> list[Array]:
    first = rng.normal(shift, sd, sizes[0])
    return [score(z) for z in (first, *(rng.normal(size=n) for n in sizes[1:]))]


def _two_groups(samples: list[Array]) -> Estimate[float]:
    return scores.brunner_munzel(samples[0], samples[1], ALPHA)[0]


def _among_groups(samples: list[Array]) -> float:
    sizes = np.array([len(x) for x in samples])
    means = np.array([[x.mean()] for x in samples])
    squares = np.array([[[len(x) * x.var()]] for x in samples])
    values, codes = np.concatenate(samples)[:, None], np.repeat(np.arange(3), sizes)
    sample = Sample(("a", "b", "c"), 1, sizes, means, squares, values, codes)
    return scores.rank_differences(sample, ALPHA).p_value


def independent_scores(rng: np.random.Generator, runs: int) -> Iterator[Rates]:
    for (scale, score), (sizes, sd) in product(SCALES.items(), TWO_GROUPS + THREE_GROUPS):
        if sd != 1 and scale == "70% zeros":
            continue

        draw = partial(_groups, rng, score, sd)
        if len(sizes) > 2:
            level, power = (
                _rejected([_among_groups(draw(shift, sizes)) for _ in range(n)])
                for shift, n in ((0, runs), (SHIFT, runs // 5))
            )
            yield "Scores, three groups", level, power, nan
            continue
        truth = float(np.sign(np.subtract(*draw(SHIFT, (200_000, 200_000)))).mean())
        null, shifted = (
            [_two_groups(draw(shift, sizes)) for _ in range(n)]
            for shift, n in ((0, runs), (SHIFT, runs // 2))
        )
        level, power = (_rejected([one.p_value for one in tests]) for tests in (null, shifted))
        covered = float(np.mean([_covers(one, truth) for one in shifted]))
        yield "Brunner and Munzel", level, power, covered


def paired_scores(rng: np.random.Generator, runs: int) -> Iterator[Rates]:
    for score, n in product(SCALES.values(), (8, 25)):
        latent = (rng.normal(size=(runs, n, 3)) + rng.normal(size=(runs, n, 1))) / np.sqrt(2)
        shifted = latent + np.array([SHIFT, 0, 0])
        both = np.array([score(latent), score(shifted)])
        for name, (alike, unlike) in (("Friedman", both), ("Cochran", 1.0 * (both > 0))):
            level, power = (_rejected([*map(scores.friedman, z)]) for z in (alike, unlike[::5]))
            yield name, level, power, nan
        null, gaps = (score(z[..., 0]) - score(z[..., 1]) for z in (latent, shifted))
        level, power = (_rejected([*map(scores.signed_rank_p_value, d)]) for d in (null, gaps[::5]))
        truth = float(np.sign(gaps).mean())
        intervals = (
            proportions.paired_difference(int((d > 0).sum()), int((d < 0).sum()), n, ALPHA)
            for d in gaps
        )
        yield "Signed ranks", level, power, float(np.mean([_covers(x, truth) for x in intervals]))


def _binomial(n: int, risk: float) -> list[tuple[int, float]]:
    chances = ((x, comb(n, x) * risk**x * (1 - risk) ** (n - x)) for x in range(n + 1))
    return [(x, chance) for x, chance in chances if chance > 1e-5]


def independent_risks() -> Iterator[Rates]:
    """Summed over the possible tables, not simulated."""
    difference = cache(proportions.risk_difference)
    for sizes, (low, high) in product([(8, 8), (10, 40), (50, 50)], RISKS):
        level = power = covered = ratio_covered = has_ratio = 0.0
        for (x, a), (y, b) in product(_binomial(sizes[0], low), _binomial(sizes[1], low)):
            level += a * b * (difference((x, y), sizes, ALPHA).p_value <= ALPHA)
        for (x, a), (y, b) in product(_binomial(sizes[0], high), _binomial(sizes[1], low)):
            estimate = difference((x, y), sizes, ALPHA)
            _, lower, upper = proportions.risk_ratio((x, y), sizes, ALPHA)
            power += a * b * (estimate.p_value <= ALPHA)
            covered += a * b * _covers(estimate, high - low)
            ratio_covered += a * b * (lower <= high / low <= upper)
            has_ratio += a * b * (lower <= upper)
        yield "Fisher, with the difference of risks", level, power, covered
        yield "Risk ratio, where it has an interval", nan, nan, ratio_covered / has_ratio


def related_risks(rng: np.random.Generator, runs: int) -> Iterator[Rates]:
    for n, (low, high) in product((10, 40), RISKS):
        chances = rng.random((runs, n, 2))
        chances = np.where(rng.random((runs, n, 1)) < 0.5, chances[..., :1], chances)
        null, shifted = (
            [
                proportions.paired_risk_difference(
                    np.bincount(3 - events @ [2, 1], minlength=4).reshape(2, 2), ALPHA
                )
                for events in chances < risks
            ]
            for risks in ([low, low], [high, low])
        )
        level, power = (_rejected([one.p_value for one in tests]) for tests in (null, shifted))
        yield "McNemar", level, power, float(np.mean([_covers(x, high - low) for x in shifted]))
    for sizes, (low, high) in product([(8, 8), (8, 24)], RISKS[:2]):
        null, shifted = (
            [
                proportions.mean_share_difference(
                    _shares(rng, sizes[0], risk), _shares(rng, sizes[1], low), ALPHA
                )
                for _ in range(n)
            ]
            for risk, n in ((low, runs), (high, runs // 2))
        )
        level, power = (_rejected([one.p_value for one in tests]) for tests in (null, shifted))
        covered = float(np.mean([_covers(x, high - low) for x in shifted]))
        yield "Subjects' shares", level, power, covered


def _shares(rng: np.random.Generator, n: int, risk: float) -> Array:
    """Of ten teeth in each of n patients, with an intraclass correlation of 0.2."""
    return np.asarray(rng.binomial(10, rng.beta(4 * risk, 4 * (1 - risk), n)) / 10)


def _span(rates: Array) -> str:
    return "" if np.isnan(rates).all() else f"{100 * rates.min():.1f} to {100 * rates.max():.1f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=1400)
    parser.add_argument("--seed", type=int, default=1)
    asked = parser.parse_args()
    resampling.MOST_ENUMERATED = DRAWS
    resampling.for_exact_test = lambda cells: DRAWS
    rng, by_test = np.random.default_rng(asked.seed), dict[str, list[list[float]]]()
    simulated = (
        part(rng, asked.runs) for part in (independent_scores, paired_scores, related_risks)
    )
    for part in (*simulated, independent_risks()):
        for test, *rates in part:
            by_test.setdefault(test, []).append(rates)
    print("| Test | Designs | Level | Power | Coverage |\n| --- | --: | --: | --: | --: |")
    for test, rows in by_test.items():
        print(f"| {test} | {len(rows)} | {' | '.join(map(_span, np.array(rows).T))} |")


if __name__ == "__main__":
    main()
