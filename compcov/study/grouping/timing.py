"""Each subject's age and interval, from the columns that the design names as times."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from compcov import ways
from compcov.data import dates
from compcov.data.dataset import Column, Dataset
from compcov.errors import CompcovError
from compcov.names import count, find, fold, listing
from compcov.notes import Note, Remedy
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array
from compcov.stats.moments import cross
from compcov.stats.observations import cell_means
from compcov.stats.rows import Rows
from compcov.study import headers
from compcov.study.grouping import dated, occasions
from compcov.study.grouping.subjects import completed
from compcov.study.preparation import merging
from compcov.study.roles import Roles
from compcov.vocabulary import words

_YEAR = dates.DAYS_IN["years"]
_UNITS = {"days": words.DAYS, "weeks": words.WEEKS, "months": words.MONTHS, "years": words.YEARS}
_OLDEST = 150  # years: where most ages are greater, they are in another unit


@dataclass(frozen=True, eq=False)
class Timing:
    """The table with its columns of ages and intervals, and notes on them.

    `elapsed` has, for each occasion, the (n,) years since the first, for each row's subject.
    """

    table: Dataset
    notes: tuple[Note, ...] = ()
    elapsed: dict[str, Array] = field(default_factory=dict)

    def attached(self, groups: Groups) -> Groups:
        """The groups, whose individuals now know when each of their occasions was."""
        positions = self.table.positions
        order = np.argsort(positions)

        def timed(rows: Rows) -> Rows:
            places = order[np.searchsorted(positions, rows.positions, sorter=order)]
            return replace(rows, elapsed={name: t[places] for name, t in self.elapsed.items()})

        rows, source = groups.rows, groups.source
        if source is not None:
            source = replace(source, individuals=timed(source.individuals))
        return replace(groups, rows=None if rows is None else timed(rows), source=source)


def computed_names(table: Dataset, roles: Roles) -> tuple[str, ...]:
    """The names for the age and the interval, which may take the place of their own source.

    Where that source had a value for each of a subject's rows, a further name keeps it.
    """
    if not roles.design.time:
        return ()
    sources = {*roles.design.time, _age_beside(table, roles)} - {roles.subject, roles.occasion}

    def free(name: str) -> str:
        while name in table.names and name not in sources:
            name = f"computed {name}"
        return name

    names = free("age"), free("interval")
    return *names, *(free(f"{name} as read") for name in names if name in sources and roles.subject)


def timed(table: Dataset, roles: Roles) -> Timing:
    """Compute the ages and the intervals. A time that cannot be right is noted, and unknown."""
    design, beside = roles.design, _age_beside(table, roles)
    names = [name for name in design.time if name != beside]
    clock = _Clock(table, roles)
    columns = [table.column(name) for name in names]
    are_dates = bool(columns) and all(map(_holds_dates, columns))
    if not are_dates and any(map(_holds_dates, columns)):
        raise CompcovError(
            f"Of {listing(names)}, only some hold dates. Give all dates or all ages."
        )
    if design.born and not are_dates:
        raise CompcovError(
            f"The date of birth gives an age only with dates, and there are none in "
            f"{listing(design.time)}.",
            Remedy("Name the dates of the visits", ways.step("time")),
            Remedy("Or no birth", ways.step("born", "none")),
        )
    is_length = (
        len(columns) == 1
        and not (are_dates or roles.occasion)
        and (roles.wide or not _could_be_age(columns[0]))
    )
    clock.read(columns, are_dates, is_length)
    origin: Array | None = None
    if design.born:
        origin = clock.births(design.born)
    elif columns and not (are_dates or is_length) and all(map(_could_be_age, columns)):
        origin = np.zeros(clock.size) if clock.counts_from_birth() else None
    if origin is not None:
        clock.forget(clock.times < origin[:, None], "before the birth")
    clock.check_order()
    times, unknown = clock.times, np.full(clock.size, np.nan)
    age = unknown if origin is None else times[:, 0] - origin
    if beside:
        age = clock.ages(table.column(beside))
    interval = times[:, -1] - times[:, 0] if times.shape[1] > 1 else unknown
    for name, values in zip(roles.computed, (age, interval), strict=False):
        table = table.with_column(Column(name, "number", np.append(values, np.nan)[clock.subjects]))
    replaced = [name for name in roles.computed[:2] if name in clock.table.names]
    for name, kept in zip(replaced, roles.computed[2:], strict=False):
        table = table.with_column(replace(clock.table.column(name), name=kept))
    elapsed = {
        occasion: np.append(times[:, t] - times[:, 0], np.nan)[clock.subjects]
        for t, occasion in enumerate(clock.occasions)
    }
    sources = [
        f"{column.name} ({'dates' if are_dates else _unit(column) or 'taken as years'})"
        for column in columns
    ]
    sources += filter(None, [design.born, beside])
    return Timing(table, (_account(roles, sources, age, interval), *clock.notes), elapsed)


class _Clock:
    """The time of each subject on each occasion.

    Attributes:
        subjects: (n,) each row's subject from 0, or -1. Without a column of subjects, its own.
        times: (subjects, occasions) in years, from any origin.
        cells: for each occasion, the column that says when it was, and the (n,) rows that do.
    """

    def __init__(self, table: Dataset, roles: Roles) -> None:
        self.table, self.roles = table, roles
        self.subjects = _subjects(table, roles)
        self.size = int(self.subjects.max(initial=-1)) + 1
        self.visits, self.labels = self._visits()
        order = list(roles.occasions)
        if roles.occasion:
            asked = [self.labels[find(word, self.labels, "occasion")] for word in order]
            order = asked or occasions.in_order(self.labels)
        self.every_occasion = order
        self.occasions = occasions.from_baseline(order, roles.design.baseline)[0] if order else []
        self.times = np.full((self.size, len(self.occasions) or 1), np.nan)
        self.cells: dict[int, tuple[str, Array]] = {}
        self.notes: list[Note] = []

    def _visits(self) -> tuple[Array, list[str]]:
        """In a long table, each row's occasion as a code, and the labels."""
        codes = np.full(len(self.table), -1)
        if not self.roles.occasion:
            return codes, []
        column = self.table.column(self.roles.occasion)
        rows = np.flatnonzero((self.subjects >= 0) & (column.categories()[0] >= 0))
        column = column.take(rows)
        if column.kind == "date" and not self.roles.occasions and len(rows):
            column, _ = dated.numbered(self.table.take(rows), column, self.subjects[rows])
        codes[rows], labels = column.categories()
        return codes, list(labels)

    def read(self, columns: Sequence[Column], are_dates: bool, is_length: bool) -> None:
        """Fill in `times`. With `is_length`, the one column is the time from first to last."""
        every = self.subjects >= 0
        cells = {t: (column, every) for t, column in enumerate(self._by_occasion(columns))}
        if is_length:
            cells = {(len(self.occasions) or 2) - 1: (columns[0], every)}
        elif len(columns) == 1 and self.occasions and self.roles.occasion:
            codes = map(self.labels.index, self.occasions)
            cells = {t: (columns[0], self.visits == code) for t, code in enumerate(codes)}
        width = len(self.occasions) or max(cells, default=0) + 1
        self.times = np.full((self.size, width), np.nan)
        if is_length:
            self.times[:, 0] = 0
        years = {
            column.name: dates.days(self.table, column) / _YEAR
            if are_dates
            else self._years(column)
            for column in columns
        }
        for t, (column, rows) in cells.items():
            self.times[:, t] = self._means(years[column.name], rows)
            self.cells[t] = column.name, rows & ~np.isnan(years[column.name])

    def _by_occasion(self, columns: Sequence[Column]) -> Sequence[Column]:
        """Several columns go to the occasions that their names hold, or else in their order."""
        if len(columns) < 2 or not self.occasions:
            return columns
        parts = (occasions.split_name(column.name, self.every_occasion) for column in columns)
        named = {part[1]: column for part, column in zip(parts, columns, strict=True) if part}
        if not set(self.occasions) <= set(named):
            if len(columns) != len(self.every_occasion):
                raise CompcovError(
                    f"The times are in {count(len(columns), 'column')}, but the occasions are "
                    f"{listing(self.every_occasion)}.",
                    Remedy("Name one column for each, in their order", ways.step("time")),
                )
            named = dict(zip(self.every_occasion, columns, strict=True))
        return [named[occasion] for occasion in self.occasions]

    def _years(self, column: Column) -> Array:
        return self.table.values(column.name) * (dates.DAYS_IN[_unit(column) or "years"] / _YEAR)

    def _means(self, values: Array, rows: Array) -> Array:
        return cell_means(values[rows, None], self.subjects[rows], self.size)[:, 0]

    def counts_from_birth(self) -> bool:
        """Whether the numbers are ages, and not times since the first occasion."""
        first = self.times[~np.isnan(self.times[:, 0]), 0]
        if len(first) and np.median(first) > _OLDEST:
            raise CompcovError(
                f"'{self.cells[0][0]}' holds numbers such as {np.median(first):g}, which are "
                "neither dates nor ages in years. Put their unit in its name, as in age (months)."
            )
        return bool(len(first) and np.median(first) > 0)

    def ages(self, column: Column) -> Array:
        years, placed = self._years(column), self.subjects >= 0
        self._note(placed & (years < 0), column.name, "before the birth")
        return self._means(years, placed & (years >= 0))

    def births(self, name: str) -> Array:
        """(subjects,) each one's birth, which is unknown if its rows disagree."""
        years = dates.days(self.table, self.table.column(name)) / _YEAR
        known = (self.subjects >= 0) & ~np.isnan(years)
        births = self._means(years, known)
        differing = known & (years != births[self.subjects])
        self._note(differing, name, "not the same on all of a subject's rows")
        births[self.subjects[differing]] = np.nan
        return births

    def check_order(self) -> None:
        latest = self.times[:, 0]
        for t in range(1, self.times.shape[1]):
            early = np.zeros(self.times.shape, dtype=bool)
            early[:, t] = self.times[:, t] < latest
            self.forget(early, "before the visit that it follows")
            latest = np.fmax(latest, self.times[:, t])

    def forget(self, wrong: Array, why: str) -> None:
        """Make the `wrong` (subjects, occasions) times unknown, and name their rows."""
        for t, (name, rows) in self.cells.items():
            self._note(rows & wrong[self.subjects, t], name, why)
        self.times[wrong] = np.nan

    def _note(self, wrong: Array, name: str, why: str) -> None:
        if len(rows := np.flatnonzero(wrong)):
            texts = listing(dict.fromkeys(self.table.column(name).texts(rows)), 4)
            fact = (
                f"{self.table.whereabouts(rows, name)}: '{name}' ({texts}) is {why}, so it is "
                "taken as unknown. Check both."
            )
            lines = self.table.lines_of(name)[rows].tolist()
            self.notes.append(Note("value", fact, severity="doubt", column=name, rows=lines))


