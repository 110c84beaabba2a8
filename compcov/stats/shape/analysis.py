"""Do the groups differ in shape? Procrustes ANOVA, disparity, allometry and digitising error."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Literal

import numpy as np

from compcov.messages import shape as messages
from compcov.methods import shape as methods
from compcov.methods.means import PERMANOVA_PAIRS
from compcov.methods.method import Method
from compcov.methods.multiplicity import adjustment
from compcov.stats import montecarlo, needs, resampling
from compcov.stats.covariance.null_distributions.tails import close_call
from compcov.stats.groups import Groups, Reduction, residuals, with_rows
from compcov.stats.linalg import Array
from compcov.stats.means.permutational.permanova import (
    Permanova,
    PermanovaEffect,
    permanova,
    schemes_of,
)
from compcov.stats.means.permutational.pseudo_f import Question, Source, TraceEffect, TraceModel
from compcov.stats.measures.differences import MOST_PAIRED
from compcov.stats.model import least_squares
from compcov.stats.moments import members
from compcov.stats.montecarlo import Resampled, Seed
from compcov.stats.result import Result
from compcov.stats.rows import Shapes

SIZE = "centroid_size"

_FEWEST_ROWS = 3  # of a group, for a slope of its own
_SAME_SIZE = 1e-9  # the spread of log sizes, in coordinates that were scaled already

_Tester = Callable[..., list[TraceEffect]]


@dataclass(frozen=True, eq=False)
class GroupShape:
    """The shapes of one group.

    Attributes
    ----------
    name : str
        The group.
    n : int
        Its number of specimens.
    centroid_size : float or None
        Their mean size. None where sizes cannot be compared.
    disparity : float
        Their mean squared Procrustes distance from `mean_shape`.
    mean_shape : ndarray, shape (landmarks, dimensions)
        Their mean shape.
    """

    name: str
    n: int
    centroid_size: float | None
    disparity: float
    mean_shape: Array


@dataclass(frozen=True)
class ShapeDistance:
    """How far apart the mean shapes of two groups are.

    Attributes
    ----------
    groups : tuple of str
        The two groups.
    distance : float
        The Procrustes distance between their mean shapes.
    landmarks : tuple of str
        The three that differ most, from the first.
    adjusted_p_value : float or None
        Of their own permutation test, by Holm's rule, if they had one.
    """

    groups: tuple[str, str]
    distance: float
    landmarks: tuple[str, ...]
    adjusted_p_value: float | None


@dataclass(frozen=True, eq=False)
class Allometry:
    """Shape against log size, within the groups.

    Attributes
    ----------
    size : TraceEffect
        The test of one slope for all.
    slopes : TraceEffect or None
        The test that the groups share it, where each can have its own.
    direction : ndarray, shape (landmarks, dimensions)
        The change in shape as log size grows by 1.
    """

    size: TraceEffect
    slopes: TraceEffect | None
    direction: Array


@dataclass(frozen=True)
class DigitisingError:
    """From specimens that were digitised more than once.

    Attributes
    ----------
    mean_square : float
        Among one specimen's repeats.
    df : int
        Its degrees of freedom.
    share : float
        The share of a single digitisation's variance within the groups that is error.
    """

    mean_square: float
    df: int
    share: float


@dataclass(frozen=True, kw_only=True, eq=False)
class Shape(Result):
    """The groups' shapes, compared in the space that is tangent at the mean shape.

    Attributes
    ----------
    dimensions : int
        Those of that space, or as many as the specimens span.
    eigenvalues : ndarray, shape (dimensions,)
        The variances along the principal axes of all the specimens together.
    axes : ndarray, shape (dimensions, landmarks, 2 or 3)
        Those axes, as moves of the landmarks.
    effects : tuple of PermanovaEffect
        The terms of the Procrustes ANOVA.
    anova : Permanova or None
        The whole of it. None where there is nothing to test.
    recommended_p_value : float or None
        That of the first effect.
    resampled : Resampled or None
        The resampled test of the first effect.
    groups : tuple of GroupShape
        Each group.
    distances : tuple of ShapeDistance
        Each pair of groups, unless they are too many.
    disparity : TraceEffect or None
        The test that the groups are equally varied in shape.
    allometry : Allometry or None
        Shape against size, where sizes are known.
    digitising : DigitisingError or None
        The error of digitising, where specimens were repeated.
    """

    dimensions: int
    eigenvalues: Array
    axes: Array
    effects: tuple[PermanovaEffect, ...]
    anova: Permanova | None
    recommended_p_value: float | None
    resampled: Resampled | None
    groups: tuple[GroupShape, ...]
    distances: tuple[ShapeDistance, ...]
    disparity: TraceEffect | None
    allometry: Allometry | None
    digitising: DigitisingError | None


def landmarks_of(groups: Groups) -> tuple[Shapes, Reduction]:
    """The groups' superimposed shapes and their principal components. Refused without them."""
    shapes, reduction = groups.scale.shapes, groups.scale.reduction
    if shapes is None or reduction is None:
        raise messages.no_landmarks()
    return shapes, reduction


