"""How often the guide names the true model: python -m benchmarks.guide"""

import compcov

MODELS = ("E", "P", "DST", "DSP(2)", "DSP(1)", "unrelated")
RUNS = 200


def main() -> None:
    print("| True model | N = 25 (resampled) | N = 50 | N = 200 |\n| --- | --: | --: | --: |")
    for model in MODELS:
        cells = []
        for n in (25, 50, 200):
            right = 0
            for seed in range(RUNS):
                groups = compcov.simulate(model, sizes=[n] * 3, rng=seed)
                found = compcov.guide(groups, resamples=199 if n < 30 else None, rng=seed)
                right += found.model == model
            cells.append(f"{right / RUNS:.0%}")
        print(f"| {model} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
