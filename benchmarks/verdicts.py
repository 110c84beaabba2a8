"""Level and power of the guide's two verdicts: python -m benchmarks.verdicts [RUNS]

It calls the statistics behind them, on designs that they were not tuned on, and prints the tables
of docs/calibration.md. Power has half the runs.
"""

import sys
import zlib
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import stats

import compcov
from benchmarks.populations import noise
from compcov.stats import covariates
from compcov.stats.covariance.alike import vary_alike
from compcov.stats.linalg import Array
from compcov.stats.means.criteria import hotelling_lawley
from compcov.stats.means.unequal.mats import mats
from compcov.stats.means.unequal.three_looks import Responses, three_looks
from compcov.stats.means.unequal.welch import welch

RUNS, RESAMPLES, ALPHA = 500, 199, 0.05
Generator = np.random.Generator
PValues = dict[str, float | None]


@dataclass(frozen=True)
class Study:
    """Measures i and j correlate by rho^|i - j|. `departure` changes the first group's rows."""

    sizes: tuple[int, ...]
    p: int
    law: str = "normal"
    first_sd: float = 1
    rho: float = 0.6
    gaps: float = 0
    adjusted_for: str = ""
    departure: Callable[[Array], Array] | None = None

    def __str__(self) -> str:
        parts = [f"n {', '.join(map(str, self.sizes))}", f"p {self.p}", self.law]
        parts += [f"first SD × {self.first_sd}"] * (self.first_sd != 1)
        parts += [f"{self.gaps:.0%} gaps"] * bool(self.gaps)
        return "; ".join(parts + [f"allowing for {self.adjusted_for}"] * bool(self.adjusted_for))

    def draw(self, rng: Generator) -> Responses:
        codes = np.repeat(np.arange(len(self.sizes)), self.sizes)
        n, first, place = len(codes), codes == 0, np.arange(self.p)
        root = np.linalg.cholesky(self.rho ** np.abs(place[:, None] - place)).T
        values = noise(self.law, n, self.p, rng) @ root
        values[first] *= self.first_sd
        if self.departure:
            values[first] = self.departure(values[first])
        ages, baselines = np.empty((n, 0)), None
        if self.adjusted_for == "age":
            ages = rng.standard_normal((n, 1)) + 1.5 * first[:, None]
            values += 0.8 * ages
        if self.adjusted_for == "baseline":  # the first group is the most severe on one measure
            baselines = rng.standard_normal((n, self.p)) @ root
            baselines = baselines[np.argsort(-baselines[:, 0])]
            values += 0.7 * baselines
        if self.adjusted_for == "noisy baseline":  # chosen on a severity that is not recorded
            severity = -np.sort(-rng.standard_normal((n, 1)), axis=0)
            baselines = severity + 0.7 * rng.standard_normal((n, self.p))
            values += severity
        values[rng.random(values.shape) < self.gaps] = np.nan
        return Responses(values, codes, ages, baselines)


def groups_of(drawn: Responses) -> compcov.Groups:
    columns = {f"v{j}": values for j, values in enumerate(drawn.values.T)}
    columns["group"] = np.array(list("abcdef"))[drawn.codes]
    if not drawn.covariates.size:
        return compcov.read(columns, "group")
    columns["age"] = drawn.covariates[:, 0]
    return covariates.allowed_for(compcov.read(columns, "group", covariates="age"))


def by_group(drawn: Responses) -> list[Array]:
    return [drawn.values[drawn.codes == g] for g in range(drawn.k)]


def hotelling(drawn: Responses) -> float:
    """The Hotelling-Lawley trace, which assumes equal matrices."""
    (n, p), k = drawn.values.shape, drawn.k
    within = sum((len(x) - 1) * np.cov(x.T) for x in by_group(drawn))
    roots = np.linalg.eigvals(np.linalg.solve(within, (n - 1) * np.cov(drawn.values.T))).real - 1
    return hotelling_lawley(roots, p, k - 1, n - k).p_value


def of_means(drawn: Responses, seed: int, rivals: bool) -> PValues:
    p_values: PValues = {"Verdict": three_looks(drawn, RESAMPLES, seed, ALPHA).resampled.p_value}
    if rivals:
        groups, each = groups_of(drawn), stats.f_oneway(*by_group(drawn), equal_var=False).pvalue
        p_values["Hotelling"] = hotelling(drawn)
        p_values["WELCH"] = welch(groups).recommended_p_value
        p_values["MATS"] = mats(groups, resamples=RESAMPLES, rng=seed).recommended_p_value
        p_values["Holm"] = each.min() * len(each)
    return p_values


