"""Matrices in the layout of SAS TYPE=COV, or of SPSS matrix data."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from compcov import limits
from compcov.data.dataset import Column, Dataset
from compcov.errors import CompcovError
from compcov.names import find, listing, matches
from compcov.notes import Note
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array

TYPE_COLUMNS = ("type", "_type_", "rowtype_")
NAME_COLUMNS = ("_name_", "varname_", "name")
_SPELLINGS = {"STDDEV": "STD", "SD": "STD", "N_VECTOR": "N", "N_SCALAR": "N", "COUNT": "N"}
MATRIX_TYPES = ("COV", "CORR")
_USED = ("N", "MEAN", "STD", *MATRIX_TYPES)
# What SAS and SPSS write beside those: pooled, between-class and derived statistics.
_IGNORED = (
    *("PCOV", "BCOV", "PCORR", "BCORR", "PSTD", "BSTD", "CSSCP", "PSSCP", "BSSCP", "SSCP"),
    *("STDMEAN", "PSTDMEAN", "TSTDMEAN", "RSQUARED", "PRIOR", "LNDETERM", "LINEAR", "QUAD"),
    *("SUMWGT", "DFE", "MSE", "CANCORR", "STRUCTUR", "BSTRUCT", "PSTRUCT", "SCORE", "PSCORE"),
    *("RAWSCORE", "CANMEAN", "EIGENVAL", "USCORE", "USTD", "COMMUNAL", "PRIORS", "PATTERN"),
)
ROW_TYPES = frozenset((*_USED, *_SPELLINGS, *_IGNORED))
UNNAMED_GROUP = "all"  # the name of a file's one group, if it gives none
SAMPLED_TYPES = 600  # rows that tell a column of types; more than one matrix can have
_LEAST_SIZE_RATIO = 0.8  # of a group's smallest N to its largest, for one N to stand for all
_DIAGONAL_TOLERANCE = 1e-3  # allows for rounding in a correlation of 1

GroupRows = dict[tuple[str, ...], list[int]]  # by the group's label in each grouping column


def are_row_types(words: Iterable[str]) -> bool:
    types = [word.upper() for word in words if word]
    has_matrix = any(word in MATRIX_TYPES for word in types)
    return has_matrix and 2 * sum(word in ROW_TYPES for word in types) > len(types)


def _holds_types(column: Column) -> bool:
    if column.name.casefold() not in TYPE_COLUMNS:
        return False
    codes, labels = column.categories()
    if not any(label.upper() in MATRIX_TYPES for label in labels):
        return False
    return are_row_types(column.texts(np.arange(len(codes))))


def recognised(table: Dataset) -> bool:
    return any(map(_holds_types, table.columns))


def rows_or_matrices(table: Dataset) -> Dataset | Groups:
    return read(table) if recognised(table) else table


@dataclass(frozen=True)
class _Contents:
    """For each row of `table`: its type, its name, and its values of the variables."""

    table: Dataset
    types: list[str]
    names: list[str]
    variables: list[str]
    values: Array


def read(table: Dataset) -> Groups:
    contents, classes = _contents(table)
    group_rows, notes = _group_rows(contents, classes)
    limits.MATRIX_ENTRIES.check(len(group_rows) * len(contents.variables) ** 2, table.source)
    parts = [
        _Group(contents, ":".join(labels) or UNNAMED_GROUP, rows)
        for labels, rows in group_rows.items()
    ]
    groups = _as_groups(parts, contents, notes)
    levels = zip(*group_rows, strict=True)
    factors = {column.name: level for column, level in zip(classes, levels, strict=False)}
    return replace(groups, factors=factors or groups.factors, warnings=(*table.notes, *notes))


def _contents(table: Dataset) -> tuple[_Contents, list[Column]]:
    """What the rows hold, and the columns that tell the groups apart."""
    type_column = next(filter(_holds_types, table.columns), None)
    if type_column is None:
        raise CompcovError(f"{table.source}: the column of types must hold {listing(_USED)}.")
    name_column = _name_column(table)
    types = _row_types(table, type_column)
    names = name_column.texts(np.arange(len(table)))
    others = [
        column
        for column in table.columns
        if column not in (type_column, name_column) and column.kind != "empty"
    ]
    matrix_rows = [row for row, word in enumerate(types) if word in MATRIX_TYPES]
    if not matrix_rows:
        raise CompcovError(f"{table.source} has no COV or CORR rows. Add each group's matrix.")
    positions = _variable_positions(table, others, {names[row]: row for row in matrix_rows})
    classes = _class_columns(table, others, positions, matrix_rows)
    variables = [others[j].name for j in sorted(positions)]
    used = np.isin(types, _USED)
    values = np.column_stack([table.values(variable, used) for variable in variables])
    return _Contents(table, types, names, variables, values), classes


def _name_column(table: Dataset) -> Column:
    by_title = {column.name.casefold(): column for column in table.columns}
    for title in NAME_COLUMNS:
        if title in by_title:
            return by_title[title]
    raise CompcovError(
        f"{table.source} holds matrices, "
        "but no column 'name' that says which variable each COV row belongs to. Add it."
    )


def _row_types(table: Dataset, type_column: Column) -> list[str]:
    written = [word.upper() for word in type_column.texts(np.arange(len(table)))]
    types = [_SPELLINGS.get(word, word) for word in written]
    for row, word in enumerate(types):
        if word not in ROW_TYPES:
            raise CompcovError(
                f"{table.place(row)}: the type is '{word}', but must be one of {listing(_USED)}."
            )
    return types


def _variable_positions(
    table: Dataset, columns: list[Column], row_of_name: dict[str, int]
) -> set[int]:
    """The variables are the columns that the matrices' rows name."""
    titles = [column.name for column in columns]
    positions = set()
    for name, row in row_of_name.items():
        if not matches(name, titles):
            raise CompcovError(
                f"{table.place(row)}: "
                f"the name '{name}' is not one of the columns ({listing(titles)}). Correct it."
            )
        positions.add(find(name, titles, "column"))
    limits.VARIABLES.check(len(positions), table.source)
    return positions


