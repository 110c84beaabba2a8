"""The Python API, beside the analyses themselves. `compcov` lends these names on first use."""

import dataclasses
import inspect
import os
import warnings
from collections.abc import Iterable, Iterator, Sequence
from math import inf
from typing import Any, Literal

from compcov.analyses import functions, result_types
from compcov.analyses.common.report import report as assemble
from compcov.calls import CallError, checked
from compcov.data import writing
from compcov.data.dataset import Dataset
from compcov.data.readers import frames, sources
from compcov.data.readers.options import ReadOptions, missing_codes
from compcov.data.simulator import simulate
from compcov.errors import CompcovError
from compcov.files import user_path, write_whole
from compcov.notebook import document_of
from compcov.notes import Remedy, Way
from compcov.render import as_json, saving
from compcov.stats.groups import Groups
from compcov.stats.result import Result
from compcov.stats.study_design import Allocation, StudyKind
from compcov.study.choosing import Names
from compcov.study.exporting import prepared_table
from compcov.study.request import Request, load, whole_study
from compcov.study.steps import Transformation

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
_LAYOUT = (
    "transpose",
    "fill_down",
    "sizes",
    "headings",
    "sheets_are",
    "paired",
    "retraced",
    "rows_are",
)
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
    paired: bool | None = None,
    control: str | None = None,
    allocation: Allocation | None = None,
    baseline: str | None = None,
    kind: StudyKind | None = None,
    primary: str | None = None,
    time: Names = None,
    born: str | None = None,
    retraced: _Path | None = None,
    scores: Names = None,
    categories: Names = None,
    also: Names = None,
    whole_plots: str | None = None,
    random: Names = None,
    join: Any = None,
    on: Names = None,
    join_sheet: str | None = None,
    recode: Names = None,
    derive: Names = None,
    where: Names = None,
    pivot: Names = None,
    landmarks: int | None = None,
    without_landmarks: Names = None,
    reflect: bool = False,
    transform: Transformation | Literal["none"] | None = None,
    reduce: int | Literal["rank"] | None = None,
    rows: bool = True,
    keep_gaps: bool = False,
    sheet: str | None = None,
    sheets_are: Literal["groups", "visits"] | None = None,
    rows_are: Literal["individuals", "groups", "measures"] | None = None,
    headings: Names = None,
    sep: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    header: int | None = None,
    skip: int = 0,
    missing: Sequence[str | float] = (),
    not_missing: Sequence[str] = (),
    strip_marks: bool = False,
    below_limit: Literal["half", "limit", "missing"] | None = None,
    transpose: bool = False,
    fill_down: Names = None,
    sizes: Sequence[int] = (),
    dates: Literal["day-first", "month-first"] | None = None,
) -> Groups:
    """Read rows, matrices or landmarks, and say what the columns are.

    Each keyword is the flag of that name, which docs/study.md and docs/files.md describe.

    Parameters
    ----------
    source : path, list of paths, frame or dict
        Several paths make one group each. "sample:NAME" is a sample. A frame is pandas' or polars'.
    group : str or list of str, optional
        The grouping column, or several to cross. They are also a model's factors.
    variables : str or list of str, optional
        By default every numeric column but groups, row numbers and identifiers.
    only : str or list of str, optional
        The groups to keep.
    subject : str, optional
        The column whose rows are one individual, and are averaged.
    occasion : str or list of str, optional
        With `subject`, the column of visits or sides; or else the words that begin or end the
        columns' names, as in "T0,T1".
    covariates : str or list of str, optional
        Columns of numbers or labels to allow for. They may vary within a subject.
    paired : bool, optional
        A subject stands in several groups: a split mouth, a crossover, matched pairs.
    control : str, optional
        The group that the others are compared with.
    allocation : {"random", "severity", "observed"}, optional
        Subjects were randomised; were assigned by their first values; or came as they were.
    baseline : str, optional
        The occasion before treatment, or "none". By default the first.
    kind : {"once", "follow", "paired", "factors", "raters"}, optional
        The kind of study, which says what the occasions are. By default their names tell.
    primary : str, optional
        The main outcome. Its p-value is the guide's verdict, and is not adjusted for the others.
    time : str or list of str, optional
        Each occasion's date or age: one column in a long table, or one for each occasion. They give
        each subject an `age` and an `interval`, in years.
    born : str, optional
        The column of dates of birth.
    retraced : str or path, optional
        A sheet of the workbook, or a file, with repeat tracings of some subjects' first values.
    scores, categories : str or list of str, optional
        Ordered or very skewed outcomes, compared by ranks; outcomes that are labels, or yes and no.
    also : str or list of str, optional
        In a study with visits, the outcomes that were measured once. The guide compares them too.
    whole_plots : str, optional
        In a split plot, the factor that was given to whole plots. The blocks are the `subject`, and
        the study is `paired`.
    random : str or list of str, optional
        The columns, such as blocks, to keep for the random terms of `mixed`.
    join, on, join_sheet : optional
        A path or a frame whose columns are added; its key; its sheet.
    recode, derive, where : str or list of str, optional
        As in "sex: m=M", "ANB = SNA - SNB" and "age >= 12".
    pivot : str, optional
        With `subject`, the columns of measures and of values, as in "measure,value".
    landmarks, without_landmarks : optional
        2 or 3, if the `variables` are coordinates; the landmarks to leave out. Columns are paired
        by names such as x1, y1, and otherwise in order.
    reflect : bool, default False
        Whether to turn over the specimens that are mirror images of the majority.
    transform : {"log", "standardize", "log-shape", "burnaby", "allometry"}, optional
        Another scale for all the measurements.
    reduce : int or "rank", optional
        How many principal components to work on, or all that are not null.
    rows : bool
        False keeps only sizes, means and matrices, so that memory stays small.
    keep_gaps : bool
        Go on even if no row is complete, for the analyses that use every value.
    sheet, sep, decimal, encoding : str, optional
        Each is guessed unless it is given.
    dates : {"day-first", "month-first"}, optional
        How to read 03/04/2024, where no date of the table settles it.
    sheets_are : {"groups", "visits"}, optional
        What several sheets stand for.
    rows_are : {"individuals", "groups", "measures"}, optional
        What the rows are, in a table with columns such as n, mean and SD.
    headings : str or list of str, optional
        What each row of the header holds, from the top: "measure", "occasion" or "group".
    header, skip : int, optional
        The line that holds the names, or 0 for none; the lines to pass over.
    missing, not_missing : list, optional
        More codes for a missing value; labels to keep as written, such as NA or 1.10.
    strip_marks : bool
        Read 12.3* and (12.3) as 12.3.
    below_limit : {"half", "limit", "missing"}, optional
        What <0.01 stands for.
    transpose : bool
        The individuals are in columns.
    fill_down : str, optional
        A column whose label holds for the blank cells under it.
    sizes : list of int, optional
        The groups' sizes, for files of bare matrices.

    Returns
    -------
    Groups
        What was done, guessed, dropped or suspected is in its `warnings`.

    Examples
    --------
    >>> compcov.read("sample:iris", group="species").sizes.tolist()
    [50, 50, 50]
    """
    options = _options(encoding, sep, decimal, header, skip, sheet, missing, dates=dates)
    options = _with_cells(options, not_missing, strip_marks, below_limit)
    options = _laid_out(
        options, transpose, fill_down, sizes, headings, sheets_are, paired, retraced, rows_are
    )
    request = _request(
        source,
        options,
        group=group,
        variables=variables,
        only=only,
        subject=subject,
        occasion=occasion,
        covariates=covariates,
        paired=paired,
        control=control,
        allocation=allocation,
        baseline=baseline,
        kind=kind,
        primary=primary,
        time=time,
        born=born,
        scores=scores,
        categories=categories,
        also=also,
        whole_plots=whole_plots,
        random=random,
        join=join,
        on=on,
        join_sheet=join_sheet,
        recode=recode,
        derive=derive,
        where=where,
        pivot=pivot,
        landmarks=landmarks,
        without_landmarks=without_landmarks,
        reflect=reflect,
        transform=transform,
        reduce=reduce,
    )
    groups = load(_parts(source, options), request, inf if rows else 0)
    keep_gaps = keep_gaps or groups.categories is not None
    if groups.no_matrices and groups.no_matrices.kind == "gaps" and not keep_gaps:
        fact, remedies = groups.no_matrices.fact, groups.no_matrices.remedies
        raise CompcovError(fact, remedies[0], Remedy("Or keep them all", _KEEP_GAPS))
    return groups