def of_variation(drawn: Responses, seed: int, rivals: bool) -> PValues:
    alike = vary_alike(groups_of(drawn), RESAMPLES, seed, ALPHA)
    p_values = {"Verdict": alike.p_value}
    if rivals:
        each = stats.f_oneway(*(np.abs(x - np.median(x, axis=0)) for x in by_group(drawn))).pvalue
        p_values["E"] = alike.equality.recommended_p_value
        p_values["Brown-Forsythe"] = each.min() * len(each)
    return p_values


def wider_along_the_sum(x: Array) -> Array:
    return np.asarray(x + 0.9 * x.mean(axis=1, keepdims=True))


MEANS_NULL = [
    Study((6, 7), 4),
    Study((9, 27, 40), 5, first_sd=3),
    Study((25, 25), 6, "skewed"),
    Study((12, 45), 6, "skewed", first_sd=2),
    Study((14, 18, 22), 7, "t(5)"),
    Study((16, 30), 8, first_sd=2, gaps=0.2),
    Study((13, 26), 5, first_sd=2, adjusted_for="age"),
    Study((15, 30), 4, adjusted_for="baseline"),
    Study((15, 30), 4, adjusted_for="noisy baseline"),
    Study((13, 14), 12),
    Study((15,), 5),
    Study((15,), 5, "skewed"),
    Study((11, 24, 38), 3, "lognormal", first_sd=1.7),
    Study((23,), 7, "lognormal"),
    Study((14, 40), 5, "skewed", first_sd=2, gaps=0.1),
]
MEANS_DEPARTURES = {
    "All up by 0.7 SD": Study((18, 26), 7, departure=lambda x: x + 0.7),
    "All up by 0.8 SD": Study((16, 42), 5, "skewed", departure=lambda x: x + 0.8),
    "One up by 1 SD": Study((16, 22, 28), 6, "t(5)", departure=lambda x: x + np.eye(6)[2]),
    "Up and down in turn by 0.25 SD": Study(
        (22, 30), 6, departure=lambda x: x + 0.25 * (-1) ** np.arange(6)
    ),
    "The same by 0.2 SD, rho 0.9": Study(
        (14, 34), 16, rho=0.9, departure=lambda x: x + 0.2 * (-1) ** np.arange(16)
    ),
}
VARIATION_NULL = [
    Study((8, 9), 3),
    Study((10, 30, 60), 5),
    Study((12, 45), 4, "skewed"),
    Study((18, 24, 30), 6, "t(5)"),
    Study((15, 35), 4, "five-point"),
    Study((20, 32), 5, gaps=0.06),
    Study((13, 36), 4, adjusted_for="age"),
    Study((15, 16), 12),
]
VARIATION_DEPARTURES = {
    "All SDs × 1.5": Study((22, 30), 6, departure=lambda x: 1.5 * x),
    "One SD × 2.2": Study(
        (26, 30, 34), 8, "t(5)", departure=lambda x: x * (1 + 1.2 * np.eye(8)[3])
    ),
    "SD of the sum × 1.9": Study((28, 36), 7, departure=wider_along_the_sum),
    "One measure reversed": Study((18, 24), 5, departure=lambda x: x * [-1, 1, 1, 1, 1]),
}
Tests = Callable[[Responses, int, bool], PValues]


def rejections(tests: Tests, study: Study, runs: int, rivals: bool) -> dict[str, float]:
    """In percent of the runs."""
    rng = np.random.default_rng(zlib.crc32(str(study).encode()))
    results = [tests(study.draw(rng), seed, rivals) for seed in range(runs)]
    return {
        name: 100 * sum(p is not None and p <= ALPHA for p in (r[name] for r in results)) / runs
        for name in results[0]
    }


def report(tests: Tests, nulls: list[Study], departures: dict[str, Study], runs: int) -> None:
    print("| Design | Level |\n| --- | --: |")
    for study in nulls:
        print(f"| {study} | {rejections(tests, study, runs, False)['Verdict']:.1f} |", flush=True)
    for i, (name, study) in enumerate(departures.items()):
        power = rejections(tests, study, runs // 2, True)
        level = rejections(tests, replace(study, departure=None), runs // 2, True)
        if i == 0:
            print(f"\n| First group | Design | {' | '.join(power)} |")
            print("| --- | --- |" + " --: |" * len(power))
        cells = " | ".join(f"{power[test]:.0f} ({level[test]:.1f})" for test in power)
        print(f"| {name} | {study} | {cells} |", flush=True)
    print()


def main() -> None:
    runs = int(sys.argv[1]) if sys.argv[1:] else RUNS
    report(of_means, MEANS_NULL, MEANS_DEPARTURES, runs)
    report(of_variation, VARIATION_NULL, VARIATION_DEPARTURES, runs)


if __name__ == "__main__":
    main()
