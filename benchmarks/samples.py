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


def dropouts(rng: np.random.Generator) -> None:
    """The worse a patient's overjet was at one visit, the likelier they are never to come again."""
    rows: list[list[object]] = []
    arms = rng.permutation(["Appliance", "Control"] * 32).tolist()
    for number, arm in enumerate(arms, 1):
        treated = arm == "Appliance"
        response = treated * rng.normal(1, 0.45)
        state = rng.normal([8.0, 75.5], [1.3, 2.5])
        for visit in range(4):
            overjet, snb = (state + rng.normal(0, [0.3, 0.4])).round(1).tolist()
            rows.append([f"P{number:02}", arm, f"T{visit}", overjet, snb])
            if visit and rng.random() < 1 / (1 + np.exp(1.4 - 0.7 * (overjet - 7.5))):
                break
            state = state + rng.normal([-0.1, 0.15], [0.4, 0.4]) + response * np.array([-1.1, 0.3])
    save("dropouts_simulated.csv", ["Patient", "Arm", "Visit", "Overjet (mm)", "SNB (°)"], rows)


# A profile that faces right, in mm, and how each landmark lies otherwise in Class II.
LANDMARKS = {
    "Sella": ((0, 0), (0, 0)),
    "Nasion": ((68, 9), (0, 0)),
    "Orbitale": ((52, -20), (0, 0)),
    "ANS": ((71, -42), (1, 0)),
    "A": ((67, -49), (1.5, 0)),
    "B": ((63, -85), (-4, 0.5)),
    "Pogonion": ((64, -97), (-4.5, 0.5)),
    "Menton": ((57, -103), (-4.5, 0.5)),
    "Gonion": ((-8, -73), (-1, 1)),
    "Condylion": ((-14, -19), (0, 0)),
    "PNS": ((19, -42), (0, 0)),
}
WIRES = [(1, 2), (2, 4), (4, 5), (4, 11), (6, 7), (7, 8), (8, 9), (9, 10), (10, 1), (2, 3)]


def cephalograms(rng: np.random.Generator) -> None:
    """Larger faces have longer chins. In specimen 12, ANS and PNS were swapped."""
    mean, shift = np.array(list(LANDMARKS.values()), dtype=float).swapaxes(0, 1)
    classes = ["I"] * 30 + ["II"] * 30
    lines = ["' Simulated cephalometric landmarks: " + ", ".join(LANDMARKS)]
    lines += ["[individuals]", "60", "[landmarks]", str(len(mean)), "[dimensions]", "2", "[names]"]
    lines += [f"C{i + 1:02}" for i in range(60)]
    lines += ["[labels]", "class", "[labelvalues]", *classes, "[rawpoints]"]
    for i, label in enumerate(classes):
        size, angle = rng.normal(0, 0.06), rng.normal(0, 0.1) * bool(i)
        points = mean + (label == "II") * shift + rng.normal(0, 1.3, mean.shape)
        points[5:8] += size * np.array([15, -30])
        turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
        points = np.exp(size) * points @ turn + rng.uniform(100, 140, 2)
        if i == 11:
            points[[3, 10]] = points[[10, 3]]
        lines += [f"' C{i + 1:02}", *(f"{x:.1f} {y:.1f}" for x, y in points)]
    lines += ["[wireframe]", *(f"{j} {a} {b}" for j, (a, b) in enumerate(WIRES, 1))]
    (FOLDER / "cephalograms_simulated.txt").write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    trial(np.random.default_rng(1989))
    cephalograms(np.random.default_rng(1989))
    dropouts(np.random.default_rng(1989))
