"""compcov: how do groups differ, in their covariance matrices and in their means?

The names in `__all__` are the public API, and docs/python.md describes them. The modules beneath
this package are private.
"""

from typing import TYPE_CHECKING, Any

from compcov.version import __version__ as __version__

if TYPE_CHECKING:
    from compcov.api import (
        CompcovError,
        Groups,
        Result,
        cda,
        classify,
        common_components,
        common_subspace,
        correlation,
        describe,
        dimension,
        dispersion,
        equality,
        estimates,
        guide,
        hierarchy,
        leading_subspace,
        manova,
        means,
        normality,
        outliers,
        pairwise,
        partial_components,
        pca,
        profiles,
        proportionality,
        read,
        report,
        similarity,
        simulate,
        stepwise,
        to_dict,
        uncertainty,
        welch,
        write_matrices,
    )

__all__ = [
    "CompcovError",
    "Groups",
    "Result",
    "cda",
    "classify",
    "common_components",
    "common_subspace",
    "correlation",
    "describe",
    "dimension",
    "dispersion",
    "equality",
    "estimates",
    "guide",
    "hierarchy",
    "leading_subspace",
    "manova",
    "means",
    "normality",
    "outliers",
    "pairwise",
    "partial_components",
    "pca",
    "profiles",
    "proportionality",
    "read",
    "report",
    "similarity",
    "simulate",
    "stepwise",
    "to_dict",
    "uncertainty",
    "welch",
    "write_matrices",
]


def __getattr__(name: str) -> Any:
    """NumPy and the rest load on first use, which lets the program start quickly."""
    if name not in __all__:
        raise AttributeError(f"module 'compcov' has no attribute '{name}'")
    from compcov import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
