"""A table of n, mean and SD, as a paper prints it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import isnan, nan, sqrt

import numpy as np

from compcov import limits, ways
from compcov.data import cells
from compcov.data.dataset import Dataset
from compcov.data.readers.layout import is_comment, passed_over
from compcov.data.readers.options import ReadOptions
from compcov.data.readers.summary_headers import Heading, headings, mean_and_spread, statistic_of
from compcov.data.readers.text.splitting import Row
from compcov.errors import CompcovError
from compcov.names import count, fold, listing
from compcov.notes import Note, Remedy
from compcov.stats.groups import Groups
from compcov.vocabulary import summaries as words

_MOST_ROWS, _MOST_CELLS = 2000, 20_000  # a larger table was not copied from a paper
_MOST_ABOVE = 8  # rows of titles and headers
ONE_GROUP, ONE_MEASURE = "all", "value"  # where the table names none
_AS_INDIVIDUALS = Remedy(
    "If each row is an individual, say so", ways.reading("rows-are", "individuals")
)
_COUNTED = re.compile(r"\bn\W*%")  # as in "Girls, n (%)"

Key = tuple[tuple[str, ...], str]  # a group's levels, and a measure


@dataclass(frozen=True)
class _Table:
    """`labels` are the positions of the columns that name the rows."""

    source: str
    unit: str
    options: ReadOptions
    columns: list[Heading]
    body: list[Row]
    labels: list[int]

    @property
    def owners(self) -> list[str]:
        """The groups or measures that the header names; one blank name if it has none."""
        means = (column for column in self.columns if "mean" in column.holds)
        return list(dict.fromkeys(column.owner for column in means))

    def names(self, j: int) -> list[str]:
        """A column of labels. Beside another such column, a label holds for the blanks under it."""
        names: list[str] = []
        for row in self.body:
            above = names[-1] if names and len(self.labels) > 1 else ""
            names.append(cells.label(row.cell(j)) or above)
        return names


def read(rows: Sequence[Row], source: str, unit: str, options: ReadOptions) -> Groups | None:
    """The groups that the rows sum up. None if the rows are, or could well be, individuals."""
    if options.rows_are == "individuals":
        return None
    table = _table(rows, source, unit, options) if len(rows) <= _MOST_ROWS else None
    if table and (options.rows_are or _is_summary(table)):
        groups = _groups(table)
        unread = {row.line for row in rows if row.line > table.body[0].line}
        unread -= {row.line for row in table.body}
        notes = passed_over("headings, counts or notes", unit, sorted(unread))
        return replace(groups, warnings=(*groups.warnings, *notes))
    if options.rows_are:
        raise CompcovError(
            f"{source} is no table of means and SDs. Head its columns measure, n, mean and SD."
        )
    return None


def could_be(table: Dataset) -> bool:
    """Whether a frame is small enough to be such a table, and so worth turning into rows."""
    return len(table) < _MOST_ROWS and len(table) * len(table.columns) <= _MOST_CELLS


def _has_figures(row: Row) -> bool:
    return any(cells.is_number(cell) or mean_and_spread(cell) for cell in row.cells)


def _table(rows: Sequence[Row], source: str, unit: str, options: ReadOptions) -> _Table | None:
    rows = [row for row in rows if not is_comment(row)]
    if options.header is None:
        start = next((i for i, row in enumerate(rows[:_MOST_ABOVE]) if _has_figures(row)), 0)
    else:
        start = sum(row.line <= options.header for row in rows)
    if not start:
        return None
    above, body = rows[:start], rows[start:]
    if len(body) <= _MOST_ABOVE and all(statistic_of(row.cell(0)) for row in body):
        above, body = _turned([above[-1], *body])
    columns = headings(above, body)
    if not any("mean" in column.holds for column in columns):
        return None
    first = next(j for j, column in enumerate(columns) if column.holds)
    labels = [j for j in range(first) if not words.UNUSED.matches(columns[j].owner)]
    labels += [j for j, column in enumerate(columns) if j > first and _names_rows(column)]
    figured = [j for j, column in enumerate(columns) if column.holds]
    body = [
        row
        for row in body
        if any(not cells.is_missing(row.cell(j)) for j in figured)
        and not _COUNTED.search(fold(cells.label(row.cell(0))))
    ]
    return _Table(source, unit, options, columns, body, labels) if body else None


def _turned(rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """The header and body of a table that has a row for each of n, mean and SD."""
    width = max(len(row.cells) for row in rows)
    turned = [Row(rows[1].line, [row.cell(j) for row in rows]) for j in range(width)]
    return turned[:1], turned[1:]


def _names_rows(column: Heading) -> bool:
    return not column.holds and (words.OF_GROUPS | words.OF_MEASURES).matches(column.owner)


def _is_summary(table: _Table) -> bool:
    """Individuals may have a mean and an SD too. But they have other columns, or names."""
    columns, labels = table.columns, table.labels
    for j, column in enumerate(columns):
        if column.holds or words.UNUSED.matches(column.owner):
            continue
        filled = any(not cells.is_missing(row.cell(j)) for row in table.body)
        if words.OF_INDIVIDUALS.matches(column.owner) or (filled and j not in labels):
            return False
    for owner in table.owners:
        if not any({"sd", "se"} & {*c.holds} for c in columns if c.owner == owner):
            return False
    keys = list(zip(*map(table.names, labels), strict=True))
    unnamed = [j for j in labels if not _names_rows(columns[j])]
    repeats = len(set(keys)) < len(table.body)
    if repeats and not any(words.OF_MEASURES.matches(columns[j].owner) for j in labels):
        return False
    for j in unnamed:
        names = table.names(j)
        numbered = len({re.sub(r"\d+", "", name) for name in names}) < len(set(names))
        if len(labels) > 1 and (numbered or len(set(names)) == len(names)):
            return False
        if all(map(cells.is_number, names)):
            return False
    sized = any("n" in column.holds or column.size for column in columns)
    return sized or not unnamed or any(statistic_of(key[0]) == ("n",) for key in keys)


def _measure_column(table: _Table) -> int | None:
    """The column of labels that names the measures, if the rows are measures."""
    columns, labels, said = table.columns, table.labels, table.options.rows_are
    if said == "groups" or not labels:
        return None
    if named := [j for j in labels if words.OF_MEASURES.matches(columns[j].owner)]:
        return named[0]
    others = [j for j in labels if not words.OF_GROUPS.matches(columns[j].owner)]
    if said == "measures":
        return (others or labels)[-1]
    if not others:
        return None
    if table.owners == [""]:
        return others[-1] if len(labels) > 1 or said == "norms" else None
    one_n_a_row = any(column.holds == ("n",) and not column.owner for column in columns)
    return None if one_n_a_row else others[-1]


def _number(table: _Table, row: Row, j: int, cell: cells.Cell) -> float:
    if cells.is_missing(cell) or cells.label(cell) in table.options.missing:
        return nan
    text = cell.strip().rstrip("*†‡°") if isinstance(cell, str) else cell
    value = cells.number(text, table.options.decimal_mark or table.columns[j].mark)
    if value is not None:
        return value
    raise _fault(table, row, f"'{cells.label(cell)[:40]}' in column {j + 1} is not a number")


def _fault(table: _Table, row: Row, fault: str) -> CompcovError:
    fact = f"{table.source}, {table.unit} {row.line}, in a table of n, mean and SD: {fault}."
    return CompcovError(fact, Remedy("Correct it"), _AS_INDIVIDUALS)


def _figures(table: _Table, row: Row, owner: str) -> dict[str, float]:
    """What a row holds of one group or measure. An n with no owner serves them all."""
    figures: dict[str, float] = {}
    for j, column in sorted(enumerate(table.columns), key=lambda item: item[1].owner == owner):
        if column.owner != owner and (column.owner or column.holds != ("n",)):
            continue
        parts: Sequence[cells.Cell] = [row.cell(j)]
        if len(column.holds) > 1 and not cells.is_missing(row.cell(j)):
            parts = mean_and_spread(row.cell(j)) or parts
        if column.size:
            figures.setdefault("n", column.size)
        for name, part in zip(column.holds, parts, strict=False):
            if not isnan(value := _number(table, row, j, part)):
                figures[name] = value
    return figures


def _summary(table: _Table, row: Row, figures: dict[str, float]) -> tuple[float, float, float]:
    """n, mean and SD. A norm may lack its n, which is then 0, or both that and its SD."""
    n, sd = figures.get("n", 0), figures.get("sd", nan)
    optional = table.options.rows_are == "norms"
    if "n" not in figures and (not optional or (isnan(sd) and "se" in figures)):
        raise _fault(table, row, "n is missing (give a column n, or n=24 in a group's heading)")
    if "n" in figures and (n % 1 or not 2 <= n < 1e15):
        raise _fault(table, row, f"n is {n:g}, and must be a whole number from 2")
    if isnan(sd):
        sd = figures.get("se", nan) * sqrt(n)
    if "mean" not in figures or (isnan(sd) and (n or not optional)):
        raise _fault(table, row, f"the {'SD' if 'mean' in figures else 'mean'} is missing")
    if not (isnan(sd) or 0 <= sd < 1e150):
        raise _fault(table, row, f"an SD cannot be {sd:g}")
    return n, figures["mean"], sd


def _groups(table: _Table) -> Groups:
    held = [(column.owner, name) for column in table.columns for name in column.holds]
    if len(set(held)) < len(held):
        raise CompcovError(
            f"{table.source} has several columns of n, mean or SD, and does not say whose each is.",
            Remedy("Write each group's name above the first of its columns"),
            _AS_INDIVIDUALS,
        )
    by_measure = _measure_column(table)
    names = {j: table.names(j) for j in table.labels}
    grouping = [j for j in table.labels if j != by_measure]
    factors = [table.columns[j].owner or "group" for j in grouping]
    owners_are_groups = by_measure is not None and table.owners != [""]
    factors += ["heading" if "group" in factors else "group"] * (owners_are_groups or not factors)
    sizes: dict[str, float] = {}  # from a row called n
    summaries: dict[Key, tuple[float, float, float]] = {}
    converted = False
    for i, row in enumerate(table.body):
        if not all(labels[i] for labels in names.values()):
            raise _fault(table, row, "the row has no name")
        for owner in table.owners:
            figures = _figures(table, row, owner)
            levels = [names[j][i] for j in grouping] + [owner] * owners_are_groups
            measure = owner or ONE_MEASURE if by_measure is None else names[by_measure][i]
            if by_measure is not None and statistic_of(measure) == ("n",):
                sizes |= dict(zip([owner], figures.values(), strict=False))
            elif figures.keys() - {"n"}:
                key = tuple(levels or [ONE_GROUP]), measure
                if key in summaries:
                    raise _fault(table, row, f"{measure} of {':'.join(key[0])} is given twice")
                shared = {"n": sizes[owner]} if owner in sizes else {}
                summaries[key] = _summary(table, row, shared | figures)
                converted |= "sd" not in figures and "se" in figures
    if not summaries:
        raise _fault(table, table.body[0], "there is no mean")
    groups = _assembled(summaries, factors)
    notes = _notes(table, groups, rows_are_measures=by_measure is not None, converted=converted)
    return replace(groups, warnings=tuple(notes))


def _assembled(summaries: dict[Key, tuple[float, float, float]], factors: list[str]) -> Groups:
    keys = list(dict.fromkeys(levels for levels, _ in summaries))
    measures = tuple(dict.fromkeys(measure for _, measure in summaries))
    k, p = len(keys), len(measures)
    limits.GROUPS.check(k)
    limits.MATRIX_ENTRIES.check(k * p**2)
    table = [[summaries.get((key, name), (0, nan, nan)) for name in measures] for key in keys]
    sizes, means, deviations = np.moveaxis(np.array(table), 2, 0)
    covariances = np.full((k, p, p), nan)
    covariances[:, range(p), range(p)] = deviations**2
    return Groups(
        names=tuple(map(":".join, keys)),
        variables=measures,
        sizes=sizes.max(axis=1).astype(np.int64),
        covariances=covariances,
        means=means,
        factors=dict(zip(factors, zip(*keys, strict=True), strict=True)),
        summary_sizes=sizes.astype(np.int64),
    )


def _notes(
    table: _Table, groups: Groups, *, rows_are_measures: bool, converted: bool
) -> list[Note]:
    fact = (
        f"{table.source} is read as a table of n, mean and SD, not of individuals: "
        f"{count(groups.k, 'group')} ({listing(groups.names, 4)}) and "
        f"{count(groups.p, 'measure')} ({listing(groups.variables, 4)})."
    )
    other = "groups" if rows_are_measures else "measures"
    remedies = [_AS_INDIVIDUALS]
    if not all(_names_rows(table.columns[j]) for j in table.labels):
        remedies.append(Remedy(f"If the rows are {other}, say so", ways.reading("rows-are", other)))
    notes = [Note("reading", fact, *remedies)]
    if converted:
        notes.append(Note("reading", "Standard errors were turned into SDs: SE × √n."))
    if any(column.assumed for column in table.columns):
        fact = "The number after each mean is taken for its SD."
        notes.append(Note("reading", fact, Remedy("If it is an SE, put 'mean (SE)' in the header")))
    return notes
