"""Where small groups need the variance floor: python -m benchmarks.variance_floor [RUNS]

Normal data, simulated. Each line gives the percentage of studies in which COMPARE finds a
difference, by the textbook test and by its default.
"""

import sys

import numpy as np

import compcov
from compcov.stats.linalg import Array

FEW_GROUPS = ([2, 20], [3, 20], [4, 20], [5, 20], [4, 4, 4], [4, 12, 12])
DESIGNS = [*((sizes, p) for sizes in FEW_GROUPS for p in (1, 10)), ([3] * 12, 1)]
SHIFT = 2.0  # standard deviations, in the first group's first measure


def finds(values: Array, sizes: list[int]) -> list[bool]:
    groups = compcov.Groups.from_rows(values, np.repeat(np.arange(len(sizes)), sizes))
    results = (compcov.compare(groups, textbook=textbook) for textbook in (True, False))
    return [any(one.adjusted_p_value <= 0.05 for one in result.variables) for result in results]


def main() -> None:
    runs = int(sys.argv[1]) if sys.argv[1:] else 1000
    print("| Sizes | Measures | Level: textbook | default | Power: textbook | default |")
    print("| --- | --: | --: | --: | --: | --: |")
    for sizes, p in DESIGNS:
        rng = np.random.default_rng([2030, p, *sizes])
        shifted = np.zeros((sum(sizes), p))
        shifted[: sizes[0], 0] = SHIFT
        rates = [
            np.mean([finds(rng.normal(means), sizes) for _ in range(runs)], axis=0)
            for means in (0 * shifted, shifted)
        ]
        name = f"{len(sizes)} of {sizes[0]}" if len(set(sizes)) == 1 else str(sizes)[1:-1]
        cells = " | ".join(f"{100 * rate:.1f}" for rate in np.ravel(rates))
        print(f"| {name} | {p} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
