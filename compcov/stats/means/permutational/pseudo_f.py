"""F from sums of squares added over the responses, with a p-value by permutation.

It takes a design and a table of responses, and knows nothing of groups. The design's few columns
are permuted rather than the data, so that no distances between rows are needed.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from compcov.messages import permanova as messages
from compcov.methods import means as methods
from compcov.stats import montecarlo
from compcov.stats.linalg import Array, transpose
from compcov.stats.model import least_squares
from compcov.stats.model.linear_model import RESIDUAL
from compcov.stats.montecarlo import Resampled

_NO_ERROR = 1e-20  # an error with this share of the total sum of squares is rounding


class Source(NamedTuple):
    """The sum of squares that the design's `columns` add to its columns `after`."""

    name: str
    columns: Array
    after: Array


class Question(NamedTuple):
    """An effect, and the `error` to test it against, if that is not the residual.

    With an error, `units` (N,) numbers from 0 the sets of rows that are permuted whole.
    """

    effect: Source
    error: Source | None = None
    units: Array | None = None


@dataclass(frozen=True, kw_only=True)
class TraceEffect:
    """One effect's test.

    Attributes
    ----------
    name : str
        The term or the covariate.
    df, error_df : int
        The degrees of freedom of the effect and of its error.
    sum_of_squares, error_sum_of_squares : float
        tr H and tr E: the sums of the variables' own.
    r2 : float
        The effect's share of the total sum of squares.
    error : str
        The term that it is tested against, or "residual".
    f : float
        The ratio of their mean squares.
    p_value : float or None
        That of `resampled`.
    resampled : Resampled or None
        The permutation test. It and `p_value` are None without resamples.
    """

    name: str
    df: int
    sum_of_squares: float
    r2: float
    error: str
    error_df: int
    error_sum_of_squares: float
    f: float
    p_value: float | None
    resampled: Resampled | None


