"""Simulated studies for the calibration: designs drawn at random, and rows drawn from them."""

from dataclasses import dataclass

import numpy as np

from compcov import Groups
from compcov.stats.linalg import Array, random_rotations, transpose

DISTRIBUTIONS = ("normal", "t(5)", "skewed", "lognormal", "five-point")
_MOST_ROWS, _MOST_IMBALANCE = 500, 10
_LOG_SPREAD = 0.5  # the standard deviation of a lognormal variable's logarithm


@dataclass(frozen=True)
class Design:
    p: int
    sizes: tuple[int, ...]
    laws: tuple[str, ...]

    def __str__(self) -> str:
        groups = ", ".join(f"{n} {law}" for n, law in zip(self.sizes, self.laws, strict=True))
        return f"p = {self.p}: {groups}"

    @property
    def normal(self) -> "Design":
        return alike(self.p, self.sizes, "normal")

    @property
    def one_law(self) -> "Design":
        """Every group has the smallest one's law, which is made continuous if it is not."""
        return alike(self.p, self.sizes, self.laws[0].replace("five-point", "normal"))


def alike(p: int, sizes: tuple[int, ...], law: str) -> Design:
    return Design(p, sizes, (law,) * len(sizes))


def designs(count: int, seed: int) -> list[Design]:
    """2 to 6 groups, 2 to 20 variables and p + 3 to 500 rows. Small values are the likelier."""
    rng = np.random.default_rng(seed)

    def between(low: float, high: float, size: int) -> Array:
        return np.exp(rng.uniform(np.log(low), np.log(high), size))

    found = []
    for _ in range(count):
        k, p = int(between(2, 7, 1)[0]), int(between(2, 21, 1)[0])
        smallest = between(p + 3, _MOST_ROWS / 2, 1)[0]
        largest = min(smallest * between(1, _MOST_IMBALANCE, 1)[0], _MOST_ROWS)
        sizes = [smallest, largest, *between(smallest, largest, k - 2)]
        laws = rng.choice(DISTRIBUTIONS, k).tolist()
        found.append(Design(p, tuple(sorted(round(n) for n in sizes)), tuple(laws)))
    return found


def noise(law: str, n: int, p: int, rng: np.random.Generator) -> Array:
    """(n, p) uncorrelated values with mean 0 and variance 1."""
    if law == "skewed":
        return rng.exponential(size=(n, p)) - 1
    if law == "five-point":
        return (rng.binomial(4, 0.4, (n, p)) - 1.6) / np.sqrt(0.96)
    normal = rng.standard_normal((n, p))
    if law == "t(5)":
        return normal / np.sqrt(rng.chisquare(5, (n, 1)) / 3)
    if law == "lognormal":
        squared_mean = np.exp(_LOG_SPREAD**2)
        spread = np.sqrt(squared_mean * (squared_mean - 1))
        return np.asarray((np.exp(_LOG_SPREAD * normal) - np.sqrt(squared_mean)) / spread)
    return normal


def _order(p: int) -> int:
    return min(2, p - 1)


def roots(truth: str, design: Design, rng: np.random.Generator) -> Array:
    """(k, p, p) symmetric roots of matrices for which a model is true.

    "subspace" shares the span of the first two axes, or the first axis if there are only two.
    """
    k, p = len(design.sizes), design.p
    variances = np.tile(np.geomspace(2, 0.2, p), (k, 1))
    variances[:, : _order(p)] *= 3
    variances[:, 0] *= 2
    axes = np.tile(random_rotations(1, p, rng), (k, 1, 1))
    if truth != "E":
        variances *= np.exp(rng.uniform(-0.7, 0.7, (k, 1)))
    if truth not in ("E", "P"):
        variances *= np.exp(rng.uniform(-0.3, 0.3, (k, p)))
    free = {"DSP(1)": [slice(1, p)], "subspace": [slice(_order(p)), slice(_order(p), p)]}
    for block in free.get(truth, []):
        axes[:, :, block] = axes[:, :, block] @ random_rotations(k, len(range(p)[block]), rng)
    return np.asarray(axes * np.sqrt(variances)[:, None] @ transpose(axes))


def draw(
    truth: str,
    design: Design,
    rng: np.random.Generator,
    departure: str = "",
    structure: int | None = None,
) -> Groups:
    """A `departure` from the truth, in the smallest group, is of a size that is hard to see.

    It is "size", "stretch" (of one direction), "turn" (of the first axis to the last) or "shift".
    Draws with the same seed of `structure` have the same matrices.
    """
    p, sizes = design.p, design.sizes
    colours = roots(truth, design, rng if structure is None else np.random.default_rng(structure))
    parts = [noise(law, n, p, rng) for law, n in zip(design.laws, sizes, strict=True)]
    error = np.sqrt(1 / sizes[0] + 1 / sum(sizes[1:]))
    others = (len(sizes) - 1) ** 0.25
    if departure == "size":
        parts[0] *= np.exp(2 * others * error / np.sqrt(p))
    elif departure == "stretch":
        parts[0][:, 0] *= np.exp(1.6 * others * error * np.sqrt(p))
    elif departure == "shift":
        parts[0] += 2.8 * others * error * p**-0.25
    parts = [part @ colour for part, colour in zip(parts, colours, strict=True)]
    if departure == "turn":
        plane = np.linalg.eigh(colours[0])[1][:, [0, -1]]
        angle = min(0.35 * others * error * np.sqrt(p), np.pi / 4)
        turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
        parts[0] += parts[0] @ plane @ (turn - np.eye(2)) @ plane.T
    return Groups.from_rows(np.vstack(parts), np.repeat(range(len(sizes)), sizes))