def prepare(
    source: Any, path: _Path, *, replace: bool = False, long: bool = False, **keywords: Any
) -> None:
    """Save the table that `read` would analyse, with every column, as .csv or .xlsx.

    Parameters
    ----------
    source : path, list of paths, frame or dict
        As for `read`.
    path : path
        Its ending chooses the format.
    replace : bool
        Whether a file that exists may be replaced.
    long : bool
        One row for each subject and occasion, as it always is where sheets or a header hold those.
    **keywords
        Those of `read`, but for `rows` and `keep_gaps`.

    Examples
    --------
    >>> compcov.prepare("sample:iris", "logs.csv", group="species", transform="log")
    """
    if unknown := set(keywords) - (set(inspect.signature(read).parameters) - {"rows", "keep_gaps"}):
        raise CallError(
            f"compcov.prepare has no argument '{min(unknown)}'. See help(compcov.read)."
        )
    reading = {name: keywords.pop(name) for name in vars(ReadOptions()) if name in keywords}
    layout = {name: reading.pop(name) for name in _LAYOUT if name in reading}
    options = _laid_out(_options(**reading), **layout)
    study = whole_study(
        _parts(source, options),
        _request(source, options, paired=layout.get("paired"), over_occasions=True, **keywords),
    )
    target = user_path(path)
    sources.check_not_among(
        target, _paths(source) + _paths(keywords.get("join")) + _paths(options.retraced)
    )
    writing.save_rows(prepared_table(study, long=long), target, replace=replace)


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
    dates: str | None = None,
) -> ReadOptions:
    codes = missing_codes(missing) if isinstance(missing, str) else map(str, missing)
    options = ReadOptions(encoding, sep, decimal, header, skip, sheet and str(sheet), tuple(codes))
    options = dataclasses.replace(options, dates=dates)
    return _with_cells(options, not_missing, strip_marks, below_limit)


