"""Level and power of each test, on designs drawn at random.

    python -m benchmarks.calibration [TEST ...]    measures, and rewrites those tests' rows
    python -m benchmarks.calibration --show        only reports

The rates are kept in benchmarks/calibration.csv. The report is the table and the figure of
docs/calibration.md.
"""

import argparse
import csv
import zlib
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.populations import Design, designs
from benchmarks.trials import TRIALS
from compcov import CompcovError

SEED = 2027  # of the published designs. Tune on any other
DESIGNS, RUNS, POWER_RUNS = 30, 400, 20
RATES = Path(__file__).with_suffix(".csv")
FIGURE = Path(__file__).parents[1] / "docs" / "levels.png"
LOW, HIGH, TOO_HIGH = 2.5, 7.5, 10  # the targets, in percent


class Rate(NamedTuple):
    """`large`: every group has 3p rows. `power` is on normal data."""

    test: str
    design: str
    large: bool
    level: float
    power: float


def rejections(test: str, design: Design, runs: int, departs: bool, stream: int = 0) -> float:
    """In percent of the runs that gave a p-value. NaN if most did not."""
    rng = np.random.default_rng([zlib.crc32(f"{test} {design}".encode()), stream + departs])
    found = []
    for _ in range(runs):
        try:
            p_value = TRIALS[test].run(design, rng, departs)
        except CompcovError:
            continue
        if p_value is not None:
            found.append(p_value <= 0.05)
    return round(100 * float(np.mean(found)), 2) if 2 * len(found) > runs else np.nan


def measure(job: tuple[str, Design, int]) -> Rate:
    test, drawn, runs = job
    design = TRIALS[test].laws(drawn)
    return Rate(
        test,
        str(design),
        min(design.sizes) >= 3 * design.p,
        rejections(test, design, runs // 2 if TRIALS[test].slow else runs, departs=False),
        rejections(test, design.normal, POWER_RUNS, departs=True),
    )


def load(path: Path) -> list[Rate]:
    if not path.exists():
        return []
    with path.open(newline="") as file:
        return [
            Rate(test, design, large == "True", float(level), float(power))
            for test, design, large, level, power in list(csv.reader(file))[1:]
        ]


def save(rates: list[Rate], path: Path) -> None:
    with path.open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([Rate._fields, *rates])


def by_test(rates: list[Rate]) -> dict[str, list[Rate]]:
    found = {
        test: [rate for rate in rates if rate.test == test and not np.isnan(rate.level)]
        for test in TRIALS
    }
    return {test: measured for test, measured in found.items() if measured}


def report(rates: list[Rate]) -> None:
    print(f"| Test | Designs | Median | Highest | Over {HIGH} | Under {LOW} | Power |")
    print("| --- |" + " --: |" * 6)
    for test, measured in by_test(rates).items():
        levels = np.array([rate.level for rate in measured])
        timid = sum(rate.large and rate.level < LOW for rate in measured)
        power = np.nanmean([rate.power for rate in measured])
        print(
            f"| {test} | {len(levels)} | {np.median(levels):.1f} | {levels.max():.1f} | "
            f"{(levels > HIGH).sum()} | {timid} | {power:.0f} |"
        )
    print(f"\nOver {TOO_HIGH}:")
    for rate in rates:
        if rate.level > TOO_HIGH:
            print(f"- {rate.test}, {rate.level:.1f}: {rate.design}")


def plot(rates: list[Rate]) -> None:
    from matplotlib.figure import Figure

    tests = by_test(rates)
    figure = Figure(figsize=(7, 1 + 0.26 * len(tests)), layout="constrained")
    axes = figure.subplots()
    axes.axvspan(LOW, HIGH, color="0.92")
    axes.axvline(5, color="0.5", linewidth=0.8)
    axes.axvline(TOO_HIGH, color="0.5", linewidth=0.8, linestyle=":")
    for row, measured in enumerate(tests.values()):
        heights = row + np.linspace(-0.25, 0.25, len(measured))
        fills = ["#0072b2" if rate.large else "white" for rate in measured]
        levels = [rate.level for rate in measured]
        axes.scatter(levels, heights, s=12, c=fills, edgecolors="#0072b2", linewidths=0.7, zorder=3)
    axes.set_yticks(range(len(tests)), list(tests))
    axes.set_ylim(len(tests) - 0.5, -0.5)
    axes.set_xlabel("True hypotheses rejected at 5% (hollow: a group has under 3p rows)")
    figure.savefig(FIGURE, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tests", nargs="*", default=list(TRIALS))
    parser.add_argument("--show", action="store_true")
    parser.add_argument("--seed", type=int, default=SEED)
    parser.add_argument("--designs", type=int, default=DESIGNS)
    parser.add_argument("--runs", type=int, default=RUNS)
    parser.add_argument("--rates", type=Path, default=RATES, help="another file, while tuning")
    parser.add_argument("--workers", type=int)
    given = parser.parse_args()
    with ProcessPoolExecutor(given.workers) as pool:
        for test in [] if given.show else given.tests:
            jobs = [(test, design, given.runs) for design in designs(given.designs, given.seed)]
            measured = list(pool.map(measure, jobs))
            others = [rate for rate in load(given.rates) if rate.test != test]
            save(others + measured, given.rates)
    report(load(given.rates))
    if given.rates == RATES:
        plot(load(RATES))


if __name__ == "__main__":
    main()
