"""The subjects who lack a value on some occasion."""

from dataclasses import dataclass

import numpy as np

from compcov.messages import measures as messages
from compcov.notes import Note
from compcov.stats.groups import Groups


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
    observations = groups.observations
    if observations is None or not observations.occasions:
        return ()
    rows, labels = observations.individuals, np.array(observations.occasions)
    gaps = np.isnan(observations.courses)
    missed, lacking = np.asarray(gaps.all(axis=1)), np.asarray(gaps.any(axis=1))
    return tuple(
        Absence(
            name=str(rows.names[row]),
            group=observations.groups[rows.codes[row]],
            missed=tuple(labels[missed[row]].tolist()),
            partial=tuple(labels[lacking[row] & ~missed[row]].tolist()),
        )
        for row in np.flatnonzero(lacking.any(axis=1))
    )


def notes_on(absent: tuple[Absence, ...]) -> list[Note]:
    notes = []
    if missed := [(who.name, who.missed) for who in absent if who.missed]:
        notes.append(messages.missed_occasions(missed))
    if partial := [who.name for who in absent if who.partial]:
        notes.append(messages.some_value_missing(partial))
    return notes
