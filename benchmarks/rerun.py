"""The designs in which the calibration found a level over 10%, run again on fresh data.

    python -m benchmarks.rerun [TEST ...]

The highest of many noisy rates is too high by selection, and a fresh run is not. The quickest
designs come first.
"""

import argparse
from time import process_time

from benchmarks.calibration import DESIGNS, RATES, SEED, TOO_HIGH, Rate, load, rejections
from benchmarks.populations import designs
from benchmarks.trials import TRIALS

RUNS = 1000
_FRESH = 2  # the calibration's streams of random numbers are 0 and 1
_DESIGNS = {str(design): design for seed in (SEED, SEED + 1) for design in designs(DESIGNS, seed)}


def level(rate: Rate, runs: int) -> float:
    return rejections(rate.test, _DESIGNS[rate.design], runs, departs=False, stream=_FRESH)


def seconds(rate: Rate) -> float:
    start = process_time()
    level(rate, 2)
    return process_time() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tests", nargs="*", default=list(TRIALS))
    tests = parser.parse_args().tests
    high = [rate for rate in load(RATES) if rate.level > TOO_HIGH and rate.test in tests]
    for rate in sorted(high, key=seconds):
        again = level(rate, RUNS)
        print(f"| {rate.test} | {rate.design} | {rate.level:.1f} | {again:.1f} |", flush=True)


if __name__ == "__main__":
    main()
