"""How often the guide names the true model, and flags a normal row: python -m benchmarks.guide"""

from collections import Counter

import compcov

MODELS = ("E", "P", "DST", "DSP(2)", "DSP(1)", "unrelated")
RUNS = 200


def main() -> None:
    print("| True model | N = 25 (resampled) | N = 50 | N = 200 |\n| --- | --: | --: | --: |")
    flagged = Counter[int]()
    for model in MODELS:
        cells = []
        for n in (25, 50, 200):
            right = 0
            for seed in range(RUNS):
                groups = compcov.simulate(model, sizes=[n] * 3, rng=seed)
                found = compcov.guide(groups, resamples=199 if n < 30 else None, rng=seed)
                right += found.model == model
                flagged[n] += bool(found.outliers and found.outliers.outliers) and model == "E"
            cells.append(f"{right / RUNS:.0%}")
        print(f"| {model} | {' | '.join(cells)} |", flush=True)
    print(
        "\nNormal data sets with a row flagged:", {n: f"{x / RUNS:.0%}" for n, x in flagged.items()}
    )


if __name__ == "__main__":
    main()
