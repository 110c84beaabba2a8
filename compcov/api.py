"""The Python API, beside the analyses themselves. `compcov` lends these names on first use."""

import dataclasses
import os
from collections.abc import Iterable, Iterator, Sequence
from math import inf
from typing import Any

from compcov.analyses import catalogue, functions
from compcov.analyses.common.report import report as assemble
from compcov.data import writing
from compcov.data.dataset import Dataset
from compcov.data.readers import frames, sources
from compcov.data.readers.options import ReadOptions, missing_codes
from compcov.data.simulator import simulate
from compcov.errors import CompcovError
from compcov.files import user_path, write_whole
from compcov.notes import Remedy, Way
from compcov.render import as_html, as_json, saving, terminal
from compcov.render.document import Document
from compcov.stats.groups import Groups
from compcov.stats.result import Result
from compcov.study.choosing import Names
from compcov.study.exporting import prepared_table
from compcov.study.request import Request, load, whole_study

__all__ = [
    "CompcovError",
    "Groups",
    "Result",
    "prepare",
    "read",
    "report",
    "simulate",
    "to_dict",
    "write_matrices",
]

_KEEP_GAPS = Way("", "", "keep_gaps=True")
_LAYOUT = ("transpose", "fill_down", "sizes")
_Path = str | os.PathLike[str]


def read(
    source: Any,
    group: Names = None,
    *,
    variables: Names = None,
    only: Names = None,
    subject: str | None = None,
    occasion: Names = None,
    covariates: Names = None,
    join: Any = None,
    on: Names = None,
    join_sheet: str | None = None,
    recode: Names = None,
    derive: Names = None,
    where: Names = None,
    pivot: Names = None,
    landmarks: int | None = None,
    without_landmarks: Names = None,
    transform: str | None = None,
    reduce: int | str | None = None,
    rows: bool = True,
    keep_gaps: bool = False,
    sheet: str | None = None,
    sep: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    header: int | None = None,
    skip: int = 0,
    missing: Sequence[str | float] = (),
    not_missing: Sequence[str] = (),
    strip_marks: bool = False,
    below_limit: str | None = None,
    transpose: bool = False,
    fill_down: Names = None,
    sizes: Sequence[int] = (),
) -> Groups:
    """Read rows or matrices. What was done, guessed, dropped or doubted is in `.warnings`.

    Args:
        source: a path, a list of paths (one group each), "sample:NAME", a pandas or polars frame,
            or a dict of columns.
        group: the grouping column, or several to cross; they are also a model's factors.
        variables: by default every numeric column but groups, row numbers and identifiers.
        only: the groups to keep.
        subject: the column whose rows are one individual, and are averaged.
        occasion: with `subject`, the column of visits or sides; or else the words that begin or
            end the columns' names, as in "T0,T1".
        covariates: columns of numbers or labels to allow for.
        join, on, join_sheet: a path or a frame whose columns are added; its key; its sheet.
        recode, derive, where: one, or a list, of "sex: m=M", "ANB = SNA - SNB" and "age >= 12".
        pivot: with `subject`, the columns of measures and of values, as in "measure,value".
        landmarks, without_landmarks: 2 or 3 if x1, y1... are coordinates; those to leave out.
        transform: "log", "standardize", "log-shape", "burnaby" or "allometry".
        reduce: a number of principal components to work on, or "rank" for all that are not null.
        rows: False keeps only sizes, means and matrices, so that memory stays small.
        keep_gaps: go on even if no row is complete, for the analyses that use every value.
        sheet, sep, decimal, encoding, header, skip, missing: as the flags in docs/files.md.
        not_missing, strip_marks, below_limit: likewise.
        transpose, fill_down, sizes: likewise, for individuals in columns, a label on its first
            row only, and bare matrices.
    """
    options = _options(encoding, sep, decimal, header, skip, sheet, missing)
    options = _with_cells(options, not_missing, strip_marks, below_limit)
    options = _laid_out(options, transpose, fill_down, sizes)
    request = _request(
        options,
        group=group,
        variables=variables,
        only=only,
        subject=subject,
        occasion=occasion,
        covariates=covariates,
        join=join,
        on=on,
        join_sheet=join_sheet,
        recode=recode,
        derive=derive,
        where=where,
        pivot=pivot,
        landmarks=landmarks,
        without_landmarks=without_landmarks,
        transform=transform,
        reduce=reduce,
    )
    groups = load(_parts(source, options), request, inf if rows else 0)
    if groups.no_matrices and groups.no_matrices.kind == "gaps" and not keep_gaps:
        fact, remedies = groups.no_matrices.fact, groups.no_matrices.remedies
        raise CompcovError(fact, remedies[0], Remedy("Or keep them all", _KEEP_GAPS))
    return groups


