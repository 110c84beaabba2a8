"""Pairing repeat tracings with the first values of the same subjects."""

from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np

from compcov import ways
from compcov.data.dataset import Dataset
from compcov.errors import CompcovError
from compcov.names import Headed, count, fold, listing, matches
from compcov.notes import Note, Remedy
from compcov.stats import case_selection
from compcov.stats.groups import Groups, Scale, unknown, variables_by_measure, with_rows
from compcov.stats.linalg import Array
from compcov.stats.observations import Observations
from compcov.stats.rows import Levels, Occasions, Rows
from compcov.stats.study_design import Design
from compcov.study import guessing
from compcov.study.grouping import column_warnings
from compcov.study.roles import Roles
from compcov.vocabulary.units import rival_units, unit_in
from compcov.vocabulary.words import DEGREES

TRACINGS = ("first", "retraced")
_MOST_NAMED = 40


def paired(
    groups: Groups, table: Dataset, roles: Roles, retraced: Dataset
) -> tuple[Groups | None, list[Note]]:
    """Groups of two occasions, if any value has a repeat; and notes on what matched and what not.

    `groups` are those of the `table`, untransformed.
    """
    if table.landmarks:
        raise CompcovError(
            "Landmarks cannot take retracings from another table. Put each digitisation in the "
            "same file, and name the subject and the occasion."
        )
    keys = _keys(table, roles, retraced)
    retraced, notes = _of_first_occasion(retraced, groups)
    measures = labels = None
    notes = [*(note.prefixed("In the retracings:") for note in retraced.notes), *notes]
    if case_selection.quantitative_measures(groups):
        measures = _two_tracings(groups, table, retraced, keys, notes)
    if groups.categories:
        labels = _two_tracings(groups.categories, table, retraced, keys, notes)
    both = measures or labels
    if both is None:
        fact = f"There is no method error: {retraced.source} repeats no value that is analysed."
        return None, [*dict.fromkeys(notes), Note("roles", fact, severity="doubt")]
    fact = (
        f"{retraced.source} has repeat tracings of the first values of "
        f"{count(int(both.sizes.sum()), 'subject')}, matched by '{next(iter(keys))}'."
    )
    notes = [Note("roles", fact, severity="account"), *dict.fromkeys(notes)]
    return replace(both, categories=labels, warnings=tuple(notes)), notes


def _two_tracings(
    groups: Groups, table: Dataset, retraced: Dataset, keys: dict[str, str], notes: list[Note]
) -> Groups | None:
    """The first values beside their repeats. What does not match is added to the `notes`."""
    first = groups.observations
    assert first is not None
    originals, rows, on_subjects = _subjects(first, table, retraced, keys)
    columns, on_columns = _columns(groups, table, retraced, set(keys.values()))
    notes += [*on_subjects, *on_columns]
    if not columns or not len(rows):
        return None
    values, units, levels = [], {}, {}
    for name, (measure, column) in columns.items():
        if measure in groups.scale.labels:
            levels[name] = groups.scale.labels[measure]
            repeats = _coded(retraced, column, rows, levels[name])
        else:
            repeats = retraced.values(column, np.isin(np.arange(len(retraced)), rows))[rows]
        values += [first.values[originals, first.measures.index(measure)], repeats]
        if measure in groups.units:
            units[name] = groups.units[measure]
        for code in guessing.missing_codes(repeats):
            note = column_warnings.about_missing_code(column, code, int((repeats == code).sum()))
            notes.append(note.prefixed(f"{retraced.source}:"))
    scores, categories = (
        tuple(name for name, (measure, _) in columns.items() if measure in scaled)
        for scaled in (groups.design.scores, groups.design.categories)
    )
    named = Groups(
        names=("all",),
        variables=tuple(f"{name}_{tracing}" for name in columns for tracing in TRACINGS),
        sizes=np.zeros(1),
        covariances=unknown(1, len(values)),
        occasions=Occasions(TRACINGS, tuple(columns)),
        scale=Scale(units=units, labels=levels),
        design=Design(scores=scores, categories=categories),
    )
    who = first.individuals.take(first.individual[originals])
    codes = np.zeros(len(rows), dtype=np.int64)
    return with_rows(
        named, Rows(np.column_stack(values), codes, who.names, who.positions, retraced.lines[rows])
    )


def _coded(retraced: Dataset, column: str, rows: Array, levels: Levels) -> Array:
    """The place of each row's label among those that the study has."""
    codes, labels = retraced.column(column).take(rows).categories()
    places = [matches(label, levels.labels) for label in labels]
    if strange := [label for label, at in zip(labels, places, strict=True) if not at]:
        raise CompcovError(
            f"'{column}' of {retraced.source} has {listing(strange)}, where the study has only "
            f"{listing(levels.labels)}. Write the labels alike, or leave that column out of it."
        )
    return np.asarray(np.array([*(at[0] for at in places), np.nan])[codes])


def _keys(table: Dataset, roles: Roles, retraced: Dataset) -> dict[str, str]:
    """The identifier and any groupings that both tables have, with their names in the second."""
    taken = [*roles.measurements, *roles.covariates, *roles.groupings]
    shared = [x for x in table.names if x not in taken and matches(x, retraced.names)]
    subjects = [name for name in shared if guessing.holds_subjects(table.column(name))]
    key = roles.subject or next(iter(subjects), None) or guessing.identifier(table, taken)
    if key is None:
        raise CompcovError(
            f"Retracings are matched by identifier, and {table.source} shows none.",
            Remedy("Name the column of subjects", ways.step("subject")),
        )
    keys = {
        name: retraced.names[places[0]]
        for name in (key, *roles.groupings)
        if (places := matches(name, retraced.names))
    }
    if key in keys:
        return keys
    others = [column.name for column in retraced.columns if guessing.holds_subjects(column)]
    if len(others) != 1:
        raise CompcovError(
            f"{retraced.source} has no column '{key}' to say whose retracings they are. Add it."
        )
    return {key: others[0], **keys}


