"""From a request in words (which groups, which variables) to Groups."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from compcov.data.dataset import Dataset
from compcov.data.readers.options import ReadOptions
from compcov.data.readers.sources import Part, read_parts, whole
from compcov.errors import CompcovError
from compcov.names import choose, listing
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array
from compcov.stats.means import terms
from compcov.study import guessing as roles
from compcov.study.partition import Partition
from compcov.study.selection import Selection, build

Names = str | Sequence[str] | None


@dataclass(frozen=True)
class Request:
    """`model` and `covariates` bring in the columns that a linear model will need.

    With `guess_group`, the only column that could be a grouping is taken when none is named.
    """

    group: Names = None
    variables: Names = None
    only: Names = None
    model: str | None = None
    covariates: Names = None
    guess_group: bool = False


def load(parts: Iterator[Part], request: Request, row_budget: float = np.inf) -> Groups:
    first = next(parts)
    if isinstance(first, Groups):
        return _from_matrices(first, request)
    rest = (part for part in parts if isinstance(part, Dataset))
    return build(chain([first], rest), _selection(first, request), row_budget)


def _pick(request: Names, names: Sequence[str], kind: str = "column") -> list[str]:
    return [] if request is None else [names[j] for j in choose(request, names, kind)]


def _from_matrices(groups: Groups, request: Request) -> Groups:
    if request.group is not None:
        asked = _pick(request.group, list(dict.fromkeys([*groups.factors, "group"])))
        if set(asked) not in (set(groups.factors), {"group"}):
            raise CompcovError(
                f"These matrices are by {listing(groups.factors)}, and cannot be regrouped. "
                "Leave out --group."
            )
    variables = _pick(request.variables, groups.variables, "variable") or list(groups.variables)
    variables += _pick(request.covariates, groups.variables, "variable")
    return groups.select(groups=request.only, variables=list(dict.fromkeys(variables)))


def choose_variables(
    data: Dataset, request: str | Sequence[str], taken: Sequence[str]
) -> list[str]:
    """`all` and `all but ...` start from the default variables; names may be any column."""
    usual = roles.default_variables(data, taken)[0]
    chosen = _pick(request, data.names)
    words = request.lower().split() if isinstance(request, str) else []
    if words[:1] and words[0] in ("all", "*", "but", "except") and len(chosen) != 1:
        return [name for name in chosen if name in usual]
    return chosen


def _selection(data: Dataset, request: Request) -> Selection:
    columns, notes = _pick(request.group, data.names), []
    if request.model is not None:
        columns += terms.factors_of(terms.parse(request.model, data.names))
    covariates = _pick(request.covariates, data.names)
    if not columns and data.origin:
        columns = [data.origin]
    elif not columns and not covariates:
        candidates = roles.group_candidates(data)
        texts = [name for name in candidates if data.column(name).kind == "text"]
        if request.guess_group and not candidates:  # a long sorted file starts with one group
            texts = [
                own.name for own in data.columns if own.kind == "text" and len(own.labels) == 1
            ]
        if request.guess_group and len(texts) != 1:
            raise CompcovError(
                "Name the column that tells the groups apart with --group. "
                + (
                    f"It could be {listing(candidates)}."
                    if candidates
                    else f"None of {listing(data.names)} looks like one."
                )
            )
        if request.guess_group:
            columns, notes = texts, [f"The groups are those of '{texts[0]}'; --group changes that."]
        elif texts:
            notes = [
                f"All rows are taken as one group. To tell them apart, use --group {texts[0]}."
            ]
    columns = list(dict.fromkeys(columns))
    if request.variables is None:
        variables, left_out = roles.default_variables(data, columns)
        notes += left_out
    else:
        variables = choose_variables(data, request.variables, columns)
    for name in set(variables + covariates) & set(columns):
        raise CompcovError(f"'{name}' cannot be both a grouping and a variable. Choose one role.")
    only = (
        request.only
        if request.only is None or isinstance(request.only, str)
        else tuple(request.only)
    )
    chosen = tuple(dict.fromkeys(variables + covariates))
    return Selection(chosen, Partition(columns=tuple(columns)), only, notes=tuple(notes))


def read_individuals(path: str, variables: Sequence[str]) -> tuple[Array, list[str], list[str]]:
    """Individuals to classify: their (n, p) values, their names, and notes on the reading."""
    data = whole(read_parts([path], ReadOptions()))
    if isinstance(data, Groups):
        raise CompcovError(f"{path} holds matrices. Give a file with one row for each individual.")
    try:
        columns = [data.column(name).name for name in variables]
    except CompcovError as error:
        raise CompcovError(f"{path} needs the same variables as the groups. {error}") from error
    groups = build([replace(data, origin=None)], Selection(tuple(columns)))
    assert groups.rows is not None
    notes = [f"{data.source}: {warning}" for warning in groups.warnings]
    return groups.rows.values, [str(name) for name in groups.rows.names], notes
