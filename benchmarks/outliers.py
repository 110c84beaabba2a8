"""How often normal data have a row flagged as an outlier: python -m benchmarks.outliers"""

import compcov

RUNS = 500


def main() -> None:
    for n in (20, 50, 200):
        samples = (compcov.simulate("E", sizes=[n] * 3, rng=seed) for seed in range(RUNS))
        flagged = sum(bool(compcov.outliers(groups).outliers) for groups in samples)
        print(f"Three groups of {n}: {flagged / RUNS:.1%}", flush=True)


if __name__ == "__main__":
    main()
