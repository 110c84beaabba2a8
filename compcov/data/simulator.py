"""Seeded normal groups."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from compcov import limits
from compcov.data.dataset import Column, Dataset
from compcov.errors import CompcovError
from compcov.notes import Note
from compcov.stats import montecarlo, validity
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array, covariance, random_rotations, whiten
from compcov.stats.montecarlo import Seed

MODELS = "E, P, DST, DSP(q) or unrelated"
_MODEL = re.compile(r"(?i)\s*(?:(?P<name>e|p|dst|cpc|unrelated)|dsp\s*\(?(?P<q>[0-9]{1,4})\)?)\s*")
_DEFAULT_SIZES = (50, 50, 50)

_VARIANCE_RATIO = 3.0  # from one axis to the next, so that the axes are well defined
_LARGEST_VARIANCE = 1000  # the smallest is 1; with many variables the ratio gives way
_MOST_RATIOS = 10  # already past the largest variance, and keeps the power from overflowing
_PROPORTION = 2  # under P, of the middle group to the first, and of the last to the middle one
_SWING = 1.6  # how far a variance moves either way; its square is below _VARIANCE_RATIO
_TURN = (0.6, 0.9)  # radians; about 45 degrees, the furthest that a pair of axes can differ


def model_matrices(model: str, k: int, p: int, rng: np.random.Generator) -> Array:
    """(k, p, p) matrices that follow a model, and clearly not the next simpler one."""
    name, common = _parsed_model(model, p)
    variances = _variances(name, k, p)
    axes = _axes(common, k, p, rng)
    return np.asarray(axes * variances[:, None, :] @ axes.transpose(0, 2, 1))


def _parsed_model(model: str, p: int) -> tuple[str, int]:
    """The model's name in lower case, and how many axes the groups have in common."""
    match = _MODEL.fullmatch(model)
    if not match:
        raise CompcovError(f"There is no model '{model}'. Choose {MODELS}, as in DSP(2).")
    if match["name"]:
        name = match["name"].lower()
        return name, 0 if name == "unrelated" else p
    q = int(match["q"])
    if not 1 <= q <= p - 2:
        raise CompcovError(f"DSP({q}) needs q from 1 and at least q + 2 variables; p is {p}.")
    return "dsp", q


def _variances(name: str, k: int, p: int) -> Array:
    """(k, p) variances along each group's axes."""
    largest = min(_VARIANCE_RATIO ** min(p - 1, _MOST_RATIOS), _LARGEST_VARIANCE)
    variances = np.tile(np.geomspace(largest, 1, p), (k, 1))
    group_positions = np.linspace(-1, 1, k)[:, None]
    if name == "p":
        variances *= _PROPORTION ** (group_positions + 1)
    elif name != "e":
        alternating_signs = (-1) ** np.arange(p)
        variances *= _SWING ** (group_positions * alternating_signs)
    return variances


def _axes(common: int, k: int, p: int, rng: np.random.Generator) -> Array:
    """(k, p, p) axes in columns, of which the first `common` are the same in every group."""
    axes = np.tile(random_rotations(1, p, rng)[0], (k, 1, 1))
    # Turn each neighbouring pair of free axes, by an angle that differs from group to group.
    for j in range(common, p - 1):
        angles = np.linspace(0, 1, k)[:, None] * rng.uniform(*_TURN) * rng.choice([-1, 1])
        cos, sin = np.cos(angles), np.sin(angles)
        first = axes[:, :, j].copy()
        second = axes[:, :, j + 1].copy()
        axes[:, :, j] = cos * first + sin * second
        axes[:, :, j + 1] = cos * second - sin * first
    return axes


