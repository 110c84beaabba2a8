"""The subjects who lack a value on some occasion."""

from dataclasses import dataclass

import numpy as np

from compcov.names import count, listing
from compcov.notes import Note
from compcov.stats.groups import Groups

_MOST_NAMED = 20


@dataclass(frozen=True)
class Absence:
    """A subject who lacks some value.

    Attributes
    ----------
    name, group : str
        The subject, and the group that it is in.
    missed, partial : tuple of str
        The occasions on which it has no measure, and those on which it has only some.
    """

    name: str
    group: str
    missed: tuple[str, ...]
    partial: tuple[str, ...]


def absences(groups: Groups) -> tuple[Absence, ...]:
    rows, occasions = groups.rows, groups.occasions
    if rows is None or occasions is None:
        return ()
    gaps = np.isnan(rows.values[:, np.isin(groups.variables, groups.measurements)])
    gaps = gaps.reshape(len(gaps), -1, len(occasions.names))
    labels = np.array(occasions.names)
    missed, lacking = np.asarray(gaps.all(axis=1)), np.asarray(gaps.any(axis=1))
    return tuple(
        Absence(
            name=str(rows.names[row]),
            group=groups.names[rows.codes[row]],
            missed=tuple(labels[missed[row]].tolist()),
            partial=tuple(labels[lacking[row] & ~missed[row]].tolist()),
        )
        for row in np.flatnonzero(lacking.any(axis=1))
    )


def _named(who: Absence) -> str:
    return f"no. {who.name}" if who.name.isdigit() else who.name


def notes_on(absent: tuple[Absence, ...]) -> list[Note]:
    notes = []
    if missed := [f"{_named(who)} ({', '.join(who.missed)})" for who in absent if who.missed]:
        named = listing(missed, _MOST_NAMED)
        notes.append(Note("gaps", f"{count(len(missed), 'subject')} missed an occasion: {named}."))
    if partial := [_named(who) for who in absent if who.partial]:
        fact = (
            f"Some value is missing for {count(len(partial), 'subject')}: "
            f"{listing(partial, _MOST_NAMED)}. Each measure takes all those who have it."
        )
        notes.append(Note("gaps", fact))
    return notes
