"""Every analysis at ten times its rows, variables and groups: python -m benchmarks.scaling"""

import sys
from functools import partial

import compcov
from benchmarks.speed import timed
from compcov.analyses.catalogue import ANALYSES
from compcov.render.terminal import lines

# Rows in each group, variables, groups. More groups keep their size, so the rows grow with them.
SHAPES = {
    "usual": (400, 5, 3),
    "rows x 10": (4000, 5, 3),
    "variables x 10": (400, 50, 3),
    "groups x 10": (400, 5, 30),
}
VARIANTS = {
    "E": [{}, {"resamples": 999, "rng": 1}],
    "DST": [{}, {"resamples": 999, "rng": 1}],
    "DSP": [{}, {"q": 2, "best": True}],
    "HIER": [{}, {"exact": True}],
    "GUIDE": [{"resamples": 0}],
    "CLASS": [{"rule": rule} for rule in ("lda", "qda", "canonical", "cpc", "proportional")],
}


def main() -> None:
    data = [
        compcov.simulate("DST", sizes=[n] * k, p=p, shift=1, rng=1) for n, p, k in SHAPES.values()
    ]
    print(f"| Milliseconds | {' | '.join(SHAPES)} |\n| --- |{' --: |' * len(SHAPES)}")
    for analysis in (entry for entry in ANALYSES if entry.code in sys.argv or len(sys.argv) == 1):
        for options in VARIANTS.get(analysis.code, [{}]):

            def work(groups: compcov.Groups) -> None:
                list(lines(analysis.document(analysis.run(groups, **options)), 80))  # noqa: B023

            work(data[0])
            times = " | ".join(f"{1000 * timed(partial(work, groups))[0]:,.0f}" for groups in data)
            words = "".join(
                f" --{k} {v}".removesuffix(" True") for k, v in options.items() if k != "rng"
            )
            print(f"| `{analysis.code}{words}` | {times} |", flush=True)


if __name__ == "__main__":
    main()