def shape(
    groups: Groups,
    *,
    resamples: int | None = None,
    rng: Seed = None,
    alpha: float = 0.05,
    model: str | None = None,
    error: str | None = None,
    covariates: str | Sequence[str] | None = None,
    ss_type: Literal[1, 2, 3] = 3,
) -> Shape:
    """Compare superimposed landmarks: mean shapes, disparity, allometry and digitising error.

    Parameters
    ----------
    groups : Groups
        The groups, read from landmarks.
    resamples : int, optional
        The number of resamples: by default up to 999, and fewer for large data.
    rng : int or numpy.random.Generator, optional
        The seed of the resamples. By default it is taken from the data.
    alpha : float, default 0.05
        The significance level.
    model : str, optional
        Terms such as "a*b + c(a*b)", over the grouping columns. By default the groups are one
        factor.
    error : str, optional
        A term to test against, in place of the residual.
    covariates : str or sequence of str, optional
        Variables that explain the others, beside the groups' own covariates.
    ss_type : {1, 2, 3}, default 3
        The type of sums of squares, which matters for unbalanced data.

    Returns
    -------
    Shape
        The Procrustes ANOVA's `effects` and `recommended_p_value`, the `distances` between mean
        shapes, and the tests of `disparity` and `allometry`.

    Notes
    -----
    Procrustes ANOVA is `permanova` on the tangent coordinates, so its F is Goodall's, with p
    by permutation. Disparity is tested in the same way on each specimen's squared distance from its
    group's mean shape, and allometry on the regression of shape on log centroid size.

    References
    ----------
    Rohlf FJ, Slice D (1990). Systematic Zoology 39, 40-59.
    Goodall C (1991). Journal of the Royal Statistical Society B 53, 285-339.

    Examples
    --------
    >>> skulls = compcov.read("sample:cephalograms", "class")  # simulated
    >>> round(compcov.shape(skulls, resamples=99).distances[0].distance, 3)
    0.044
    """
    shapes, reduction = landmarks_of(groups)
    montecarlo.check_resamples(resamples or 0)
    needs.complete_rows(groups)
    notes = [messages.OCCASIONS_AVERAGED] if groups.occasions else []
    single = _averaged(groups)
    rows = needs.complete_rows(single)
    measured = np.isin(single.variables, single.measurements)
    if measured.sum() != len(reduction.axes):
        raise messages.components_left_out()
    scores, centred = rows.values[:, measured], residuals(single)[:, measured]
    seed = montecarlo.seed_from(scores[0]) if rng is None else montecarlo.seed_of(rng)
    anova = None
    if single.k > 1 or single.covariates or covariates or model:
        anova = permanova(
            single,
            resamples=resamples,
            rng=seed,
            alpha=alpha,
            model=model,
            error=error,
            covariates=covariates,
            ss_type=ss_type,
        )
        notes += anova.cautions
    if resamples is None:
        resamples = anova.resampled.asked if anova and anova.resampled else resampling.USUAL

    def as_landmarks(vectors: Array) -> Array:
        return np.asarray((vectors @ reduction.axes).reshape(-1, *shapes.mean.shape))

    def tested(design: Array, responses: Array, *sources: Source) -> list[TraceEffect]:
        traces = TraceModel(design, responses)
        if not traces.has_residual:
            return []
        questions = [Question(source) for source in sources]
        return traces.test(questions, resamples=resamples, seed=seed, level=alpha)

    inside, sizes = members(rows.codes, single.k), rows.background.get(SIZE)
    if sizes is not None and not (np.isfinite(sizes).all() and np.log(sizes).std() > _SAME_SIZE):
        sizes = None
    origin = reduction.centre.reshape(shapes.mean.shape)
    means = origin + as_landmarks(np.array([scores[part].mean(axis=0) for part in inside]))
    squares = (centred**2).sum(axis=1)
    by_group = tuple(
        GroupShape(
            name=single.names[g],
            n=len(part),
            centroid_size=None if sizes is None else float(sizes[part].mean()),
            disparity=float(squares[part].mean()),
            mean_shape=means[g],
        )
        for g, part in enumerate(inside)
    )
    allometry = None
    if sizes is not None:
        allometry = _allometry(rows.codes, np.log(sizes), scores, centred, tested, as_landmarks)
    disparity = _disparity(rows.codes, squares, tested)
    notes += close_call(disparity.p_value if disparity else None, alpha, messages.TEST_OF_DISPARITY)
    digitising = _digitising(shapes, single, float(squares.sum()))
    used = [methods.SUPERIMPOSITION, *_methods_of_anova(anova)]
    if disparity:
        used.append(methods.DISPARITY)
    if allometry:
        used.append(methods.ALLOMETRY)
    if digitising:
        used.append(methods.DIGITISING_ERROR)
    return Shape(
        data=groups,
        alpha=alpha,
        cautions=tuple(notes),
        methods=tuple(used),
        dimensions=len(reduction.axes),
        eigenvalues=scores.var(axis=0, ddof=1),
        axes=as_landmarks(np.eye(len(reduction.axes))),
        effects=anova.effects if anova else (),
        anova=anova,
        recommended_p_value=anova.recommended_p_value if anova else None,
        resampled=anova.resampled if anova else None,
        groups=by_group,
        distances=_distances(by_group, shapes, anova),
        disparity=disparity,
        allometry=allometry,
        digitising=digitising,
    )