class TraceModel:
    """(N, p) responses fitted to an (N, m) design of full rank, whose first column is of ones.

    Attributes:
        total, residual: sums of squares, about the mean and about the fit.
        residual_df: N - m.
    """

    def __init__(self, design: Array, responses: Array) -> None:
        centred = responses - responses[0]  # so that a constant leaves exactly nothing
        centred = centred - centred.mean(axis=0)
        self._unit = float(np.abs(centred).max()) or 1.0
        table = narrowed(centred / self._unit)
        self._solution = solution = least_squares.from_rows(design, table)
        self._basis, self._fitted = solution.basis, solution.effects
        self._residuals = solution.residuals
        self._total, self._residual = float(_squares(table)), float(_squares(self._residuals))
        self.total, self.residual = self._total * self._unit**2, self._residual * self._unit**2
        self.residual_df = len(design) - design.shape[1]

    @property
    def has_residual(self) -> bool:
        return self.residual_df > 0 and self._residual > _NO_ERROR * self._total

    def test(
        self, questions: Sequence[Question], *, resamples: int, seed: int, level: float
    ) -> list[TraceEffect]:
        """`level` is the smallest with which a p-value will be compared."""
        effects = [self._directions(question.effect) for question in questions]
        errors = [self._error(question) for question in questions]
        squares = [float(_squares(effect.T @ self._fitted)) for effect in effects]
        observed = [
            square / effect.shape[1] / (error / df)
            for square, effect, (error, df) in zip(squares, effects, errors, strict=True)
        ]
        generator = np.random.default_rng(seed)
        drawn: dict[int, Resampled] = {}

        def resample(chosen: list[int], draw: Callable[[int], Array], method: str) -> None:
            n, m = self._basis.shape
            tests = montecarlo.p_values(
                [observed[j] for j in chosen],
                draw,
                resamples=resamples,
                level=level,
                values_each=m * (n + self._fitted.shape[1]),
                seed=seed,
                method=method,
            )
            drawn.update(zip(chosen, tests, strict=True))

        by_rows = [j for j, question in enumerate(questions) if question.error is None]
        if resamples and by_rows:
            draw = self._permuting_rows([effects[j] for j in by_rows], generator)
            resample(by_rows, draw, methods.PERMUTATION)
        for j, (_, source, units) in enumerate(questions):
            if resamples and source and units is not None:
                draw = self._permuting_units(effects[j], self._directions(source), units, generator)
                resample([j], draw, methods.permutation_of_levels(source.name))
        return [
            TraceEffect(
                name=question.effect.name,
                df=effects[j].shape[1],
                sum_of_squares=squares[j] * self._unit**2,
                r2=squares[j] / self._total,
                error=question.error.name if question.error else RESIDUAL,
                error_df=errors[j][1],
                error_sum_of_squares=errors[j][0] * self._unit**2,
                f=observed[j],
                p_value=drawn[j].p_value if drawn else None,
                resampled=drawn.get(j),
            )
            for j, question in enumerate(questions)
        ]

    def _directions(self, source: Source) -> Array:
        """(m, df) orthonormal combinations of the basis that span a source."""
        return self._solution.directions(source.columns, source.after)

    def _error(self, question: Question) -> tuple[float, int]:
        name, squares, df = RESIDUAL, self._residual, self.residual_df
        if question.error:
            name, df = question.error.name, len(question.error.columns)
            squares = float(_squares(self._directions(question.error).T @ self._fitted))
        if not df or squares <= _NO_ERROR * self._total:
            raise messages.error_has_no_variation(question.effect.name, name)
        return squares, df

    def _permuting_rows(
        self, effects: list[Array], rng: np.random.Generator
    ) -> Callable[[int], Array]:
        """Freedman and Lane's scheme. The residuals without an effect are those of the whole model
        plus the effect's own part, so one large product serves every effect."""
        (n, m), p = self._basis.shape, self._fitted.shape[1]
        table = np.hstack([self._residuals, self._basis])
        parts = [effect @ (effect.T @ self._fitted) for effect in effects]
        columns = np.ascontiguousarray(self._basis.T)

        def draw(size: int) -> Array:
            permuted = columns.take(montecarlo.permutations(size, n, rng), axis=1)
            products = permuted.reshape(-1, n) @ table
            ratios = []
            for effect, part in zip(effects, parts, strict=True):
                fitted = products[:, :p] + products[:, p:] @ part
                fitted = fitted.reshape(m, size, p).swapaxes(0, 1)
                error = self._residual + _squares(part) - _squares(fitted)
                ratios.append(
                    _ratio(_squares(effect.T @ fitted) / effect.shape[1], error / self.residual_df)
                )
            return np.column_stack(ratios)

        return draw

    def _permuting_units(
        self, effect: Array, error: Array, units: Array, rng: np.random.Generator
    ) -> Callable[[int], Array]:
        """Permutes whole units: one row for each, which holds the effect and its error alone."""
        df, both = effect.shape[1], np.hstack([effect, error])
        sizes = np.bincount(units)
        sums = np.zeros((len(sizes), both.shape[1]))
        np.add.at(sums, units, self._basis @ both)
        basis = np.linalg.qr(sums / np.sqrt(sizes)[:, None]).Q
        table = basis @ narrowed(both.T @ self._fitted)

        def draw(size: int) -> Array:
            fitted = transpose(basis[montecarlo.permutations(size, len(basis), rng)]) @ table
            return _ratio(_squares(fitted[:, :df]) / df, _squares(fitted[:, df:]) / error.shape[1])

        return draw


def narrowed(table: Array) -> Array:
    """The same distances between the rows, in no more columns than there are rows."""
    if table.shape[1] <= len(table):
        return table
    return np.asarray(np.linalg.qr(table.T, mode="r")).T


def _squares(tables: Array) -> Array:
    return np.asarray(np.einsum("...ij,...ij->...", tables, tables))


def _ratio(effect: Array, error: Array) -> Array:
    """Infinite where a permutation leaves no error."""
    return np.asarray(np.divide(effect, error, out=np.full_like(effect, np.inf), where=error > 0))
