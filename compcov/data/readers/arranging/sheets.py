"""The sheets of a workbook as an axis of the study: its groups, or its visits.

Sheets that share their subjects are visits. One that repeats a few subjects' values closely holds
repeat tracings, and one with other columns is a key or notes: neither is part of the table.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from compcov import ways
from compcov.data.dataset import Column, Dataset
from compcov.data.readers.arranging.axes import names_each_row
from compcov.data.readers.joining import Member, joined
from compcov.data.readers.options import ReadOptions
from compcov.errors import CompcovError
from compcov.names import Headed, fold, listing, matches
from compcov.notes import Note, Remedy
from compcov.stats.linalg import Array
from compcov.vocabulary.occasions import mentions_occasion

Sheets = Mapping[str, Dataset]

_MOST_RETRACED = 0.6  # of the subjects
_TRACING_ERROR = 0.45  # of the SD between subjects, at most
_CLEAR_CORRELATION = 3  # standard errors
_FEWEST_MATCHED = 5


def as_one_table(
    sheets: Sheets, options: ReadOptions, source_of: Callable[[str], str]
) -> Iterator[Dataset]:
    """One under another, with a column that names each row's sheet."""
    sheets, notes = _with_the_same_measures(sheets)
    key = _key(sheets)
    retraced = _retraced(sheets, key) if key and options.sheets_are != "visits" else None
    if retraced:
        sheets = {title: table for title, table in sheets.items() if title != retraced}
        fact = f"Sheet {retraced} repeats some subjects' values, like retracings, and is no group."
        remedy = Remedy("For the method error, name it", ways.step("retraced", retraced))
        notes.append(Note("reading", fact, remedy, severity="account"))
    first = next(iter(sheets.values()))
    axes = replace(first.axes, retraced=retraced)
    if len(sheets) == 1:
        yield replace(first, axes=axes, notes=(*notes, *first.notes))
        return
    shared = key is not None and _share_labels(sheets, key)
    paired = options.paired and shared and not axes.paired and options.sheets_are != "visits"
    visits = options.sheets_are == "visits"
    if options.sheets_are is None and key and shared and not (paired or axes.occasions):
        visits = _same_subjects(sheets, key)
    if visits and key is None:
        raise CompcovError(
            f"To be visits, the sheets {listing(sheets)} need a column of the same name that names "
            "each subject once. Add it, or correct the subject who stands twice."
        )
    if visits:
        sheets, absent = _with_every_column(sheets)
        notes += absent
    if shared and options.sheets_are is None and not paired:
        notes.append(_account(list(sheets), key or "", visits))
    members = [Member(title, source_of(title), iter([table])) for title, table in sheets.items()]
    for part in joined(members, "sheet"):
        assert isinstance(part, Dataset) and part.origin
        if visits:
            own = replace(axes, subject=key, occasion=part.origin, optional=False)
        else:
            own = replace(axes, groups=(part.origin, *axes.groups))
            own = replace(own, subject=key, paired=True, optional=False) if paired else own
        yield replace(part, axes=own, notes=(*notes, *part.notes))


def _account(titles: list[str], key: str, visits: bool) -> Note:
    if visits:
        fact = (
            f"Sheets {listing(titles)} have the same subjects, by '{key}', and are read as visits."
        )
        remedy = Remedy("If they are groups, say so", ways.reading("sheets-are", "groups"))
    else:
        fact = (
            f"Sheets {listing(titles)} are read as groups, each of which numbers its '{key}' anew."
        )
        remedy = Remedy("If they are visits, say so", ways.reading("sheets-are", "visits"))
    return Note("reading", fact, remedy, severity="account")


def _measures(table: Dataset) -> dict[str, Array]:
    """The columns of numbers by their own names: the first occasion's, where there are several."""
    numbers: dict[str, Array] = {}
    for column in table.columns:
        if column.kind == "number" and column.numbers is not None:
            name = column.name
            path = name.path if isinstance(name, Headed) else (name,)
            own = " ".join(label for label in path if label not in table.axes.occasions)
            numbers.setdefault(fold(own or name), column.numbers)
    return numbers


def _with_the_same_measures(sheets: Sheets) -> tuple[Sheets, list[Note]]:
    """Those that share most of their measures with the largest."""
    largest = max(sheets.values(), key=lambda table: len(table) * len(table.columns))
    main = set(_measures(largest))
    kept = {}
    for title, table in sheets.items():
        own = set(_measures(table))
        if 2 * len(own & main) >= min(len(own), len(main)) and (own & main or not main):
            kept[title] = table
    others = [title for title in sheets if title not in kept]
    fact = f"Left out, having other columns than the rest: sheet {listing(others)}."
    remedy = Remedy("To read one, name it alone", ways.reading("sheet", next(iter(others), "")))
    return kept, [Note("reading", fact, remedy)] * bool(others)