def prepare(source: Any, path: _Path, *, replace: bool = False, **keywords: Any) -> None:
    """Save the table that `read` would analyse, with every column, as .csv or .xlsx.

    Args:
        **keywords: those of `read`, but for `rows`.
    """
    reading = {name: keywords.pop(name) for name in vars(ReadOptions()) if name in keywords}
    layout = {name: reading.pop(name) for name in _LAYOUT if name in reading}
    options = _laid_out(_options(**reading), **layout)
    study = whole_study(_parts(source, options), _request(options, **keywords))
    target = user_path(path)
    sources.check_not_among(target, _paths(source) + _paths(keywords.get("join")))
    writing.save_rows(prepared_table(study), target, replace=replace)


def _options(
    encoding: str | None = None,
    sep: str | None = None,
    decimal: str | None = None,
    header: int | None = None,
    skip: int = 0,
    sheet: str | None = None,
    missing: Sequence[str | float] = (),
    not_missing: Sequence[str] = (),
    strip_marks: bool = False,
    below_limit: str | None = None,
) -> ReadOptions:
    codes = missing_codes(missing) if isinstance(missing, str) else map(str, missing)
    options = ReadOptions(encoding, sep, decimal, header, skip, sheet and str(sheet), tuple(codes))
    return _with_cells(options, not_missing, strip_marks, below_limit)


def _with_cells(
    options: ReadOptions, not_missing: Sequence[str], strip_marks: bool, below_limit: str | None
) -> ReadOptions:
    labels = missing_codes(not_missing) if isinstance(not_missing, str) else map(str, not_missing)
    return dataclasses.replace(
        options, not_missing=tuple(labels), strip_marks=strip_marks, below_limit=below_limit
    )


def _laid_out(
    options: ReadOptions, transpose: bool = False, fill_down: Names = None, sizes: Any = ()
) -> ReadOptions:
    columns = fill_down if isinstance(fill_down, str | None) else ",".join(fill_down)
    every_size = tuple(sizes) if isinstance(sizes, Iterable) else (sizes,)
    return dataclasses.replace(options, transpose=transpose, fill_down=columns, sizes=every_size)


def _request(options: ReadOptions, **keywords: Any) -> Request:
    for name in ("recode", "derive", "where"):
        asked = keywords.get(name) or ()
        keywords[name] = [asked] if isinstance(asked, str) else list(asked)
        if not all(isinstance(text, str) for text in keywords[name]):
            raise CompcovError(f"{name} takes text, as on the command line, or a list of texts.")
    if not isinstance(keywords.get("on"), str | None):
        keywords["on"] = ",".join(keywords["on"])
    if not isinstance(keywords.get("join"), str | os.PathLike | None):
        other = frames.from_frame(keywords["join"], options, "the joined frame")
        if not isinstance(other, Dataset):
            raise CompcovError("The joined frame holds matrices. Give one of individuals.")
        keywords["join"] = other
    return Request(options=options, **keywords)


def _paths(source: Any) -> list[_Path]:
    every = source if isinstance(source, list | tuple) else [source]
    return list(every) if all(isinstance(item, str | os.PathLike) for item in every) else []


def _parts(source: Any, options: ReadOptions) -> Iterator[Dataset | Groups]:
    if _paths(source) or (isinstance(source, list | tuple) and not source):
        return sources.read_parts(_paths(source), options)
    return sources.frame_parts(source, options)


def _document(result: Result) -> Document:
    return catalogue.of_result(result).document(result)


def report(
    results: Result | Sequence[Result], path: _Path, *, title: str = "report", replace: bool = False
) -> None:
    """Write results as one .docx or .html file, or as .md with a folder of figures."""
    every = [results] if isinstance(results, Result) else results
    document = assemble(title, [(_document(result), result.data) for result in every])
    saving.save_report(document, user_path(path), replace=replace)


def write_matrices(groups: Groups, path: _Path, *, replace: bool = False) -> None:
    """Save sizes, means and matrices as a CSV file that `read` turns back into the same groups."""
    write_whole(user_path(path), writing.matrices_csv(groups), replace=replace)


def to_dict(result: Result) -> dict[str, Any]:
    """What `--json` prints."""
    return as_json.envelope(result)


def as_text(result: Result) -> str:
    return "\n".join(line.plain for line in terminal.lines(_document(result), 80)).strip()


def as_fragment(result: Result) -> str:
    return as_html.fragment(_document(result))


PUBLIC: dict[str, Any] = {name: globals()[name] for name in __all__} | {
    name: getattr(functions, name) for name in functions.__all__
}
