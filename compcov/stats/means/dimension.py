"""How many canonical axes are real."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar, Unpack

from compcov.stats.distributions import ChiSquareTest, chi2_test
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array
from compcov.stats.means import criteria
from compcov.stats.means.criteria import Criterion
from compcov.stats.means.heterogeneity import unequal_matrices
from compcov.stats.means.linear_model import LinearModel, ModelOptions
from compcov.stats.result import Result

Test = TypeVar("Test", Criterion, ChiSquareTest)


@dataclass(frozen=True)
class Procedure(Generic[Test]):
    """`tests[d]` tests that at most d axes are real; `dimension` is the first d not rejected."""

    tests: tuple[Test, ...]
    dimension: int


@dataclass(frozen=True, kw_only=True, eq=False)
class Dimension(Result):
    effect: str
    eigenvalues: Array
    wilks: Procedure[Criterion]
    rao: Procedure[ChiSquareTest]
    calinski_lejeune: Procedure[Criterion]


def _sequence(tests: Sequence[Test], alpha: float) -> Procedure[Test]:
    kept = (d for d, test in enumerate(tests) if not test.p_value <= alpha)
    return Procedure(tuple(tests), next(kept, len(tests)))


def _wilks(roots: Array, p: int, df: int, error_df: int, alpha: float) -> Procedure[Criterion]:
    tests = [criteria.wilks(roots, p, df, error_df, skip=d) for d in range(len(roots))]
    return _sequence(tests, alpha)


def rao(roots: Array, p: int, df: int, error_df: int, alpha: float) -> Procedure[ChiSquareTest]:
    steps = range(len(roots))
    tests = [chi2_test(error_df * roots[d:].sum(), (p - d) * (df - d)) for d in steps]
    return _sequence(tests, alpha)


def calinski_lejeune(
    roots: Array, p: int, df: int, error_df: int, alpha: float
) -> Procedure[Criterion]:
    """The sum of the last roots is bounded by a Hotelling-Lawley trace on p - d variables."""
    steps = range(len(roots))
    tests = [criteria.hotelling_lawley(roots[d:], p - d, df, error_df) for d in steps]
    return _sequence(tests, alpha)


def dimension(
    groups: Groups, *, effect: str | None = None, alpha: float = 0.05, **model: Unpack[ModelOptions]
) -> Dimension:
    """Three sequences of tests. Caliński and Lejeune's (1998) is the one that holds its level.

    Args:
        effect: a term of the model, if it has several.
        **model: see `ModelOptions`.
    """
    fit = LinearModel(groups, **model)
    groups = fit.groups
    hypothesis = fit.hypothesis(effect)
    roots, _ = hypothesis.roots()
    p, df, error_df = hypothesis.dimensions
    return Dimension(
        data=groups,
        alpha=alpha,
        cautions=(*hypothesis.cautions, *unequal_matrices(groups, alpha)),
        effect=hypothesis.name,
        eigenvalues=roots,
        wilks=_wilks(roots, p, df, error_df, alpha),
        rao=rao(roots, p, df, error_df, alpha),
        calinski_lejeune=calinski_lejeune(roots, p, df, error_df, alpha),
    )