def _class_columns(
    table: Dataset, columns: list[Column], variable_positions: set[int], matrix_rows: list[int]
) -> list[Column]:
    """The columns that tell the groups apart; for one group, the first that could name it."""
    matrix_count = len(matrix_rows) / len(variable_positions)
    varying: list[Column] = []
    constant: list[Column] = []
    for j, column in enumerate(columns):
        if j in variable_positions:
            continue
        codes = column.categories()[0][matrix_rows]
        label_count = len(set(codes))
        # A class stays the same down a matrix. Row numbers and remarks do not.
        steady = np.count_nonzero(np.diff(codes)) < matrix_count
        if not steady and column.kind == "number" and j > min(variable_positions):
            raise CompcovError(
                f"{table.source}: column '{column.name}' has no COV row. Add it, or delete it."
            )
        if label_count == 1:
            constant.append(column)
        elif steady or 2 * label_count <= len(matrix_rows):
            varying.append(column)
    return varying or constant[:1]


def _group_rows(contents: _Contents, classes: list[Column]) -> tuple[GroupRows, list[Note]]:
    table = contents.table
    class_labels = [column.texts(np.arange(len(table))) for column in classes]
    group_rows: GroupRows = {}
    for row, word in enumerate(contents.types):
        if word in _USED:
            labels = tuple(column[row] for column in class_labels)
            group_rows.setdefault(labels, []).append(row)
    named = {labels: rows for labels, rows in group_rows.items() if all(labels)}
    if not named:
        return {(UNNAMED_GROUP,): next(iter(group_rows.values()))}, []
    blank = [row for labels, rows in group_rows.items() if not all(labels) for row in rows]
    if not blank:
        return named, []
    fact = "Rows with a blank group (the total or the pooled sample) are passed over."
    return named, [Note("reading", fact, rows=table.lines[sorted(blank)].tolist())]


def _as_groups(parts: list["_Group"], contents: _Contents, notes: list[Note]) -> Groups:
    """Adds to `notes` what had to be done without."""
    means = [part.vector("MEAN") for part in parts]
    without_means = [part.name for part in parts if not part.has("MEAN")]
    if 0 < len(without_means) < len(parts):
        fact = f"There is no MEAN row for {listing(without_means)}, so no means are used."
        notes.append(Note("reading", fact))
    without_scale = [part.name for part in parts if not part.has("COV") and not part.has("STD")]
    if 0 < len(without_scale) < len(parts):
        raise CompcovError(
            f"{contents.table.source}: {listing(without_scale)} has CORR rows but no STD. Add it."
        )
    groups = Groups.from_matrices(
        [part.matrix() for part in parts],
        [part.size(notes) for part in parts],
        means=None if without_means or without_scale else np.array(means),
        names=[part.name for part in parts],
        variables=contents.variables,
    )
    if without_scale:
        fact = "There are CORR rows and no STD: the matrices are correlations."
        notes.append(Note("reading", fact))
    return replace(groups, standardized=bool(without_scale))