def _subjects(table: Dataset, roles: Roles) -> Array:
    """(n,) each row's individual, or -1. A label used again in another group is another one."""
    if not roles.subject:
        return np.arange(len(table))
    rows = np.flatnonzero(merging.cell_codes(table.column(roles.subject)) >= 0)
    subject = table.column(roles.subject).take(rows)
    groupings = (table.column(name) for name in roles.groupings if name not in roles.computed)
    levels = (column.take(rows).categories() for column in groupings)
    factors = [completed((codes, list(labels)), subject)[0] + 1 for codes, labels in levels]
    subjects = np.full(len(table), -1)
    subjects[rows] = cross([subject.categories()[0], *factors])[0]
    return subjects


def _age_beside(table: Dataset, roles: Roles) -> str | None:
    """In a wide table that gives the interval itself, the one column that gives the age."""
    time = roles.design.time
    if not roles.wide or roles.design.born or len(time) > 2:
        return None
    ages = [
        column.name
        for column in table.columns
        if column.kind == "number"
        and headers.names_age(column.name)
        and not occasions.split_name(column.name, roles.occasions)
    ]
    ages = [name for name in ages if name in time] or ages
    others = [table.column(name) for name in time if name not in ages]
    if len(ages) != 1 or len(others) > 1 or (len(time) == 2 and _could_be_age(others[0])):
        return None
    return ages[0]


