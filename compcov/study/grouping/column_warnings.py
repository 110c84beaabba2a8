"""Warnings about the chosen columns: faults that may make every result wrong."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from compcov import ways
from compcov.data.dataset import Dataset
from compcov.names import count, listing
from compcov.notes import Note, Remedy
from compcov.stats.linalg import Array
from compcov.study import guessing, headers
from compcov.study.preparation.recoding import quoted
from compcov.vocabulary.units import rival_units

_SAMPLE = 2000  # values that are enough to tell what a column holds
_MOST_CODES = 4  # whole values; with more, it may as well be a score


def about_variable(name: str, values: Array) -> list[Note]:
    """Warn of a variable whose name or values suggest an age, a date, an identifier or a code."""
    if len(values) < 4:
        return []
    sample = values[:_SAMPLE]
    whole = guessing.is_whole(sample)
    if headers.names_age(name):
        remedy = Remedy("To allow for it, make it a covariate", ways.step("covariates", name))
        return [
            _wrong_role(
                name, "looks like the individuals' age, and is analysed as a measurement", remedy
            )
        ]
    if headers.names_date(name) or (whole and _are_date_stamps(sample)):
        fact, advice = "looks like a date", "If it is no measurement, leave it out"
    elif whole and (headers.names_identifier(name) or _are_serial(sample)):
        fact, advice = "looks like an identifier", "If it is one, leave it out"
    elif levels := _few_codes(sample):
        fact, advice = f"takes only {levels} values", "If it is a code, leave it out"
    else:
        return []
    return [_wrong_role(name, fact, Remedy(advice, ways.VARIABLES))]


def about_covariate(name: str, values: Array) -> list[Note]:
    """Warn of a numeric covariate that may be three or more codes. Two codes do no harm."""
    levels = _few_codes(values[:_SAMPLE])
    if levels < 3:
        return []
    remedy = Remedy("If they are codes, give them labels", ways.step("recode"))
    return [
        _wrong_role(name, f"takes only {levels} values, and is allowed for as a number", remedy)
    ]


def about_numbered_blocks(name: str) -> Note:
    fact = f"The numbers in '{name}' are allowed for as labels, each with an effect of its own."
    return Note("roles", fact, severity="account", column=name)


def about_units(table: Dataset) -> list[Note]:
    """Warn of a column that gives each row's unit, where the rows have different ones."""
    notes = []
    for column in table.columns:
        if column.kind != "text" or not headers.names_unit(column.name):
            continue
        for units in rival_units(column.labels):
            fact = (
                f"'{column.name}' says that some rows are in {units[0]} and others in "
                f"{listing(units[1:])}, but their numbers are compared as they stand."
            )
            remedy = Remedy("Convert them to one unit in the file")
            notes.append(Note("units", fact, remedy, severity="doubt", column=column.name))
    return notes


def about_missing_code(name: str, code: float, rows: int) -> Note:
    remedy = Remedy("If that means missing, say so", ways.reading("missing", f"{code:g}"))
    fact = f"'{name}' holds {code:g} in {count(rows, 'row')}, far from its other values."
    return Note("value", fact, remedy, severity="doubt", column=name)


def about_lookalikes(
    name: str,
    labels: Sequence[str],
    sizes: Counter[str],
    difference: str = "letter case, accents or punctuation",
) -> Note:
    """Warn of labels that may be one. The remedy merges them into the commonest, by `sizes`."""
    usual = max(labels, key=sizes.__getitem__)
    merged = ", ".join(f"{quoted(label)}={quoted(usual)}" for label in labels if label != usual)
    return Note(
        "labels",
        f"In '{name}', {listing(repr(label) for label in labels)} differ only in {difference}.",
        Remedy("They stay apart unless you merge them", ways.step("recode", f"{name}: {merged}")),
        severity="doubt",
        column=name,
    )


def about_two_ways(name: str, pairs: Sequence[tuple[str, str]]) -> Note:
    """Warn of `pairs` of spellings, such as 1.1 and 1.10, that were read as one number."""
    first, second = pairs[0]
    spellings = ",".join(dict.fromkeys(text for pair in pairs for text in pair))
    return Note(
        "labels",
        f"In '{name}', '{first}' and '{second}' stand in different files or far apart, "
        "and some or all of their rows are read as one number.",
        Remedy(
            "If they are two labels, keep them as written", ways.reading("not-missing", spellings)
        ),
        severity="doubt",
        column=name,
    )


def _wrong_role(name: str, fact: str, remedy: Remedy) -> Note:
    return Note("roles", f"'{name}' {fact}.", remedy, severity="doubt", column=name)


def _few_codes(sample: Array) -> int:
    """How many whole values there are, if they are few and each recurs; else 0."""
    distinct = len(np.unique(sample)) if guessing.is_whole(sample) else 0
    return distinct if 1 < distinct <= min(_MOST_CODES, len(sample) / 6) else 0


def are_dates_or_serial(values: Array) -> bool:
    sample = values[:_SAMPLE]
    if len(sample) < 4 or (sample[:4] % 1).any() or (sample % 1).any():
        return False
    return _are_date_stamps(sample) or _are_serial(sample)


def _are_date_stamps(sample: Array) -> bool:
    return bool(((sample >= 19000101) & (sample <= 21001231) & (sample % 100 <= 31)).all())


def _are_serial(sample: Array) -> bool:
    """Whether the values are serial numbers: all different, and mostly consecutive."""
    steps = np.diff(np.sort(sample))
    if len(sample) < 10 or not steps.all():
        return False
    return bool(np.median(steps) == 1 and np.ptp(sample) < 1.3 * len(sample))
