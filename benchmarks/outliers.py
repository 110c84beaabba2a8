"""False alarms and slips found by the screens for outliers: python -m benchmarks.outliers"""

from collections.abc import Callable

import numpy as np

import compcov
from compcov.stats.description.outliers import find_outliers
from compcov.stats.description.suspect_values import screen_values
from compcov.stats.linalg import Array

RUNS = 500
DESIGNS = (((5, 5), 4), ((5, 5), 30), ((14, 14), 4), ((6, 60), 4), ((50,) * 3, 4), ((1000,) * 2, 4))

Law = Callable[[np.random.Generator, Array, int], Array]


def normal(rng: np.random.Generator, codes: Array, p: int) -> Array:
    """A standard deviation of a tenth of the first group's mean, as in many body measurements."""
    return np.asarray(rng.normal(10 + codes[:, None], 1, (len(codes), p)))


def unequal(rng: np.random.Generator, codes: Array, p: int) -> Array:
    """The first group has four times the variance of the others."""
    return np.asarray(rng.normal(20, np.where(codes, 1, 2)[:, None], (len(codes), p)))


def skewed(rng: np.random.Generator, codes: Array, p: int) -> Array:
    """A gamma law with a skewness of 1."""
    return np.asarray(rng.gamma(4, size=(len(codes), p)) + codes[:, None])


def scores(rng: np.random.Generator, codes: Array, p: int) -> Array:
    return np.asarray(1.0 + rng.binomial(4, 0.7, (len(codes), p)))


def false_alarms(law: Law, sizes: tuple[int, ...], p: int, runs: int = RUNS) -> float:
    """The share of clean tables with a suspect value."""
    rng = np.random.default_rng(1)
    codes = np.repeat(np.arange(len(sizes)), sizes)
    alarms = [bool(screen_values(law(rng, codes, p), codes).suspects) for _ in range(runs)]
    return float(np.mean(alarms))


def slips_found(factor: float, sizes: tuple[int, ...], p: int, runs: int = RUNS) -> float:
    """The share of normal tables in which a value multiplied by `factor` is suspected."""
    rng = np.random.default_rng(2)
    codes = np.repeat(np.arange(len(sizes)), sizes)
    found = 0
    for _ in range(runs):
        values = normal(rng, codes, p)
        values[0, 0] *= factor
        suspects = screen_values(values, codes).suspects
        found += any(suspect.row == suspect.column == 0 for suspect in suspects)
    return found / runs


def main() -> None:
    print("sizes, variables: alarms if normal, unequal, skewed, scores; found if x10, /10, zero")
    for sizes, p in DESIGNS:
        rates = [false_alarms(law, sizes, p) for law in (normal, unequal, skewed, scores)]
        rates += [slips_found(factor, sizes, p) for factor in (10, 0.1, 0)]
        print(f"{sizes}, {p}:", *(f"{rate:.1%}" for rate in rates), flush=True)
    for n in (20, 50, 200):
        samples = (compcov.simulate("E", sizes=[n] * 3, rng=seed) for seed in range(RUNS))
        flagged = sum(bool(find_outliers(groups).outliers) for groups in samples)
        print(f"Both screens, three normal groups of {n}: {flagged / RUNS:.1%}", flush=True)


if __name__ == "__main__":
    main()
