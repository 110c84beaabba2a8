"""The linear rule on a pooled matrix that is shrunk toward its diagonal.

The work is done on the shorter side of the table: products of rows where the variables are many,
and products of variables where the rows are.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from compcov import progress
from compcov.messages import discriminant as messages
from compcov.stats.linalg import Array, transpose
from compcov.stats.moments import members

FEWEST_DF = 2  # with one, every correlation is 1 or -1 and seems to be known exactly

_LEAST_WEIGHT = 1e-8  # keeps the matrix regular where all the residuals lie on one line
_ROUNDING = 1e-10  # of a sum of squares: what is left when one row held all of it
_VALUES_PER_BATCH = 300_000  # entries of the matrices refitted at once, to keep memory small
_MOST_REFERENCES = 1999  # rows left out for a typicality, which is then known to 1 in 2,000


class Shrunk:
    """The matrix (1 - w) S + w diag S of (N, p) `values`, about their groups' (k, p) `means`.

    Attributes
    ----------
    weight : float
        w, by Ledoit and Wolf's formula on the standardised residuals.
    """

    def __init__(self, values: Array, codes: Array, means: Array) -> None:
        self.codes = codes
        self.means = means
        self.sizes = np.bincount(codes, minlength=len(means))
        self.n, self.p = values.shape
        self.df = self.n - len(means)
        self.wide = self.p > self.n
        self.residuals = values - means[codes]
        self.deviations = np.sqrt((self.residuals**2).mean(axis=0))
        self.residuals /= self.deviations
        self.centres = (means - means[0]) / self.deviations
        rows = self.residuals
        self.products = rows @ rows.T if self.wide else rows.T @ rows
        fourth = ((rows**2).sum(axis=1) ** 2).sum()
        self.weight = float(_weight(fourth, (self.products**2).sum(), self.n, self.p))

    def solve(self, differences: Array) -> Array:
        """(n, p) `differences` times the inverse of the matrix."""
        scaled, weight = differences / self.deviations, self.weight
        matrix = _shrunk(self.products, weight, self.n)
        if self.wide:  # Woodbury's identity
            inner = np.linalg.solve(matrix, self.residuals @ scaled.T)
            solved = (scaled - (1 - weight) / self.n * inner.T @ self.residuals) / weight
        else:
            solved = np.linalg.solve(matrix, scaled.T).T
        return np.asarray(solved / self.deviations * self.df / self.n)

    def distances(self, values: Array) -> Array:
        """(n, k) squared distances of (n, p) rows from the means."""
        places, centres = values - self.means[0], self.means - self.means[0]
        solved = self.solve(np.vstack([centres, places]))
        of_centres, of_places = solved[: len(centres)], solved[len(centres) :]
        lengths = (of_places * places).sum(axis=1)[:, None] + (of_centres * centres).sum(axis=1)
        return np.asarray(np.maximum(lengths - 2 * of_places @ centres.T, 0))

    def typicalities(self, distances: Array) -> Array:
        """(n, k): the share of rows that lie as far from their own group, when left out of it."""
        references = self._references
        scaled = distances * self.sizes / (self.sizes + 1)
        farther = len(references) - np.searchsorted(references, scaled)
        return np.asarray((1 + farther) / (1 + len(references)))

    @cached_property
    def left_out(self) -> Array:
        """(N, k) squared distances of each row, with everything estimated again without it."""
        if self.df <= FEWEST_DF:
            raise messages.too_few_to_leave_out()
        return self._left_out(np.arange(self.n))

    @cached_property
    def _references(self) -> Array:
        """The sorted leave-one-out distances of rows from their own groups, for typicalities.

        They are scaled to take out what the error of a group's mean adds.
        """
        rows = np.flatnonzero(self.sizes[self.codes] > 1)
        rows = rows[:: -(-len(rows) // _MOST_REFERENCES)]
        everyone = len(rows) == self.n and self.df > FEWEST_DF
        distances = self.left_out if everyone else self._left_out(rows)
        own = self.codes[rows]
        return np.sort(distances[np.arange(len(rows)), own] * (1 - 1 / self.sizes[own]))

    def _left_out(self, rows: Array) -> Array:
        distances = np.empty((len(rows), len(self.sizes)))
        batch_size = 1 if self.wide else _VALUES_PER_BATCH // (self.p * (self.p + len(self.sizes)))
        with progress.task(messages.LEAVING_OUT, len(rows)) as task:
            for g in np.unique(self.codes[rows]):
                inside = np.flatnonzero(self.codes[rows] == g)
                without = self._by_rows(g) if self.wide else self._by_variables(g)
                for part in np.array_split(inside, -(-len(inside) // max(batch_size, 1))):
                    distances[part] = without(rows[part])
                    task.done += len(part)
        return np.asarray(distances * (self.df - 1) / (self.n - 1))

    def _standards(self, rows: Array, g: int) -> tuple[Array, Array]:
        """The scaling without each of m rows of group g, and that row's differences from the means.

        The first is (m, p) multipliers to unit variance; the second is (m, k, p), on that scale.
        A variable that varies by that row alone gets the multiplier 0, which leaves it out.
        """
        own, inflation = self.residuals[rows], self.sizes[g] / (self.sizes[g] - 1)
        squares = self.n - inflation * own**2
        units = np.sqrt((self.n - 1) / np.where(squares > _ROUNDING * self.n, squares, np.inf))
        differences = (own + self.centres[g])[:, None] - self.centres
        differences[:, g] = inflation * own
        return units, differences * units[:, None]

    def _by_rows(self, g: int) -> Callable[[Array], Array]:
        """A function for the distances of a left-out row of group g, by (N, N) products of rows."""
        moves = (self.codes == g) / (self.sizes[g] - 1)  # the mean moves away from that row
        n = self.n - 1

        def without(rows: Array) -> Array:
            (units,), (differences,) = self._standards(rows, g)
            (i,) = rows
            shifts = moves.copy()
            shifts[i] = -1  # which makes its own residual 0
            scaled = self.residuals * units
            products, toward = scaled @ scaled.T, scaled @ differences.T
            products += np.outer(shifts, products[i])
            products += np.outer(products[:, i], shifts)
            toward += np.outer(shifts, toward[i])
            fourth = (np.diag(products) ** 2).sum()
            weight = _weight(fourth, (products**2).sum(), n, int(np.count_nonzero(units)))
            explained = (toward * np.linalg.solve(_shrunk(products, weight, n), toward)).sum(axis=0)
            return np.asarray(
                ((differences**2).sum(axis=1) - (1 - weight) / n * explained) / weight
            )

        return without

    def _by_variables(self, g: int) -> Callable[[Array], Array]:
        """A function for the distances of left-out rows of group g, by updating (p, p) sums."""
        size, n = self.sizes[g], self.n - 1
        inside = self.residuals[members(self.codes, len(self.sizes))[g]]
        second, third = inside.T @ inside, (inside**2).T @ inside

        def without(rows: Array) -> Array:
            units, differences = self._standards(rows, g)
            own, weights = self.residuals[rows], units**2
            # Each residual r of the group becomes r + d. Expand the sum of |r + d|^4.
            shift = own / (size - 1)
            pull = weights * shift
            step = (pull * shift).sum(axis=1)
            fourth = (
                (weights @ self._fourth_moments * weights).sum(axis=1)
                + 4 * ((weights @ third + pull @ second) * pull).sum(axis=1)
                + 2 * step * (weights @ np.diag(second))
                + size * step**2
                - (size**2 * step) ** 2  # the row itself
            )
            products = self.products - size * shift[:, :, None] * own[:, None]
            products *= units[:, :, None] * units[:, None]
            squares = (products**2).sum(axis=(1, 2))
            weight = _weight(fourth, squares, n, np.count_nonzero(units, axis=1))
            solved = np.linalg.solve(
                _shrunk(products, weight[:, None, None], n), transpose(differences)
            )
            return np.asarray((transpose(solved) * differences).sum(axis=2))

        return without

    @cached_property
    def _fourth_moments(self) -> Array:
        squares = self.residuals**2
        return np.asarray(squares.T @ squares)


def _weight(fourth: Array, squares: Array, n: int, p: int | Array) -> Array:
    """Ledoit and Wolf's shrinkage weight, for n standardised residuals r of p variables.

    `fourth` is the sum of |r|^4, and `squares` the sum of the squared entries of R'R.
    """
    norm = squares / n**2
    noise, signal = (fourth / n - norm) / n, norm - p
    correlated = signal > _ROUNDING
    weight = np.where(correlated, noise / np.where(correlated, signal, 1), 1)
    return np.asarray(np.clip(weight, _LEAST_WEIGHT, 1))


def _shrunk(products: Array, weight: float | Array, n: int) -> Array:
    return np.asarray((1 - weight) / n * products + weight * np.eye(products.shape[-1]))
