"""Writes the simulated samples that `compcov simulate` cannot: python -m benchmarks.samples"""

import csv
from pathlib import Path

import numpy as np

FOLDER = Path(__file__).parents[1] / "sample_data"

# Mean, loading on a common factor, own SD, change with growth, further change under treatment,
# and the SD of tracing.
MEASURES = {
    "SNA (°)": (81.5, 1.8, 2.2, 0.3, 0.0, 0.4),
    "SNB (°)": (75.5, 1.8, 1.8, 0.4, 1.7, 0.4),
    "FMA (°)": (25.0, -1.5, 3.5, -0.2, 0.0, 0.6),
    "IMPA (°)": (95.0, 0.5, 5.0, 0.2, 4.5, 0.9),
    "Overjet (mm)": (8.0, -0.3, 1.4, -0.2, -4.2, 0.25),
    "Co-Gn (mm)": (104.0, 2.5, 3.5, 2.4, 0.0, 0.5),
}


def save(name: str, header: list[str], rows: list[list[object]]) -> None:
    with (FOLDER / name).open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows([header, *rows])


def trial(rng: np.random.Generator) -> None:
    """Patient 17 misses the second visit, and two values could not be traced."""
    mean, loading, own, growth, effect, tracing = np.array(list(MEASURES.values())).T
    rows: list[list[object]] = []
    retraced: list[list[object]] = []
    for number in range(1, 57):
        treated = number <= 30
        first = mean + loading * rng.normal() + own * rng.normal(size=len(own))
        response = treated * effect * (1 + 0.3 * rng.normal())
        last = first + growth + response + 0.3 * own * rng.normal(size=len(own))
        who = [f"P{number:02}", "Treated" if treated else "Control", "FM"[rng.integers(2)]]
        age = round(rng.normal(11.3, 0.9), 1)
        for visit, truth in (("T0", first), ("T1", last)):
            seen = (truth + tracing * rng.normal(size=len(own))).round(1).tolist()
            if (number, visit) in ((8, "T0"), (41, "T1")):
                seen[3] = ""
            if (number, visit) != (17, "T1"):
                rows.append([*who, age, visit, *seen])
        if number % 3 == 1:
            for repeat in (1, 2):
                seen = first + tracing * rng.normal(size=len(own))
                seen[3] += 1.5 * (repeat - 1)  # the incisor is read otherwise the second time
                retraced.append([who[0], repeat, *np.round(seen, 1).tolist()])
    save("trial_simulated.csv", ["Patient", "Group", "Sex", "Age", "Visit", *MEASURES], rows)
    save("tracings_simulated.csv", ["Patient", "Tracing", *MEASURES], retraced)


if __name__ == "__main__":
    trial(np.random.default_rng(1989))
