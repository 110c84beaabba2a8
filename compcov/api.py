"""The Python API. `compcov` lends these names on first use."""

import os
from collections.abc import Sequence
from typing import Any

from compcov.analyses import catalogue
from compcov.analyses.common.report import report as _assemble
from compcov.data import writing
from compcov.data.readers import frames, sources
from compcov.data.readers.options import ReadOptions, missing_codes
from compcov.data.simulator import simulate
from compcov.errors import CompcovError
from compcov.files import user_path, write_whole
from compcov.guided.plan import guide
from compcov.render import as_html, as_json, saving
from compcov.render.document import Document
from compcov.stats.covariance.common_components import common_components
from compcov.stats.covariance.correlation import correlation
from compcov.stats.covariance.dispersion import dispersion
from compcov.stats.covariance.equality import equality
from compcov.stats.covariance.hierarchy import hierarchy
from compcov.stats.covariance.leading_subspace import leading_subspace
from compcov.stats.covariance.pairwise import pairwise
from compcov.stats.covariance.partial import common_subspace, partial_components
from compcov.stats.covariance.proportionality import proportionality
from compcov.stats.covariance.similarity import similarity
from compcov.stats.covariance.uncertainty import uncertainty
from compcov.stats.description.normality import normality
from compcov.stats.description.outliers import outliers
from compcov.stats.description.principal_components import pca
from compcov.stats.description.summary import describe
from compcov.stats.groups import Groups
from compcov.stats.means.canonical import cda
from compcov.stats.means.classification import classify
from compcov.stats.means.dimension import dimension
from compcov.stats.means.estimates import estimates
from compcov.stats.means.manova import manova
from compcov.stats.means.pairs import means
from compcov.stats.means.profiles import profiles
from compcov.stats.means.stepwise import stepwise
from compcov.stats.means.welch import welch
from compcov.stats.result import Result
from compcov.study.request import Names, Request, load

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

_Path = str | os.PathLike[str]


def read(
    source: Any,
    group: Names = None,
    *,
    variables: Names = None,
    only: Names = None,
    rows: bool = True,
    sheet: str | None = None,
    sep: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    header: int | None = None,
    skip: int = 0,
    missing: Sequence[str | float] = (),
) -> Groups:
    """Read rows or matrices. What was guessed, dropped or doubted is in `.warnings`.

    Args:
        source: a path, a list of paths (one group each), "sample:NAME", a pandas or polars frame,
            or a dict of columns.
        group: the grouping column, or several to cross; they are also a model's factors.
        variables: by default every numeric column but groups and row numbers.
        only: the groups to keep.
        rows: False keeps only sizes, means and matrices, so that memory stays small.
        sheet, sep, decimal, encoding, header, skip, missing: as the flags in docs/files.md.
    """
    codes = missing_codes(missing) if isinstance(missing, str) else map(str, missing)
    options = ReadOptions(encoding, sep, decimal, header, skip, sheet and str(sheet), tuple(codes))
    paths = [source] if isinstance(source, str | os.PathLike) else source
    if isinstance(paths, list | tuple) and all(isinstance(x, str | os.PathLike) for x in paths):
        parts = sources.read_parts(paths, options)
    else:
        parts = iter([frames.from_frame(source, options)])
    return load(parts, Request(group, variables, only), float("inf") if rows else 0)


def _document(result: Result) -> Document:
    return catalogue.of_result(result).document(result)


def report(
    results: Result | Sequence[Result], path: _Path, *, title: str = "report", replace: bool = False
) -> None:
    """Write results as one .html file, or as .md with a folder of figures."""
    every = [results] if isinstance(results, Result) else results
    document = _assemble(title, [(_document(result), result.data) for result in every])
    saving.save_report(document, user_path(path), replace=replace)


def write_matrices(groups: Groups, path: _Path, *, replace: bool = False) -> None:
    """Save sizes, means and matrices as a CSV file that `read` turns back into the same groups."""
    write_whole(user_path(path), writing.matrices_csv(groups), replace=replace)


def to_dict(result: Result) -> dict[str, Any]:
    """What `--json` prints."""
    return as_json.envelope(result)


def _as_text(result: Result) -> str:
    from compcov.render.terminal import lines

    return "\n".join(line.plain for line in lines(_document(result), 80)).strip()


Result._views |= {"text": _as_text, "html": lambda result: as_html.fragment(_document(result))}