def _key(sheets: Sheets) -> str | None:
    """The first column that every sheet has, and that names each of its rows."""
    for name in next(iter(sheets.values())).names:
        places = [(table, matches(name, table.names)) for table in sheets.values()]
        if all(at and _names_subjects(table, table.columns[at[0]]) for table, at in places):
            return name
    return None


def _names_subjects(table: Dataset, column: Column) -> bool:
    return column.name == table.axes.subject or names_each_row(column)


def _labels(table: Dataset, key: str) -> list[str]:
    return table.column(key).texts(np.arange(len(table)))


def _matched(first: Dataset, second: Dataset, key: str) -> tuple[list[int], list[int]]:
    """The rows, in each, of the subjects whom both have."""
    places = {label: i for i, label in enumerate(_labels(first, key))}
    pairs = [(places[label], i) for i, label in enumerate(_labels(second, key)) if label in places]
    return [i for i, _ in pairs], [i for _, i in pairs]


def _paired_values(first: Dataset, second: Dataset, key: str) -> dict[str, Array]:
    """For each measure that both have, (2, subjects) values."""
    rows, own, other = _matched(first, second, key), _measures(first), _measures(second)
    names = [name for name in own if name in other and name != fold(key)]
    both = {name: np.array([own[name][rows[0]], other[name][rows[1]]]) for name in names}
    return {name: values[:, ~np.isnan(values).any(axis=0)] for name, values in both.items()}


def _retraced(sheets: Sheets, key: str) -> str | None:
    title = min(sheets, key=lambda title: len(sheets[title]))
    small, others = sheets[title], [table for name, table in sheets.items() if name != title]
    known = {label for table in others for label in _labels(table, key)}
    if mentions_occasion(title) or len(small) > _MOST_RETRACED * len(known):
        return None
    if 2 * len(known.intersection(_labels(small, key))) <= len(small):
        return None
    errors = []
    for table in others:
        spreads = {name: np.nanstd(values) for name, values in _measures(table).items()}
        gaps = [
            np.abs(values[0] - values[1]) / spreads[name]
            for name, values in _paired_values(table, small, key).items()
            if values.size and spreads[name]
        ]
        errors += [np.median(np.concatenate(gaps))] if gaps else []
    return title if errors and min(errors) < _TRACING_ERROR else None


def _share_labels(sheets: Sheets, key: str) -> bool:
    first, *others = sheets.values()
    return all(2 * len(_matched(first, x, key)[0]) > min(len(first), len(x)) for x in others)


def _same_subjects(sheets: Sheets, key: str) -> bool:
    """Whether shared labels are the same subjects, and not groups that are each numbered from 1."""
    first, second, *_ = sheets.values()
    rows = _matched(first, second, key)
    if any(map(mentions_occasion, sheets)) or (np.diff(rows[0]) < 0).any():
        return True
    for column in first.columns:
        if column.kind in ("text", "date") and column.name != key and column.name in second.names:
            texts = [
                table.column(column.name).texts(np.array(at))
                for table, at in zip((first, second), rows, strict=True)
            ]
            commonest = max(map(texts[0].count, set(texts[0])))
            if texts[0] == texts[1] and len(texts[0]) - commonest >= _FEWEST_MATCHED:
                return True
    evidence = [
        np.corrcoef(values)[0, 1] * np.sqrt(len(values.T) - 1)
        for values in _paired_values(first, second, key).values()
        if len(values.T) >= _FEWEST_MATCHED and values.std(axis=1).all()
    ]
    return bool(evidence and np.mean(evidence) > _CLEAR_CORRELATION)


def _with_every_column(sheets: Sheets) -> tuple[Sheets, list[Note]]:
    """What describes a subject is often on the first sheet alone."""
    names: list[str] = []
    for table in sheets.values():
        names += [name for name in table.names if not matches(name, names)]
    padded, notes = {}, []
    first = next(iter(sheets.values()))
    for title, table in sheets.items():
        lacking = [name for name in names if not matches(name, table.names)]
        blank = [Column(name, "empty", np.full(len(table), np.nan)) for name in lacking]
        padded[title] = replace(table, columns=(*table.columns, *blank))
        if table is not first and (new := [x for x in table.names if not matches(x, first.names)]):
            fact = f"Sheet {title} has {listing(new)}, which the first sheet has not."
            notes.append(Note("reading", fact, Remedy("If that is a misspelling, correct it")))
    return padded, notes
