"""Caliński and Lejeune's (1998) tables 1 and 2, rerun: python -m benchmarks.dimension"""

from collections.abc import Sequence

import numpy as np

from compcov.stats.linalg import Array, relative_eigen, transpose
from compcov.stats.means.discriminant.dimension import calinski_lejeune, rao

# n, p, k and alpha of each case.
CASES = {
    1: (50, 4, 6, 0.05),
    2: (50, 4, 6, 0.1),
    3: (500, 4, 6, 0.1),
    4: (50, 4, 6, 0.25),
    5: (50, 4, 10, 0.1),
    6: (50, 8, 5, 0.1),
}
ROOTS = (
    (),
    (100,),
    (50,),
    (20,),
    (100, 50),
    (50, 20),
    (20, 10),
    (100, 50, 20),
    (50, 20, 10),
    (20, 10, 4),
)
# The published percentages of right choices: Rao's test, then theirs.
PUBLISHED = {
    1: ((87, 91, 91, 76, 93, 78, 41, 86, 45, 10), (96, 99, 98, 66, 98, 57, 14, 63, 10, 1)),
    2: ((79, 82, 85, 76, 86, 81, 48, 88, 58, 16), (89, 97, 96, 77, 98, 70, 22, 75, 21, 2)),
    3: ((89, 92, 91, 79, 92, 82, 44, 88, 58, 13), (90, 98, 97, 84, 99, 77, 26, 82, 25, 2)),
    4: ((62, 67, 68, 70, 71, 75, 55, 76, 64, 30), (76, 89, 88, 84, 94, 82, 41, 88, 39, 7)),
    5: ((73, 81, 82, 72, 86, 73, 38, 79, 37, 8), (91, 94, 93, 64, 95, 50, 13, 56, 12, 1)),
    6: ((64, 73, 74, 71, 82, 75, 50, 79, 48, 15), (92, 99, 97, 68, 96, 40, 6, 24, 1, 0)),
}


def right_choices(case: int, true_roots: Sequence[float], runs: int) -> Array:
    """The percentage of runs in which each of the two procedures finds the true rank."""
    (n, p, k, alpha), rank = CASES[case], len(true_roots)
    rng = np.random.default_rng([case, *map(int, true_roots)])
    within, between = rng.standard_normal((runs, n - k, p)), rng.standard_normal((runs, k - 1, p))
    between[:, range(rank), range(rank)] += np.sqrt(true_roots)
    roots = relative_eigen(transpose(between) @ between, transpose(within) @ within)[0][:, : k - 1]
    found = [
        [test(own, p, k - 1, n - k, alpha).dimension for test in (rao, calinski_lejeune)]
        for own in roots
    ]
    return np.asarray(100 * (np.array(found) == rank).mean(axis=0))


def main() -> None:
    print("Right choices in %, Rao / Caliński-Lejeune; the published ones in brackets.\n")
    print(
        f"| True roots | {' | '.join(f'Case {case}' for case in CASES)} |\n| --- "
        f"|{' --- |' * len(CASES)}"
    )
    gaps = []
    for i, true_roots in enumerate(ROOTS):
        cells = []
        for case in CASES:
            ours, theirs = (
                right_choices(case, true_roots, 5000),
                [own[i] for own in PUBLISHED[case]],
            )
            gaps += list(np.abs(ours - theirs))
            cells.append(f"{ours[0]:.0f} / {ours[1]:.0f} ({theirs[0]} / {theirs[1]})")
        print(f"| {', '.join(map(str, true_roots)) or 'none'} | {' | '.join(cells)} |")
    print(f"\nGap in points: mean {np.mean(gaps):.1f}, largest {max(gaps):.1f}.")


if __name__ == "__main__":
    main()
