"""Analyses at ten times their rows, variables and groups: python -m benchmarks.scaling [WORD ...]

A word is a code such as DST, or an option's value such as shrinkage. With none, all are run.
"""

import sys
import time
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

import compcov
from compcov.analyses.catalogue import ANALYSES
from compcov.analyses.common.analysis import Analysis
from compcov.render.terminal import lines
from compcov.stats.linalg import Array


class Size(NamedTuple):
    """Rows in each group, variables, groups."""

    n: int
    p: int
    k: int

    def grown(self) -> list["Size"]:
        """Itself, then ten times each. More groups keep their size, so the rows grow with them."""
        n, p, k = self
        return [self, Size(10 * n, p, k), Size(n, 10 * p, k), Size(n, p, 10 * k)]


def _read(columns: dict[str, Array], codes: Array, **keywords: Any) -> compcov.Groups:
    return compcov.read(
        columns | {"group": np.char.add("g", codes.astype(str))}, "group", **keywords
    )


def _simulated(size: Size) -> tuple[Array, Array]:
    rows = plain(size).rows
    assert rows is not None
    return rows.values, rows.codes


@cache
def plain(size: Size) -> compcov.Groups:
    return compcov.simulate("DST", sizes=[size.n] * size.k, p=size.p, shift=1, rng=1)


def wide(size: Size) -> compcov.Groups:
    codes = np.arange(size.k).repeat(size.n)
    values = np.random.default_rng(1).standard_normal((size.p, len(codes))) + 0.1 * (codes % 3)
    return _read({f"V{j}": column for j, column in enumerate(values)}, codes)


def twice(size: Size) -> compcov.Groups:
    values, codes = _simulated(size)
    later = values + 0.3 * np.random.default_rng(2).standard_normal(values.shape)
    columns = {
        f"V{j}_{occasion}": column
        for occasion, table in (("T0", values), ("T1", later))
        for j, column in enumerate(table.T)
    }
    return _read(columns, codes, occasion="T0,T1")


def with_gaps(size: Size) -> compcov.Groups:
    """A quarter of the rows lose a value."""
    values, codes = _simulated(size)
    values, losing = values.copy(), np.arange(0, len(codes), 4)
    values[losing, np.random.default_rng(2).integers(size.p, size=len(losing))] = np.nan
    return _read({f"V{j}": column for j, column in enumerate(values.T)}, codes, keep_gaps=True)


def landmarks(size: Size) -> compcov.Groups:
    rng, codes = np.random.default_rng(1), np.arange(size.k).repeat(size.n)
    columns = {
        f"{axis}{j + 1}": rng.normal() + 0.05 * rng.standard_normal(len(codes))
        for j in range(size.p // 2)
        for axis in "xy"
    }
    return _read(columns, codes, landmarks=2)


class Case(NamedTuple):
    options: dict[str, Any]
    data: Callable[[Size], compcov.Groups] = plain
    usual: Size = Size(400, 5, 3)


# A fixed number of resamples, since the default falls as the work grows.
DRAWN = {"resamples": 199, "rng": 1}
FEW_ROWS = Size(20, 100, 3)
CASES = {
    "E": [Case({}), Case({"resamples": 999, "rng": 1})],
    "DST": [Case({}), Case({"resamples": 999, "rng": 1})],
    "DSP": [Case({}), Case({"q": 2, "best": True})],
    "HIER": [Case({}), Case({"exact": True})],
    "GUIDE": [Case({"resamples": 0})],
    "CLASS": [
        *(Case({"rule": rule}) for rule in ("lda", "qda", "canonical", "cpc", "proportional")),
        Case({"rule": "shrinkage"}, wide, FEW_ROWS),
    ],
    "CHANGE": [Case(DRAWN, twice)],
    "AGREE": [Case({}, twice)],
    "SHAPE": [Case(DRAWN, landmarks, Size(40, 20, 3))],
    "WIDE": [Case(DRAWN, wide, FEW_ROWS)],
    "PERMANOVA": [Case(DRAWN, wide, FEW_ROWS)],
    "GAPS": [Case({"resamples": 0}, with_gaps)],
}


def milliseconds(analysis: Analysis[Any], case: Case, size: Size) -> float:
    """Of processor time, for the analysis and its text."""
    groups = case.data(size)
    start = time.process_time()
    list(lines(analysis.document(analysis.run(groups, **case.options)), 80))
    return 1000 * (time.process_time() - start)


def row(analysis: Analysis[Any], case: Case) -> str:
    milliseconds(analysis, case, case.usual)  # the first run pays for imports
    times = " | ".join(f"{milliseconds(analysis, case, size):,.0f}" for size in case.usual.grown())
    flags = "".join(
        f" --{name} {value}".removesuffix(" True")
        for name, value in case.options.items()
        if name != "rng"
    )
    return f"| `{analysis.code}{flags}` | {', '.join(map(str, case.usual))} | {times} |"


def main() -> None:
    chosen = {word.upper() for word in sys.argv[1:]}
    print("| Milliseconds | n, p, k | usual | rows x 10 | variables x 10 | groups x 10 |")
    print("| --- | --- | --: | --: | --: | --: |")
    for analysis in ANALYSES:
        for case in CASES.get(analysis.code, [Case({})]):
            words = {analysis.code, *(str(value).upper() for value in case.options.values())}
            if not chosen or chosen & words:
                print(row(analysis, case), flush=True)


if __name__ == "__main__":
    main()
