"""Simulated studies for the mixed models. The tests' values from R are on these same rows."""

import numpy as np


def trial(seed=0, sizes=(14, 20), t=4, lost=0.2):
    """Two outcomes at t visits. Spreads grow, and are larger in the first arm."""
    rng = np.random.default_rng(seed)
    arm = np.repeat(["new", "old", "other"][: len(sizes)], sizes)
    n = len(arm)
    columns = {
        "patient": np.repeat([f"P{i}" for i in range(n)], t),
        "arm": np.repeat(arm, t),
        "visit": np.tile([f"T{i}" for i in range(t)], n),
        "weight": np.repeat(rng.normal(50, 5, n).round(1), t),
    }
    for name in ("pain", "gap"):
        steps = rng.normal(-0.3 * (arm == "new"), 1 + 0.5 * (arm == "new"), (t, n)).T
        values = 20 + steps.cumsum(axis=1)
        values[:, 1:][rng.random((n, t - 1)) < lost] = np.nan
        columns[name] = values.ravel().round(2)
    return columns


def split_plot(seed=0, blocks=5, lost=7, between=1.0):
    rng = np.random.default_rng(seed)
    block, a, b = np.indices((blocks, 3, 4)).reshape(3, -1)
    columns = {"block": block + 1, "a": np.array(list("uvw"))[a], "b": np.array(list("pqrs"))[b]}
    for name in ("height", "mass"):
        plots = rng.normal(0, 1.5, (blocks, 1)) + between * rng.standard_normal((blocks, 3))
        columns[name] = (30 + a + 0.3 * b + plots[block, a] + rng.standard_normal(len(a))).round(2)
    kept = np.sort(rng.permutation(len(a))[lost:])
    return {name: column[kept] for name, column in columns.items()}


def split_mouth(seed=0, n=12, t=3):
    rng = np.random.default_rng(seed)
    patient, side, visit = np.indices((n, 2, t)).reshape(3, -1)
    columns = {
        "patient": np.array([f"P{i}" for i in patient]),
        "arm": np.array(["control", "laser"])[side],
        "visit": np.array([f"T{i}" for i in visit]),
    }
    for name in ("space", "depth"):
        own = rng.standard_normal((n, 1, t)) + 0.4 * rng.standard_normal((n, 2, t))
        columns[name] = (9 + own.cumsum(axis=2).ravel() - 0.2 * side * visit).round(2)
    return columns


def teeth(seed=0, n=24):
    rng = np.random.default_rng(seed)
    patient = np.repeat(np.arange(n), rng.integers(2, 7, n))
    incisor = rng.random(len(patient)) < 0.4 + 0.3 * (patient % 2)
    columns = {
        "patient": np.array([f"P{i}" for i in patient]),
        "arm": np.array(["old", "new"])[patient % 2],
        "tooth": np.where(incisor, "incisor", "premolar"),
    }
    for name in ("loss", "depth"):
        values = 3 + incisor + rng.normal(0, 0.7, n)[patient] + rng.normal(0, 0.5, len(patient))
        columns[name] = values.round(2)
    return columns