def _words(column: Column) -> list[str]:
    return re.findall(r"[^\W\d_]+", fold(f"{column.name} {column.unit}"))


def _unit(column: Column) -> str | None:
    """The unit of time in a column's name or cells. The last counts, as in `1 year (days)`."""
    units = [unit for word in _words(column) for unit in _UNITS if _UNITS[unit].matches(word)]
    return units[-1] if units else None


def _holds_dates(column: Column) -> bool:
    return dates.holds_dates(column) and not (column.kind == "number" and _unit(column))


def _could_be_age(column: Column) -> bool:
    """Days, weeks and months are counted from the birth only if the name says so."""
    return _unit(column) in (None, "years") or any(map(words.AGE.matches, _words(column)))


def _account(roles: Roles, sources: Sequence[str], age: Array, interval: Array) -> Note:
    sentences = [f"The times are from {listing(sources)}."]
    meanings = "age at the first occasion", "time from the first occasion to the last"
    for name, values, meaning in zip(roles.computed, (age, interval), meanings, strict=False):
        known = values[~np.isnan(values)]
        if not len(known):
            sentences.append(f"They do not give the {meaning}.")
            continue
        lacking = f", unknown for {len(values) - len(known):,}" if len(known) < len(values) else ""
        sentences.append(
            f"'{name}' is the {meaning}: {known.min():.2f} to {known.max():.2f} years{lacking}."
        )
    return Note("roles", " ".join(sentences), severity="account")
