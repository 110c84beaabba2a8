"""How many canonical axes are real."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, Literal, TypeVar

from compcov.methods import discriminant as methods
from compcov.stats.distributions import ChiSquareTest, chi2_test
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array
from compcov.stats.means import criteria
from compcov.stats.means.assumptions import unequal_matrices
from compcov.stats.means.criteria import Criterion
from compcov.stats.model.linear_model import LinearModel
from compcov.stats.result import Result

Test = TypeVar("Test", Criterion, ChiSquareTest)


@dataclass(frozen=True)
class Procedure(Generic[Test]):
    """A sequence of tests, and the number of axes that it finds.

    Attributes
    ----------
    tests : tuple of Criterion or of ChiSquareTest
        `tests[d]` tests that at most d axes are real.
    dimension : int
        The first d that is not rejected, or the number of axes if all are.
    """

    tests: tuple[Test, ...]
    dimension: int


@dataclass(frozen=True, kw_only=True, eq=False)
class Dimension(Result):
    """The number of real canonical axes, by three sequences of tests.

    Attributes
    ----------
    effect : str
        The term that was tested.
    eigenvalues : ndarray
        (s,) the roots of E⁻¹H, largest first.
    wilks : Procedure
        By Wilks's lambda on the last roots.
    rao : Procedure
        By Rao's chi-square on their sum.
    calinski_lejeune : Procedure
        By a Hotelling-Lawley bound on their sum. This is the one that holds its level.
    """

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
    """Rao's tests: `error_df` times the sum of the last roots, referred to chi-square."""
    steps = range(len(roots))
    tests = [chi2_test(error_df * roots[d:].sum(), (p - d) * (df - d)) for d in steps]
    return _sequence(tests, alpha)


def calinski_lejeune(
    roots: Array, p: int, df: int, error_df: int, alpha: float
) -> Procedure[Criterion]:
    """Caliński and Lejeune's tests that at most d axes are real, for each d.

    The sum of the roots after the first d is bounded by a Hotelling-Lawley trace on p - d
    variables.
    """
    steps = range(len(roots))
    tests = [criteria.hotelling_lawley(roots[d:], p - d, df, error_df) for d in steps]
    return _sequence(tests, alpha)


def dimension(
    groups: Groups,
    *,
    effect: str | None = None,
    alpha: float = 0.05,
    model: str | None = None,
    error: str | None = None,
    covariates: str | Sequence[str] | None = None,
    ss_type: Literal[1, 2, 3] = 3,
) -> Dimension:
    """Test how many canonical axes of an effect are real.

    Parameters
    ----------
    groups : Groups
        The data, from `read`.
    effect : str, optional
        A term of the model, if it has several.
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
        The type of the sums of squares, which matters for unbalanced data.

    Returns
    -------
    Dimension
        Three sequences of tests, each with its `dimension`: `wilks`, `rao` and `calinski_lejeune`.
        Caliński and Lejeune's (1998) is the one that holds its level.

    Notes
    -----
    Let T be the sum of the roots of E⁻¹H after the first d, with h df for the effect and e for its
    error. Caliński and Lejeune [1]_ refer T to the null distribution of a Hotelling-Lawley trace on
    p - d variables. Rao refers e T to chi-square on (p - d) (h - d) df. Wilks's lambda is the
    product of 1 / (1 + λ) over the same roots. Each sequence stops at the first d that it does not
    reject.

    References
    ----------
    .. [1] Caliński T, Lejeune M (1998). Choix du nombre de fonctions linéaires discriminantes.
       Revue de statistique appliquée 46(1), 31-44.

    Examples
    --------
    >>> groups = compcov.read("sample:iris", "species")
    >>> compcov.dimension(groups).calinski_lejeune.dimension
    2
    """
    fit = LinearModel(groups, model=model, error=error, covariates=covariates, ss_type=ss_type)
    groups = fit.groups
    hypothesis = fit.hypothesis(effect)
    roots, _ = hypothesis.roots()
    p, df, error_df = hypothesis.dimensions
    return Dimension(
        data=groups,
        alpha=alpha,
        cautions=(*hypothesis.cautions, *unequal_matrices(groups, alpha)),
        methods=(methods.CALINSKI_LEJEUNE,),
        effect=hypothesis.name,
        eigenvalues=roots,
        wilks=_wilks(roots, p, df, error_df, alpha),
        rao=rao(roots, p, df, error_df, alpha),
        calinski_lejeune=calinski_lejeune(roots, p, df, error_df, alpha),
    )
