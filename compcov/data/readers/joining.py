"""Joining several files or sheets, whose columns are matched by name."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from compcov.data.dataset import Column, Dataset
from compcov.data.readers.matrices.matrix_layout import UNNAMED_GROUP
from compcov.errors import CompcovError
from compcov.names import listing, matches, unused
from compcov.stats.groups import Groups


class Member(NamedTuple):
    """One file or sheet: the name of its group, what messages call it, and what it holds."""

    name: str
    source: str
    parts: Iterator[Dataset | Groups]


def joined(members: Sequence[Member], origin: str) -> Iterator[Dataset | Groups]:
    """One member for each group: a new column, `origin`, says where each row is from."""
    first: Dataset | None = None
    matrices: dict[Member, Groups] = {}
    for member in members:
        for part in member.parts:
            if isinstance(part, Groups):
                matrices[member] = part
            else:
                if first is None:
                    first = part
                    origin = unused(origin, first.names)
                codes = np.zeros(len(part), dtype=int)
                label = Column(origin, "text", codes=codes, labels=[member.name])
                yield replace(part, columns=(*_aligned(part, first), label), origin=origin)
            if matrices and first is not None:
                names = listing(member.name for member in members)
                raise CompcovError(f"Some of {names} hold rows and some matrices. Choose.")
    if matrices:
        yield _joined_matrices(matrices)


def _aligned(part: Dataset, first: Dataset) -> list[Column]:
    """The columns of `part`, by name, in the order of `first`. Only remarks may be absent."""
    columns = []
    for model in first.columns:
        positions = matches(model.name, part.names)
        if positions:
            _check_unit(part, part.columns[positions[0]], first, model)
            columns.append(replace(part.columns[positions[0]], name=model.name))
        elif model.kind == "number":
            raise _lacks(part.source, part.names, model.name, first.source)
        else:
            columns.append(Column(model.name, "empty", np.full(len(part), np.nan)))
    for column in part.columns:
        if column.kind == "number" and not matches(column.name, first.names):
            raise _lacks(first.source, first.names, column.name, part.source)
    return columns


def _check_unit(part: Dataset, column: Column, first: Dataset, model: Column) -> None:
    if column.unit and model.unit and column.unit != model.unit:
        raise CompcovError(
            f"Column '{model.name}' is in {model.unit} in {first.source}, "
            f"and in {column.unit} in {part.source}. Convert them to one unit."
        )


def _lacks(source: str, its_names: Sequence[str], name: str, other_source: str) -> CompcovError:
    return CompcovError(
        f"{source} has no column '{name}', which {other_source} has. "
        f"Give them the same headers; its own are {listing(its_names)}."
    )


def _check_has_all(member: Member, other: Member, matrices: dict[Member, Groups]) -> None:
    """Refuse a member that lacks a variable of the other."""
    present = matrices[member].variables
    wanted = matrices[other].variables
    # A name that has its exact match cannot also stand for a look-alike.
    spare = [name for name in present if name not in wanted]
    for name in wanted:
        if name not in present and not matches(name, spare):
            raise _lacks(member.source, present, name, other.source)


def _joined_matrices(matrices: dict[Member, Groups]) -> Groups:
    for member, groups in matrices.items():
        if groups.summary_sizes is not None:
            raise CompcovError(
                f"{member.source} is a table of n, mean and SD, which is read alone. Put every "
                "group in one table."
            )
    first_member, *later_members = matrices
    for member in later_members:
        _check_has_all(member, first_member, matrices)
        _check_has_all(first_member, member, matrices)
    first = matrices[first_member]
    parts = [groups.select(variables=first.variables) for groups in matrices.values()]
    if any(part.standardized != first.standardized for part in parts):
        names = listing(member.name for member in matrices)
        raise CompcovError(f"Some of {names} hold correlations only. Add their STD rows.")
    means = [part.means for part in parts if part.means is not None]
    group_names = [
        member.name if name == UNNAMED_GROUP else name
        for member, groups in matrices.items()
        for name in groups.names
    ]
    together = Groups.from_matrices(
        np.concatenate([part.covariances for part in parts]),
        np.concatenate([part.sizes for part in parts]),
        means=np.concatenate(means) if len(means) == len(parts) else None,
        names=group_names,
        variables=first.variables,
    )
    warnings = tuple(dict.fromkeys(note for part in parts for note in part.warnings))
    return replace(together, standardized=first.standardized, warnings=warnings)