def _with_cells(
    options: ReadOptions, not_missing: Sequence[str], strip_marks: bool, below_limit: str | None
) -> ReadOptions:
    labels = missing_codes(not_missing) if isinstance(not_missing, str) else map(str, not_missing)
    return dataclasses.replace(
        options, not_missing=tuple(labels), strip_marks=strip_marks, below_limit=below_limit
    )


def _laid_out(
    options: ReadOptions,
    transpose: bool = False,
    fill_down: Names = None,
    sizes: Any = (),
    headings: Names = None,
    sheets_are: str | None = None,
    paired: bool | None = None,
    retraced: _Path | None = None,
    rows_are: str | None = None,
) -> ReadOptions:
    if not isinstance(retraced, str | os.PathLike | None):
        raise CompcovError("retraced takes the name of a sheet, or the path of a file.")
    columns = fill_down if isinstance(fill_down, str | None) else ",".join(fill_down)
    every_size = tuple(sizes) if isinstance(sizes, Iterable) else (sizes,)
    return dataclasses.replace(
        options,
        transpose=transpose,
        fill_down=columns,
        sizes=every_size,
        headings=headings if isinstance(headings, str | None) else ",".join(headings),
        sheets_are=sheets_are,
        paired=bool(paired),
        retraced=None if retraced is None else os.fspath(retraced),
        rows_are=rows_are,
    )


def _request(source: Any, options: ReadOptions, **keywords: Any) -> Request:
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
    files = tuple(os.fspath(path) for path in _paths(source))
    return Request(options=options, files=files, retraced=options.retraced, **keywords)


def _paths(source: Any) -> list[_Path]:
    every = source if isinstance(source, list | tuple) else [source]
    return list(every) if all(isinstance(item, str | os.PathLike) for item in every) else []


def _parts(source: Any, options: ReadOptions) -> Iterator[Dataset | Groups]:
    if _paths(source) or (isinstance(source, list | tuple) and not source):
        return sources.read_parts(_paths(source), options)
    return sources.frame_parts(source, options)


def report(
    results: Result | Sequence[Result], path: _Path, *, title: str = "report", replace: bool = False
) -> None:
    """Write results as one report.

    Parameters
    ----------
    results : Result or list of Result
        Of any analyses. The guide's gives a main part and an appendix.
    path : path
        Ending in .docx, .html, or .md, which gets a folder of figures.
    title : str
        What the data are called in the heading.
    replace : bool
        Whether a file that exists may be replaced.

    Examples
    --------
    >>> compcov.report(compcov.compare(compcov.read("sample:orthodontic")), "children.html")
    """
    every = list(results) if isinstance(results, Iterable) else [results]
    if not every or not all(isinstance(result, Result) for result in every):
        raise CallError(
            'A report takes results, as in compcov.report(compcov.guide(groups), "a.docx").'
        )
    document = assemble(title, [(document_of(result), result.data) for result in every])
    if caution := saving.save_report(document, user_path(path), replace=replace):
        warnings.warn(caution, stacklevel=2)


def write_matrices(groups: Groups, path: _Path, *, replace: bool = False) -> None:
    """Save sizes, means and matrices as a CSV file that `read` turns back into the same groups.

    Parameters
    ----------
    groups : Groups
        Their rows are not saved.
    path : path
        The file to write.
    replace : bool
        Whether a file that exists may be replaced.

    Examples
    --------
    >>> compcov.write_matrices(compcov.read("sample:iris", "species"), "matrices.csv")
    >>> compcov.read("matrices.csv").k
    3
    """
    write_whole(user_path(path), writing.matrices_csv(groups), replace=replace)


def to_dict(result: Result) -> dict[str, Any]:
    """A result as plain lists, dicts and numbers.

    Parameters
    ----------
    result : Result
        Of any analysis.

    Returns
    -------
    dict
        What `--json` prints: `data`, `warnings` and `result`.

    Examples
    --------
    >>> compcov.to_dict(compcov.equality(compcov.read("sample:orthodontic")))["result"]["df"]
    15
    """
    return as_json.envelope(result)


_LENT = {name: globals()[name] for name in __all__}
_LENT |= {name: getattr(functions, name) for name in functions.__all__}
_LENT |= {name: getattr(result_types, name) for name in result_types.__all__}
PUBLIC: dict[str, Any] = {
    name: checked(value) if inspect.isfunction(value) else value for name, value in _LENT.items()
}