def simulate(
    model: str | Groups = "E",
    *,
    sizes: Sequence[int] | None = None,
    p: int = 4,
    shift: float = 0.0,
    exact: bool = False,
    rng: Seed = None,
) -> Groups:
    """Draw simulated groups of normal rows.

    Parameters
    ----------
    model : str or Groups, default "E"
        "E", "P", "DST", "DSP(q)" with a number for q, or "unrelated"; or groups whose means and
        matrices to use.
    sizes : sequence of int, optional
        Each group's N. By default those of the groups given, or three groups of 50.
    p : int, default 4
        For a named model, the number of variables.
    shift : float, default 0.0
        For a named model, the Mahalanobis distance from one group's mean to the next.
    exact : bool, default False
        Give the rows exactly those means and matrices.
    rng : int or numpy.random.Generator, optional
        The seed of the draws.

    Returns
    -------
    Groups
        The simulated groups, with their `rows`. Their `warnings` give the seed.

    Examples
    --------
    >>> iris = compcov.read("sample:iris", "species")
    >>> simulated = compcov.simulate(iris, exact=True, rng=1)
    >>> round(compcov.equality(simulated).statistic, 2)
    140.94
    """
    seed = montecarlo.seed_of(rng)
    generator = np.random.default_rng(seed)
    if isinstance(model, Groups):
        counts = _checked_sizes(model.sizes.tolist() if sizes is None else sizes, model.p)
        population = model
    else:
        counts = _checked_sizes(_DEFAULT_SIZES if sizes is None else sizes, p)
        population = _population(model, counts, p, shift, generator)
    if len(counts) != population.k:
        raise CompcovError(
            f"There are {population.k} groups and {len(counts)} sizes. Give one size for each."
        )
    group_rows = [_draw(population, g, n, exact, generator) for g, n in enumerate(counts)]
    labels = np.repeat(population.names, counts)
    drawn = Groups.from_rows(np.vstack(group_rows), labels, variables=population.variables)
    note = Note("reading", f"These rows are simulated, with seed {seed}.")
    return replace(drawn, warnings=(note,))


def _checked_sizes(sizes: Sequence[int], p: int) -> list[int]:
    if not len(sizes) or min(sizes) < 2 or any(n % 1 for n in sizes) or p < 1:
        raise CompcovError("Each group needs a whole number of rows from 2, and a variable.")
    counts = [int(n) for n in sizes]
    k = len(counts)
    limits.VARIABLES.check(p)
    limits.GROUPS.check(k)
    limits.MATRIX_ENTRIES.check(k * p * p)
    limits.SIMULATED_VALUES.check(sum(counts) * p)
    return counts


def _population(
    model: str, sizes: list[int], p: int, shift: float, rng: np.random.Generator
) -> Groups:
    """The means and matrices of a named model."""
    k = len(sizes)
    matrices = model_matrices(model, k, p, rng)
    step = np.linalg.cholesky(matrices.mean(axis=0)) @ np.full(p, shift / np.sqrt(p))
    return Groups.from_matrices(
        matrices,
        sizes,
        means=np.outer(range(k), step),
        names=[f"g{g + 1}" for g in range(k)],
        variables=[f"x{j + 1}" for j in range(p)],
    )


def _draw(population: Groups, g: int, n: int, exact: bool, rng: np.random.Generator) -> Array:
    """(n, p) rows of group g."""
    name = population.names[g]
    matrix = population.covariances[g]
    validity.regular(matrix, population.variables, name)
    noise = rng.standard_normal((n, population.p))
    if exact:
        validity.enough_rows(name, n, population.p + 1, "an exact matrix")
        noise = whiten(covariance(noise), noise - noise.mean(axis=0))
    centre = 0 if population.means is None else population.means[g]
    return np.asarray(noise @ np.linalg.cholesky(matrix).T + centre)


def as_dataset(groups: Groups) -> Dataset:
    assert groups.rows is not None
    values = groups.rows.values
    label_name = "simulated group" if "group" in groups.variables else "group"
    label = Column(label_name, "text", codes=groups.rows.codes, labels=groups.names)
    columns = [Column(name, "number", values[:, j]) for j, name in enumerate(groups.variables)]
    lines = np.arange(1, len(values) + 1)
    return Dataset("simulated data", (label, *columns), lines, "row", groups.warnings)
