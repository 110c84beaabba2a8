"""Seeded normal groups."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from compcov import limits
from compcov.data.dataset import Column, Dataset
from compcov.errors import CompcovError
from compcov.stats import montecarlo, validity
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array, covariance, random_rotations, whiten
from compcov.stats.montecarlo import Seed

MODELS = "E, P, DST, DSP(q) or unrelated"


def model_matrices(model: str, k: int, p: int, rng: np.random.Generator) -> Array:
    """(k, p, p) matrices that follow a model, and clearly not the next simpler one."""
    found = re.fullmatch(r"(?i)\s*(?:(e|p|dst|cpc|unrelated)|dsp\s*\(?([0-9]{1,4})\)?)\s*", model)
    if not found:
        raise CompcovError(f"There is no model '{model}'. Choose {MODELS}, as in DSP(2).")
    name = (found[1] or "dsp").lower()
    common = int(found[2]) if found[2] else 0 if name == "unrelated" else p
    if found[2] and not 1 <= common <= p - 2:
        raise CompcovError(f"DSP({common}) needs q from 1 and at least q + 2 variables; p is {p}.")
    variances = np.tile(np.geomspace(min(3.0 ** min(p - 1, 10), 1000), 1, p), (k, 1))
    swing = np.linspace(-1, 1, k)[:, None]
    if name == "p":
        variances *= 2 ** (swing + 1)
    elif name != "e":
        variances *= 1.6 ** (swing * (-1) ** np.arange(p))
    axes = np.tile(random_rotations(1, p, rng)[0], (k, 1, 1))
    # Turn each neighbouring pair of free axes, by an angle that differs from group to group.
    for j in range(common, p - 1):
        angles = np.linspace(0, 1, k)[:, None] * rng.uniform(0.6, 0.9) * rng.choice([-1, 1])
        a, b, cos, sin = (
            axes[:, :, j].copy(),
            axes[:, :, j + 1].copy(),
            np.cos(angles),
            np.sin(angles),
        )
        axes[:, :, j], axes[:, :, j + 1] = cos * a + sin * b, cos * b - sin * a
    return np.asarray(axes * variances[:, None, :] @ axes.transpose(0, 2, 1))


def simulate(
    model: str | Groups = "E",
    *,
    sizes: Sequence[int] | None = None,
    p: int = 4,
    shift: float = 0.0,
    exact: bool = False,
    rng: Seed = None,
) -> Groups:
    """Draw normal rows.

    Args:
        model: "E", "P", "DST", "DSP(q)" or "unrelated"; or Groups whose means and matrices to use.
        sizes: each group's N. Default: those of the Groups given, or three groups of 50.
        p, shift: for a named model, the number of variables, and the Mahalanobis distance from
            one group's mean to the next.
        exact: give the rows exactly those means and matrices.
    """
    seed = montecarlo.seed_of(rng)
    generator = np.random.default_rng(seed)
    if sizes is None:
        sizes = model.sizes.tolist() if isinstance(model, Groups) else [50, 50, 50]
    p = model.p if isinstance(model, Groups) else p
    if not len(sizes) or min(sizes) < 2 or any(n % 1 for n in sizes) or p < 1:
        raise CompcovError("Each group needs a whole number of rows from 2, and a variable.")
    counts, k = [int(n) for n in sizes], len(sizes)
    limits.VARIABLES.check(p)
    limits.GROUPS.check(k)
    limits.MATRIX_ENTRIES.check(k * p * p)
    limits.SIMULATED_VALUES.check(sum(counts) * p)
    if isinstance(model, str):
        matrices = model_matrices(model, k, p, generator)
        step = np.linalg.cholesky(matrices.mean(axis=0)) @ np.full(p, shift / np.sqrt(p))
        names = [f"g{g + 1}" for g in range(k)], [f"x{j + 1}" for j in range(p)]
        model = Groups.from_matrices(
            matrices, counts, means=np.outer(range(k), step), names=names[0], variables=names[1]
        )
    if k != model.k:
        raise CompcovError(f"There are {model.k} groups and {k} sizes. Give one size for each.")
    parts = []
    for g, (name, n) in enumerate(zip(model.names, counts, strict=True)):
        validity.regular(model.covariances[g], model.variables, name)
        noise = generator.standard_normal((n, p))
        if exact:
            validity.enough_rows(name, n, p + 1, "an exact matrix")
            noise = whiten(covariance(noise), noise - noise.mean(axis=0))
        centre = 0 if model.means is None else model.means[g]
        parts.append(noise @ np.linalg.cholesky(model.covariances[g]).T + centre)
    labels = np.repeat(model.names, counts)
    drawn = Groups.from_rows(np.vstack(parts), labels, variables=model.variables)
    return replace(drawn, warnings=(f"These rows are simulated, with seed {seed}.",))


def as_dataset(groups: Groups) -> Dataset:
    assert groups.rows is not None
    values = groups.rows.values
    name = "group" if "group" not in groups.variables else "simulated group"
    columns = [Column(own, "number", values[:, j]) for j, own in enumerate(groups.variables)]
    label = Column(name, "text", codes=groups.rows.codes, labels=groups.names)
    lines = np.arange(1, len(values) + 1)
    return Dataset("simulated data", (label, *columns), lines, "row", groups.warnings)