class _Group:
    """One group's rows of the table.

    `rows[type][j]` is the row of variable j in a matrix, or else the j-th row of that type.
    """

    def __init__(self, contents: _Contents, name: str, rows: list[int]) -> None:
        self.name = name
        self.variables = contents.variables
        self.values = contents.values
        self.lines = contents.table.lines
        self.where = f"{contents.table.source}, group '{name}'"
        self.rows: dict[str, dict[int, int]] = {}
        positions = {variable: j for j, variable in enumerate(self.variables)}
        for row in rows:
            row_type = contents.types[row]
            row_name = contents.names[row]
            same_type = self.rows.setdefault(row_type, {})
            if row_type not in MATRIX_TYPES:
                j = len(same_type)
            elif row_name in positions:
                j = positions[row_name]
            else:
                j = find(row_name, self.variables, "variable")
            if j in same_type or (same_type and row_type in ("MEAN", "STD")):
                raise CompcovError(
                    f"{contents.table.place(row)}: group '{name}' has this {row_type} row twice. "
                    "Delete one, or correct its group or name."
                )
            same_type[j] = row

    def has(self, row_type: str) -> bool:
        return row_type in self.rows

    def size(self, notes: list[Note]) -> float:
        """Adds to `notes` if there were several to choose from."""
        rows = list(self.rows.get("N", {}).values())
        sizes = self.values[rows].ravel()
        sizes = sizes[~np.isnan(sizes)]
        if not len(sizes) or sizes.min() < 1 or (sizes % 1).any():
            raise CompcovError(f"{self.where} needs an N row with its size, a whole number.")
        smallest, largest = sizes.min(), sizes.max()
        if smallest < _LEAST_SIZE_RATIO * largest:
            raise CompcovError(
                f"{self.where}: N runs from {smallest:g} to {largest:g}. "
                "Correct it, or compute the matrix on complete rows only."
            )
        if smallest < largest:
            fact = f"In '{self.name}', N differs by variable: {smallest:g} is used."
            notes.append(Note("reading", fact, rows=self.lines[rows].tolist()))
        return float(smallest)

    def vector(self, row_type: str) -> Array | None:
        if not self.has(row_type):
            return None
        values: Array = self.values[self.rows[row_type][0]]
        invalid = np.isnan(values)
        if row_type == "STD":
            invalid |= values < 0
        if invalid.any():
            variable = self.variables[invalid.argmax()]
            raise CompcovError(f"{self.where} has no valid {row_type} for '{variable}'. Add it.")
        return values

    def matrix(self) -> Array:
        """The covariances; or the correlations, if there is no STD row to scale them."""
        if self.has("COV") or not self.has("CORR"):
            covariances = self._mirrored("COV")
            self._check_complete(covariances)
            return covariances
        correlations = self._mirrored("CORR")
        self._check_diagonal(correlations)
        np.fill_diagonal(correlations, 1)
        self._check_complete(correlations)
        spreads = self.vector("STD")
        if spreads is None:
            return correlations
        return np.asarray(correlations * np.outer(spreads, spreads))

    def _mirrored(self, row_type: str) -> Array:
        """The matrix as written, each gap filled from the other triangle."""
        rows = self.rows.get(row_type, {})
        absent = [name for j, name in enumerate(self.variables) if j not in rows]
        if absent:
            raise CompcovError(
                f"{self.where} has no {row_type} row for {listing(absent)}. "
                "Add it, or check how the group's name is spelt on each row."
            )
        matrix = self.values[[rows[j] for j in range(len(self.variables))]]
        return np.where(np.isnan(matrix), matrix.T, matrix)

    def _check_diagonal(self, correlations: Array) -> None:
        diagonal = np.nan_to_num(np.diag(correlations), nan=1)
        wrong = np.abs(diagonal - 1) > _DIAGONAL_TOLERANCE
        if wrong.any():
            j = wrong.argmax()
            raise CompcovError(
                f"{self.where}: "
                f"the CORR of '{self.variables[j]}' with itself is {diagonal[j]:g}, not 1. "
                "Correct it, or call these rows COV."
            )

    def _check_complete(self, matrix: Array) -> None:
        gaps = np.argwhere(np.isnan(matrix))
        if len(gaps):
            first, second = (self.variables[j] for j in gaps[0])
            raise CompcovError(
                f"{self.where} lacks the entry for '{first}' and '{second}'. "
                "Fill in one whole triangle, with the diagonal."
            )
