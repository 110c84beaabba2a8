"""How often the guide is wrong, on simulated studies: python -m benchmarks.guide [RUNS]

Every run draws its own design, laws included. It prints the table of docs/calibration.md.
"""

import sys
import zlib
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np

import compcov
from benchmarks.populations import DISTRIBUTIONS, Design, draw
from compcov.guided.result import Guide

RUNS = 200
Generator = np.random.Generator
Columns = dict[str, Any]


def table(
    rng: Generator, truth: str = "E", departure: str = "", laws: int = len(DISTRIBUTIONS)
) -> Columns:
    """2 to 4 groups of 12 to 60, on 3 to 10 variables. Only the first `laws` laws are used."""
    k = int(rng.integers(2, 5))
    sizes = tuple(sorted(rng.integers(12, 61, k).tolist()))
    design = Design(
        int(rng.integers(3, 11)), sizes, tuple(rng.choice(DISTRIBUTIONS[:laws], k).tolist())
    )
    rows = draw(truth, design, rng, departure).rows
    assert rows is not None
    columns = {f"v{j + 1}": 40 + values for j, values in enumerate(rows.values.T)}
    return {"group": np.array(list("abcd"))[rows.codes], **columns}


def guided(columns: Columns, **roles: Any) -> Guide:
    return compcov.guide(compcov.read(columns, "group", keep_gaps=True, **roles))


def changed(columns: Columns, change: Callable[[Any], Any]) -> Columns:
    return {name: change(cells) if name != "group" else cells for name, cells in columns.items()}


def flagged(result: Guide, column: str) -> bool:
    return any(check.column == column for check in result.checks)


def false_variable(rng: Generator) -> bool:
    columns = table(rng, "P")
    columns["v1"] += 3 * (columns["group"] == "a")
    return bool(set(guided(columns).findings.variables) - {"v1"})


def false_with_gaps(rng: Generator) -> bool:
    gappy = changed(table(rng, "P"), lambda x: np.where(rng.random(len(x)) < 0.08, np.nan, x))
    return guided(gappy).findings.means == "differ"


def with_ages(rng: Generator) -> Columns:
    """The first group is two years older, and everything grows."""
    columns = table(rng, laws=1)
    age = rng.normal(12, 1.5, len(columns["group"])) + 2 * (columns["group"] == "a")
    return changed(columns, lambda x: x + 0.7 * age) | {"age": age}


def false_change(rng: Generator) -> bool:
    first = table(rng, "P")
    later = changed(
        first, lambda x: x + 1 + rng.standard_normal(len(x)) * (1 + (first["group"] == "a"))
    )
    wide = {
        f"{name}_T{t}": part[name]
        for name in list(first)[1:]
        for t, part in enumerate([first, later])
    }
    return guided(wide | {"group": first["group"]}, occasion="T0,T1").findings.means == "differ"


def missed_slip(rng: Generator) -> bool:
    columns = table(rng)
    columns["v2"][rng.integers(len(columns["v2"]))] *= rng.choice([0.1, 10])
    return not flagged(guided(columns), "v2")


def missed_repeats(rng: Generator) -> bool:
    columns = table(rng)
    names = np.array([f"s{i}" for i in range(len(columns["group"]))])
    twice = {name: np.repeat(cells, 2) for name, cells in columns.items()}
    twice = changed(twice, lambda x: x + 0.3 * rng.standard_normal(len(x)))
    return not flagged(guided(twice | {"animal": np.repeat(names, 2)}), "animal")


def false_with_tiny_groups(rng: Generator) -> bool:
    """Three to ten normal groups of 2 to 30, of which about half have under six rows."""
    sizes = np.exp(rng.uniform(np.log(2), np.log(31), rng.integers(3, 11))).astype(int)
    codes = np.repeat(np.arange(len(sizes)), sizes)
    columns = {f"v{j}": rng.standard_normal(len(codes)) for j in range(rng.integers(1, 6))}
    return guided(columns | {"group": codes}).findings.means == "differ"


def false_in_blocks(rng: Generator) -> bool:
    """Three to eight treatments, once each in three to six blocks."""
    k, blocks = rng.integers(3, 9), rng.integers(3, 7)
    block = np.repeat(np.arange(blocks), k)
    columns = {
        f"v{j}": 2 * rng.standard_normal(blocks)[block] + rng.standard_normal(len(block))
        for j in range(rng.integers(1, 6))
    }
    columns |= {"group": np.tile(np.arange(k), blocks), "block": block + 1}
    return guided(columns, covariates="block").findings.means == "differ"


def alarm_on_whole_numbers(rng: Generator) -> bool:
    columns = table(rng, laws=1)
    shift = rng.choice([0, 2, 10]) * (columns["group"] == "a")
    found = guided(changed(columns, lambda x: np.round(x + shift)))
    return any(check.kind == "repeated" for check in found.checks)


FAULTS: dict[str, Callable[[Generator], bool]] = {
    "Finds unequal matrices, where they are equal": lambda rng: (
        guided(table(rng)).findings.matrices == "differ"
    ),
    "Finds unequal means, where only the matrices differ": lambda rng: (
        guided(table(rng, "P")).findings.means == "differ"
    ),
    "The same, with 8% of the values missing": false_with_gaps,
    "The same, where age differs and is allowed for": lambda rng: (
        guided(with_ages(rng), covariates="age").findings.means == "differ"
    ),
    "Finds unequal means, among normal groups of which some are very small": false_with_tiny_groups,
    "Finds unequal means, where blocks differ and are allowed for": false_in_blocks,
    "Names a variable that does not differ, beside one that does": false_variable,
    "Finds unequal changes, where only their spread differs": false_change,
    "Misses a slipped decimal point": missed_slip,
    "Misses animals measured twice": missed_repeats,
    "Misses age as a confounder": lambda rng: not flagged(guided(with_ages(rng)), "age"),
    "Raises a check on clean normal data": lambda rng: bool(guided(table(rng, laws=1)).checks),
    "Raises a check on clean data of any distribution": lambda rng: bool(guided(table(rng)).checks),
    "Takes a measurement in whole numbers for a subject": alarm_on_whole_numbers,
}


def is_wrong(fault: str, run: int) -> bool:
    return FAULTS[fault](np.random.default_rng([zlib.crc32(fault.encode()), run]))


def main() -> None:
    runs = int(sys.argv[1]) if sys.argv[1:] else RUNS
    print("| The guide | Studies |\n| --- | --: |")
    with ProcessPoolExecutor() as pool:
        for fault in FAULTS:
            wrong = sum(pool.map(is_wrong, [fault] * runs, range(runs)))
            print(f"| {fault} | {wrong / runs:.1%} |", flush=True)


if __name__ == "__main__":
    main()
