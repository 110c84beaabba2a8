"""Putting labelled points in one order, so that each landmark meets its like."""

import re
from collections import Counter
from dataclasses import replace

from compcov.data.readers.landmarks.specimens import Specimen
from compcov.errors import CompcovError
from compcov.names import listing
from compcov.notes import Note

_Order = tuple[str, ...]
_AUTOMATIC_LABEL = re.compile(r".*[-_][0-9]+")  # F-7: it counts deleted points too


def matched_by_label(specimens: list[Specimen]) -> tuple[list[Specimen], list[Note]]:
    """Specimens with the same labels take the order that most of them have."""
    orders = [_order(specimen) for specimen in specimens]
    usual_orders: dict[frozenset[str], _Order] = {}
    for order, _ in Counter(orders).most_common():
        usual_orders.setdefault(frozenset(order), order)
    matched, reordered = [], []
    for specimen, order in zip(specimens, orders, strict=True):
        usual = usual_orders[frozenset(order)]
        if order == usual:
            matched.append(specimen)
            continue
        places = {label: j for j, label in enumerate(order)}
        rows = [places[label] for label in usual]
        labels = tuple(specimen.point_labels[j] for j in rows)
        matched.append(replace(specimen, points=specimen.points[rows], point_labels=labels))
        reordered.append(specimen.source)
    notes = _check_other_labels(matched)
    if reordered:
        fact = f"The points of {listing(reordered, 6)} are in another order, and matched by label."
        notes.append(Note("reading", fact))
    return matched, notes


def _order(specimen: Specimen) -> _Order:
    """The labels, whatever their letter case. Empty unless each point has one of its own."""
    labels = tuple(label.casefold() for label in specimen.point_labels)
    return labels if all(labels) and len(set(labels)) == len(labels) else ()


def _check_other_labels(specimens: list[Specimen]) -> list[Note]:
    """Points that cannot be matched are taken in order, unless a label speaks against it."""
    orders = Counter(filter(None, map(_order, specimens)))
    if not orders:
        return []
    places = {label: j for j, label in enumerate(orders.most_common(1)[0][0])}
    renumbered = []
    for specimen in specimens:
        if len(specimen.points) != len(places):
            continue  # it is refused for its number of landmarks
        for j, label in enumerate(specimen.point_labels):
            usual = places.get(label.casefold(), j)
            if specimen.point_labels[usual].casefold() == label.casefold():
                continue
            if not _AUTOMATIC_LABEL.fullmatch(label):
                raise CompcovError(
                    f"{specimen.source} has '{label}' as point {j + 1}, where others have it as "
                    f"point {usual + 1}, and not all its labels are theirs. Give every file the "
                    "same labels, each once."
                )
            renumbered.append(specimen.source)
    if not renumbered:
        return []
    fact = (
        f"The points of {listing(dict.fromkeys(renumbered), 6)} are numbered unlike the others', "
        "and are taken in the order of the file. Check that order."
    )
    return [Note("reading", fact)]