def _methods_of_anova(anova: Permanova | None) -> list[Method]:
    if anova is None:
        return []
    used = [methods.procrustes_anova(schemes_of(anova.effects))]
    if anova.pairs:
        used += [PERMANOVA_PAIRS, *adjustment("holm", len(anova.pairs), "pairs")]
    return used


def _averaged(groups: Groups) -> Groups:
    """One row of scores for each specimen, over its occasions."""
    if groups.occasions is None or groups.rows is None:
        return groups
    measured, values = np.isin(groups.variables, groups.measurements), groups.rows.values
    scores = (
        values[:, measured].reshape(len(values), len(groups.occasions.measures), -1).mean(axis=2)
    )
    names = (*groups.occasions.measures, *groups.covariate_columns)
    rows = replace(groups.rows, values=np.hstack([scores, values[:, ~measured]]))
    return with_rows(replace(groups, variables=names, occasions=None), rows)


def _by_group(codes: Array) -> Array:
    """Ones, then a column for each group but the first."""
    codes = np.unique(codes, return_inverse=True)[1]
    design = np.eye(codes.max() + 1)[codes]
    design[:, 0] = 1
    return np.asarray(design)


def _distances(
    groups: tuple[GroupShape, ...], shapes: Shapes, anova: Permanova | None
) -> tuple[ShapeDistance, ...]:
    tested = {pair.groups: pair.adjusted_p_value for pair in anova.pairs} if anova else {}
    distances = []
    for first, second in combinations(groups if len(groups) <= MOST_PAIRED else (), 2):
        moves = np.linalg.norm(first.mean_shape - second.mean_shape, axis=1)
        furthest = tuple(shapes.landmarks[j] for j in np.argsort(-moves)[:3])
        names = first.name, second.name
        distances.append(
            ShapeDistance(names, float(np.linalg.norm(moves)), furthest, tested.get(names))
        )
    return tuple(distances)


def _disparity(codes: Array, squares: Array, tested: _Tester) -> TraceEffect | None:
    """An analysis of variance of the squared distances, stretched by N / (N - 1) in each group."""
    sizes = np.bincount(codes)[codes]
    kept = sizes >= _FEWEST_ROWS
    if len(set(codes[kept].tolist())) < 2:
        return None
    design = _by_group(codes[kept])
    stretched = squares[kept] * sizes[kept] / (sizes[kept] - 1)
    source = Source("disparity", np.arange(1, len(design.T)), np.arange(1))
    return next(iter(tested(design, stretched[:, None], source)), None)


def _allometry(
    codes: Array,
    logs: Array,
    scores: Array,
    centred: Array,
    tested: _Tester,
    as_landmarks: Callable[[Array], Array],
) -> Allometry | None:
    design = _by_group(codes)
    k = len(design.T)
    size = logs - (np.bincount(codes, logs) / np.bincount(codes))[codes]
    if size.std() <= _SAME_SIZE:
        return None
    common = tested(
        np.column_stack([design, size]), scores, Source("log_size", np.array([k]), np.arange(k))
    )
    if not common:
        return None
    slopes: list[TraceEffect] = []
    spreads = np.sqrt(np.bincount(codes, size**2) / np.bincount(codes))
    if k > 1 and np.bincount(codes).min() >= _FEWEST_ROWS and spreads.min() > _SAME_SIZE:
        source = Source("slopes", np.arange(k + 1, 2 * k), np.arange(k + 1))
        slopes = tested(np.hstack([design, design * size[:, None]]), scores, source)
    direction = as_landmarks(least_squares.from_rows(size[:, None], centred).coefficients)[0]
    return Allometry(common[0], slopes[0] if slopes else None, direction)


def _digitising(shapes: Shapes, groups: Groups, between: float) -> DigitisingError | None:
    """`between` is the sum of squares of the specimens' means, within their groups."""
    if shapes.repeats is None or not groups.df.any():
        return None
    squares, df = shapes.repeats
    error, repeats = squares / df, 1 + df / groups.sizes.sum()
    real = max(between / groups.df.sum() - error / repeats, 0)
    return DigitisingError(error, df, float(error / (error + real)) if error else 0.0)