def _of_first_occasion(retraced: Dataset, groups: Groups) -> tuple[Dataset, list[Note]]:
    """A table that names the occasion of each row may repeat later values too."""
    occasions = groups.occasions
    if not (occasions and occasions.column and matches(occasions.column, retraced.names)):
        return retraced, []
    labels = retraced.column(occasions.column).texts(np.arange(len(retraced)))
    first = np.array([bool(matches(label, occasions.names[:1])) for label in labels], dtype=bool)
    if first.all():
        return retraced, []
    others = retraced.whereabouts(np.flatnonzero(~first))
    fact = f"Retracings left out, not being of {occasions.names[0]}: {others}."
    return retraced.take(np.flatnonzero(first)), [Note("roles", fact)]


def _without_occasion(name: str, table: Dataset) -> str:
    name = table.column(name).name if name in table.names else name  # a journal's has no path
    path = name.path if isinstance(name, Headed) else (name,)
    return " ".join(label for label in path if label not in table.axes.occasions) or name


def _columns(
    groups: Groups, table: Dataset, retraced: Dataset, keys: set[str]
) -> tuple[dict[str, tuple[str, str]], list[Note]]:
    """For each name, the study's measure and the column that repeats its first values."""
    offered = [
        column.name
        for column in retraced.columns
        if column.kind != "empty" and column.name not in keys
    ]
    columns: dict[str, tuple[str, str]] = {}
    seen, lacking = set[str](), []
    for measure, (variable, *_) in variables_by_measure(groups).items():
        name = _without_occasion(measure, table)
        if name in seen:  # the same measure, under a later heading
            continue
        seen.add(name)
        places = (
            matches(variable, offered) or matches(name, offered) or _but_for_unit(name, offered)
        )
        if len(places) == 1:
            columns[name] = measure, offered[places[0]]
            _check_units(groups.units.get(measure) or unit_in(name), retraced, offered[places[0]])
        else:
            lacking.append(name)
    notes = []
    if lacking:
        fact = f"{retraced.source} has no column for {listing(lacking)}."
        notes.append(Note("roles", fact))
    return columns, notes


def _but_for_unit(name: str, offered: list[str]) -> list[int]:
    """SNA stands for SNA (°), and the other way round."""

    def bare(text: str) -> str:
        unit = unit_in(text)
        return text[: text.rfind(unit)].rstrip(" ([_") if unit and unit in text else text

    return matches(bare(name), [bare(column) for column in offered])


def _check_units(unit: str, retraced: Dataset, column: str) -> None:
    own = retraced.column(column).unit or unit_in(column)
    degrees = DEGREES.matches(unit) or DEGREES.matches(own)  # which have many spellings
    if rival_units([unit, own]) and fold(unit) != fold(own) and not degrees:
        raise CompcovError(
            f"'{column}' of {retraced.source} is in {own}, and its first values are in {unit}. "
            "Convert them to one unit."
        )


def _labels(table: Dataset, keys: list[str]) -> list[tuple[str, ...]]:
    rows = np.arange(len(table))
    return list(zip(*(table.column(key).texts(rows) for key in keys), strict=True))


def _loosely(label: tuple[str, ...]) -> tuple[str, ...]:
    """Whatever the letter case, and the zeros that a spreadsheet drops before a number."""
    return tuple(x.lstrip("0") or "0" if x.isdigit() else x.strip().casefold() for x in label)


def _subjects(
    first: Observations, table: Dataset, retraced: Dataset, keys: dict[str, str]
) -> tuple[Array, Array, list[Note]]:
    """The rows of `first` and of `retraced` that match one to one."""
    labels = dict(zip(table.positions.tolist(), _labels(table, list(keys)), strict=True))
    positions = first.individuals.positions[first.individual]
    exact, loose = defaultdict(list), defaultdict(list)
    for row in np.flatnonzero(first.occasion == 0).tolist():
        exact[labels[positions[row]]].append(row)
        loose[_loosely(labels[positions[row]])].append(row)
    repeats = _labels(retraced, list(keys.values()))
    candidates = [(exact[x] or loose[_loosely(x)]) if x[0] else [] for x in repeats]
    claims = Counter(rows[0] for rows in candidates if len(rows) == 1)
    pairs, unmatched = [], defaultdict(list)
    for row, (label, rows) in enumerate(zip(repeats, candidates, strict=True)):
        if len(rows) == 1 and claims[rows[0]] == 1:
            pairs.append((rows[0], row))
            continue
        reason = "matching several rows" if rows[1:] else "matching nobody who is analysed"
        reason = "standing there more than once" if len(rows) == 1 else reason
        unmatched[reason].append(label[0] or f"{retraced.unit} {retraced.lines[row]}")
    notes = [
        Note(
            "roles",
            f"Retracings of {retraced.source} left out, {reason}: "
            f"{listing(dict.fromkeys(names), _MOST_NAMED)}.",
        )
        for reason, names in unmatched.items()
    ]
    originals, rows_kept = np.array(pairs, dtype=np.int64).reshape(-1, 2).T
    return originals, rows_kept, notes
