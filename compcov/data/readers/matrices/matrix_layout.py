"""Matrices in the layout of SAS TYPE=COV, or of SPSS matrix data."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from compcov import limits
from compcov.data.dataset import Column, Dataset
from compcov.errors import CompcovError
from compcov.names import find, listing, matches
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array

TYPE_COLUMNS = ("type", "_type_", "rowtype_")
_NAME_COLUMNS = ("_name_", "varname_", "name")
_SPELLINGS = {"STDDEV": "STD", "SD": "STD", "N_VECTOR": "N", "N_SCALAR": "N", "COUNT": "N"}
_USED = ("N", "MEAN", "STD", "COV", "CORR")
# What SAS and SPSS write beside those: pooled, between-class and derived statistics.
_IGNORED = (
    *("PCOV", "BCOV", "PCORR", "BCORR", "PSTD", "BSTD", "CSSCP", "PSSCP", "BSSCP", "SSCP"),
    *("STDMEAN", "PSTDMEAN", "TSTDMEAN", "RSQUARED", "PRIOR", "LNDETERM", "LINEAR", "QUAD"),
    *("SUMWGT", "DFE", "MSE", "CANCORR", "STRUCTUR", "BSTRUCT", "PSTRUCT", "SCORE", "PSCORE"),
    *("RAWSCORE", "CANMEAN"),
)
ROW_TYPES = frozenset((*_USED, *_SPELLINGS, *_IGNORED))


def are_row_types(words: Iterable[str]) -> bool:
    types = [word.upper() for word in words if word]
    return bool({"COV", "CORR"} & set(types)) and 2 * sum(x in ROW_TYPES for x in types) > len(
        types
    )


def _holds_types(column: Column) -> bool:
    return column.name.casefold() in TYPE_COLUMNS and are_row_types(
        column.texts(np.arange(min(600, len(column.categories()[0]))))
    )


def recognised(table: Dataset) -> bool:
    return any(map(_holds_types, table.columns))


def read(table: Dataset) -> Groups:
    every = np.arange(len(table))
    kind = next(filter(_holds_types, table.columns), None)
    if kind is None:
        raise CompcovError(f"{table.source}: the column of types must hold {listing(_USED)}.")
    titled = {column.name.casefold(): column for column in table.columns}
    name = next((titled[title] for title in _NAME_COLUMNS if title in titled), None)
    if name is None:
        raise CompcovError(
            f"{table.source} holds matrices, but no column 'name' that says which variable each "
            "COV row belongs to. Add it."
        )
    types = [_SPELLINGS.get(word.upper(), word.upper()) for word in kind.texts(every)]
    for row, word in enumerate(types):
        if word not in ROW_TYPES:
            raise CompcovError(
                f"{table.place(row)}: the type is '{word}', but must be one of {listing(_USED)}."
            )
    names = name.texts(every)
    variables, classes = _roles(table, kind, name, types, names)
    keys = list(zip(*(column.texts(every) for column in classes), strict=True)) or [()] * len(table)
    used = np.isin(types, _USED)
    values = np.column_stack([table.values(variable, used) for variable in variables])
    places: dict[tuple[str, ...], list[int]] = {}
    for row in np.flatnonzero(used).tolist():
        places.setdefault(keys[row], []).append(row)
    notes = list(table.notes)
    named = {key: rows for key, rows in places.items() if all(key)}
    if named and len(named) < len(places):
        notes.append("Rows with a blank group (the total or the pooled sample) are passed over.")
    places = named or {("all",): next(iter(places.values()))}
    limits.MATRIX_ENTRIES.check(len(places) * len(variables) ** 2, table.source)
    parts = [
        _Group(table, ":".join(key) or "all", variables, values, rows, types, names)
        for key, rows in places.items()
    ]
    means = [part.vector("MEAN") for part in parts]
    lacking = [part.name for part, mean in zip(parts, means, strict=True) if mean is None]
    if 0 < len(lacking) < len(parts):
        notes.append(f"There is no MEAN row for {listing(lacking)}, so no means are used.")
    scaled = [part.name for part in parts if not part.has("COV") and not part.has("STD")]
    if 0 < len(scaled) < len(parts):
        raise CompcovError(f"{table.source}: {listing(scaled)} has CORR rows but no STD. Add it.")
    groups = Groups.from_matrices(
        [part.matrix() for part in parts],
        [part.size(notes) for part in parts],
        means=None if lacking or scaled else np.array(means),
        names=[part.name for part in parts],
        variables=variables,
    )
    levels = zip(*places, strict=True)
    factors = {column.name: level for column, level in zip(classes, levels, strict=False)}
    if scaled:
        notes.append("There are CORR rows and no STD: the matrices are correlations.")
    return replace(
        groups, factors=factors or groups.factors, standardized=bool(scaled), warnings=tuple(notes)
    )


def _roles(
    table: Dataset, kind: Column, name: Column, types: list[str], names: list[str]
) -> tuple[list[str], list[Column]]:
    """The variables are the columns that COV rows name. The others tell the groups apart."""
    others = [c for c in table.columns if c is not kind and c is not name and c.kind != "empty"]
    titles = [column.name for column in others]
    rows = [row for row, word in enumerate(types) if word in ("COV", "CORR")]
    if not rows:
        raise CompcovError(f"{table.source} has no COV or CORR rows. Add each group's matrix.")
    at = set()
    for row in {names[row]: row for row in rows}.values():
        if not matches(names[row], titles):
            raise CompcovError(
                f"{table.place(row)}: the name '{names[row]}' is not one of the columns "
                f"({listing(titles)}). Correct it."
            )
        at.add(find(names[row], titles, "column"))
    limits.VARIABLES.check(len(at), table.source)
    classes: list[Column] = []
    for column in (column for j, column in enumerate(others) if j not in at):
        codes = column.categories()[0][rows]
        # A class stays the same down a matrix. Row numbers and remarks do not.
        if np.count_nonzero(np.diff(codes)) < len(rows) / len(at):
            classes += [column] if len(set(codes)) > 1 or not classes else []
        elif column.kind == "number" and min(at) < others.index(column):
            raise CompcovError(
                f"{table.source}: column '{column.name}' has no COV row. Add it, or delete it."
            )
        elif 2 * len(set(codes)) <= len(rows):
            classes.append(column)
    varying = [column for column in classes if len(set(column.categories()[0][rows])) > 1]
    return [titles[j] for j in sorted(at)], varying or classes


class _Group:
    def __init__(
        self,
        table: Dataset,
        name: str,
        variables: list[str],
        values: Array,
        rows: list[int],
        types: list[str],
        names: list[str],
    ) -> None:
        self.name, self.variables, self.values = name, variables, values
        self.where = f"{table.source}, group '{name}'"
        self.rows: dict[str, dict[int, int]] = {}
        positions = {variable: j for j, variable in enumerate(variables)}
        for row in rows:
            own, j = self.rows.setdefault(types[row], {}), len(self.rows[types[row]])
            if types[row] in ("COV", "CORR"):
                j = positions.get(names[row], -1)
                j = find(names[row], variables, "variable") if j < 0 else j
            if j in own or (own and types[row] in ("MEAN", "STD")):
                raise CompcovError(
                    f"{table.place(row)}: group '{name}' has this {types[row]} row twice. "
                    "Delete one, or correct its group or name."
                )
            own[j] = row

    def has(self, kind: str) -> bool:
        return kind in self.rows

    def size(self, notes: list[str]) -> float:
        sizes = self.values[list(self.rows.get("N", {}).values())].ravel()
        sizes = sizes[~np.isnan(sizes)]
        if not len(sizes) or sizes.min() < 1 or (sizes % 1).any():
            raise CompcovError(f"{self.where} needs an N row with its size, a whole number.")
        if sizes.min() < 0.8 * sizes.max():
            raise CompcovError(
                f"{self.where}: N runs from {sizes.min():g} to {sizes.max():g}. Correct it, or "
                "compute the matrix on complete rows only."
            )
        if sizes.min() < sizes.max():
            notes.append(f"In '{self.name}', N differs by variable: {sizes.min():g} is used.")
        return float(sizes.min())

    def vector(self, kind: str) -> Array | None:
        if not self.has(kind):
            return None
        values: Array = self.values[self.rows[kind][0]]
        for j in np.flatnonzero(np.isnan(values) | ((values < 0) & (kind == "STD")))[:1]:
            raise CompcovError(
                f"{self.where} has no valid {kind} for '{self.variables[j]}'. Add it."
            )
        return values

    def matrix(self) -> Array:
        kind = "COV" if self.has("COV") else "CORR"
        rows = self.rows.get(kind, {})
        if absent := [name for j, name in enumerate(self.variables) if j not in rows]:
            raise CompcovError(
                f"{self.where} has no {kind if rows else 'COV'} row for {listing(absent)}. Add "
                "it, or check how the group's name is spelt on each row."
            )
        matrix = self.values[[rows[j] for j in range(len(self.variables))]]
        matrix = np.where(np.isnan(matrix), matrix.T, matrix)
        if kind == "CORR":
            ones = np.nan_to_num(np.diag(matrix), nan=1)
            for j in np.flatnonzero(np.abs(ones - 1) > 1e-3)[:1]:
                raise CompcovError(
                    f"{self.where}: the CORR of '{self.variables[j]}' with itself is {ones[j]:g}, "
                    "not 1. Correct it, or call these rows COV."
                )
            np.fill_diagonal(matrix, 1)
        for i, j in np.argwhere(np.isnan(matrix))[:1]:
            raise CompcovError(
                f"{self.where} lacks the entry for '{self.variables[i]}' and "
                f"'{self.variables[j]}'. Fill in one whole triangle, with the diagonal."
            )
        spreads = self.vector("STD") if kind == "CORR" else None
        return matrix if spreads is None else np.asarray(matrix * np.outer(spreads, spreads))
