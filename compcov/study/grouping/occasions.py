"""Occasions: their order, and finding them in the names of a wide file's columns."""

import re
from collections.abc import Sequence
from itertools import product

from compcov import ways
from compcov.errors import CompcovError
from compcov.names import UNNAMED_MEASURE, find, fold, listing
from compcov.notes import Note, Remedy
from compcov.stats.rows import Occasions
from compcov.vocabulary.occasions import BEFORE, have_units, stage, times_in
from compcov.vocabulary.words import CONTROL

_NUMBER = re.compile(r"(?:(?<![\w])-)?[0-9]+(?:[.,][0-9]+)?")
_UNIT = re.compile(r"(.+?)(\s*[(\[][^()\[\]]*[)\]])")
_SEPARATORS = " _.-:/"


def in_order(labels: Sequence[str]) -> list[str]:
    """By number, if the labels differ in nothing else (T0, T1, T10); by time, if they have
    units (6w, 3m, 1y); or else as they came. Words such as baseline and control come first.
    """
    first = [label for label in labels if stage(label) == BEFORE or CONTROL.matches(label)]
    others = [label for label in labels if label not in first]
    if all(stage(label) for label in others):
        return [*first, *sorted(_by_number(others), key=stage)]
    return [*first, *_by_number(others)]


def _by_number(labels: Sequence[str]) -> list[str]:
    numbers = [_NUMBER.findall(label) for label in labels]
    forms = {fold(_NUMBER.sub("#", label)) for label in labels}
    if len(forms) == 1 and all(len(in_label) == 1 for in_label in numbers):
        values = [float(in_label[0].replace(",", ".")) for in_label in numbers]
    elif have_units(labels) and (times := times_in(labels)):
        values = times
    else:
        return list(labels)
    return [label for _, label in sorted(zip(values, labels, strict=True))]


def _parted(left: str, right: str, word: str) -> bool:
    """Whether a name can be cut between two characters: `preSNA` can, `pressure` cannot."""
    if left.isdigit() and right.isdigit():
        return False
    if left.isalpha() and right.isalpha():
        return left.islower() != right.islower() or any(map(str.isdigit, word))
    return True


def _without(name: str, word: str) -> str | None:
    """What is left of a name that begins or ends with the word."""
    size = len(word)
    for bracketed in (f"({word})", f"[{word}]"):
        if name.casefold().endswith(bracketed.casefold()):
            return name[: -size - 2].strip(_SEPARATORS) or None
    if len(name) <= size:
        return None
    if fold(name[-size:]) == fold(word) and _parted(name[-size - 1], name[-size], word):
        return name[:-size].rstrip(_SEPARATORS) or None
    if fold(name[:size]) == fold(word) and _parted(name[size - 1], name[size], word):
        return name[size:].lstrip(_SEPARATORS) or None
    return None


def _around(name: str, word: str) -> str | None:
    """What is left of a name that has the word between two separators."""
    separator = f"[{re.escape(_SEPARATORS)}]"
    rest = re.sub(f"(?i)(?<=.){separator}{re.escape(word)}(?={separator}.)", "", name, count=1)
    return rest if rest != name else None


def _alone(name: str, word: str) -> str | None:
    return UNNAMED_MEASURE if fold(name) == fold(word) else None


def split_name(name: str, words: Sequence[str]) -> tuple[str, str] | None:
    """A column's measure and occasion. A unit may follow the word, as in `SNA T0 (°)`."""
    forms = [(name, "")]
    if with_unit := _UNIT.fullmatch(name):
        forms.append((with_unit[1], with_unit[2]))
    # Of two words as long, the one in its own letter case: a_B is measure a on occasion B.
    longest_first = sorted(words, key=lambda word: (-len(word), word not in name))
    for measure_in, (stem, unit), word in product(
        (_alone, _without, _around), forms, longest_first
    ):
        if measure := measure_in(stem, word):
            return measure + unit, word
    return None


def by_measure(names: Sequence[str], words: Sequence[str]) -> dict[str, dict[str, str]]:
    """For each measure, its column on each occasion that it has."""
    spellings: dict[str, str] = {}
    columns_by_measure: dict[str, dict[str, str]] = {}
    for name in names:
        if parts := split_name(name, words):
            measure, word = spellings.setdefault(fold(parts[0]), parts[0]), parts[1]
            if word in columns_by_measure.get(measure, {}):
                measure = _with_its_signs(name, word)
            rival = columns_by_measure.setdefault(measure, {}).setdefault(word, name)
            if rival != name:
                raise CompcovError(
                    f"'{rival}' and '{name}' are both {measure} on occasion {word}. Leave one of "
                    "them out."
                )
    if len(columns_by_measure) > 1:  # beside SNA_T0, a column T0 holds an age or a date
        columns_by_measure = {
            measure: columns
            for measure, columns in columns_by_measure.items()
            if not any(fold(name) == fold(word) for word, name in columns.items())
        }
    return columns_by_measure


def _with_its_signs(name: str, word: str) -> str:
    """The measure of a name such as T0..BOP, which only its signs tell from T0.BOP."""
    sign, escaped = f"[{re.escape(_SEPARATORS)}]?", re.escape(word)
    return re.sub(f"(?i)^{escaped}{sign}|{sign}{escaped}$", "", name)


def from_baseline(order: Sequence[str], baseline: str | None) -> tuple[list[str], list[Note]]:
    """The occasions from the baseline on. One that stood last was only out of order."""
    place = find(baseline, order, "occasion") if baseline else 0
    if place == len(order) - 1:
        return [order[place], *order[:place]], []
    fact = f"Left out, being before the baseline {order[place]}: {listing(order[:place])}."
    remedy = Remedy("If that is wrong, list the occasions in their order", ways.step("occasion"))
    return list(order[place:]), [Note("roles", fact, remedy)] * bool(place)


def arranged(
    names: Sequence[str], words: Sequence[str], baseline: str | None = None
) -> tuple[list[str], Occasions, list[Note]]:
    """The columns that have every occasion, measure by measure, and notes on the others."""
    every_word, (words, on_baseline) = words, from_baseline(words, baseline)
    parts = {name: split_name(name, every_word) for name in names}
    names = [name for name, part in parts.items() if part is None or part[1] in words]
    columns_by_measure = by_measure(names, words)
    whole = {
        measure: columns
        for measure, columns in columns_by_measure.items()
        if len(columns) == len(words)
    }
    if not whole:
        raise CompcovError(
            f"No measure has a column for each of {listing(words)}: those words must begin or end "
            f"the columns' names, as in SNA_T0 and SNA_T1. The variables are {listing(names)}."
        )
    fact = (
        f"{'Each of ' * (len(whole) > 1)}{listing(whole)} has a column for each of the occasions "
        f"{listing(words)}, in that order."
    )
    notes = [Note("roles", fact, severity="account"), *on_baseline]
    for measure, columns in columns_by_measure.items():
        if absent := [word for word in words if word not in columns]:
            notes.append(
                Note("roles", f"{measure} is left out: it has no {listing(absent)} column.")
            )
    placed = {name for columns in columns_by_measure.values() for name in columns.values()}
    if others := [name for name in names if name not in placed]:
        notes.append(Note("roles", f"Left out, having no occasion: {listing(others)}."))
    ordered = [columns[word] for columns in whole.values() for word in words]
    return ordered, Occasions(tuple(words), tuple(whole)), notes
