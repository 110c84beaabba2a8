"""Groups that stand side by side, each under its heading with the same columns."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from compcov import ways
from compcov.data.dataset import Column, Dataset, stacked
from compcov.data.readers.arranging.summaries import Summaries, words_of
from compcov.errors import CompcovError
from compcov.names import Headed, listing, matches
from compcov.notes import Note, Remedy
from compcov.vocabulary.occasions import mentions_occasion

Blocks = dict[str, list[int]]  # the positions of the columns under each heading


def blocks_of(table: Dataset) -> Blocks:
    """Empty unless all columns are in like blocks: one outside them ties a row together."""
    blocks: Blocks = {}
    own_names: dict[str, list[str]] = {}
    for j, column in enumerate(table.columns):
        if isinstance(column.name, Headed):
            blocks.setdefault(column.name.heading, []).append(j)
            own_names.setdefault(column.name.heading, []).append(column.name.own)
        elif column.kind != "empty":
            return {}
    alike = len({tuple(names) for names in own_names.values()}) == 1
    # Under headings that name occasions, a row is one individual, measured twice.
    return blocks if alike and not any(map(mentions_occasion, blocks)) else {}


def one_under_another(
    table: Dataset, blocks: Blocks, summaries: Mapping[str, Summaries]
) -> Dataset:
    """Each block less its own summaries: a small group's mean stands beside others' individuals."""
    _check_units(table, blocks)
    words = words_of(table, continued=False)
    origin = "group"
    parts = []
    for heading, positions in blocks.items():
        columns = [table.columns[j] for j in positions]
        names = [column.name.own for column in columns if isinstance(column.name, Headed)]
        while matches(origin, names):
            origin += "_"
        columns = [replace(column, name=name) for column, name in zip(columns, names, strict=True)]
        # A smaller group ends in blank rows.
        used = np.logical_or.reduce([column.categories()[0] >= 0 for column in columns])
        part = replace(table, columns=tuple(columns)).take(np.flatnonzero(used))
        # One word may serve a whole row of means, where the other blocks name nobody.
        unnamed = columns[0].categories()[0] < 0
        rows = enumerate(np.flatnonzero(used).tolist())
        beside = {i: words[row] for i, row in rows if row in words and unnamed[row]}
        part = summaries[heading].without(part, beside)
        label = Column(origin, "text", codes=np.zeros(len(part), dtype=int), labels=[heading])
        parts.append(replace(part, columns=(*part.columns, label)))
    note = Note(
        "reading",
        f"{listing(blocks)} stand side by side, and are read as groups of different individuals.",
        Remedy(
            f"If each row is one individual, give the {table.unit} of the variables' names",
            ways.reading("header"),
        ),
    )
    whole = stacked(parts)
    return replace(whole, origin=origin, notes=(*whole.notes, note))


def _check_units(table: Dataset, blocks: Blocks) -> None:
    for positions in zip(*blocks.values(), strict=True):
        columns = [table.columns[j] for j in positions if table.columns[j].unit]
        for column in columns:
            if column.unit != columns[0].unit:
                raise CompcovError(
                    f"{table.source}: '{columns[0].name}' is in {columns[0].unit}, "
                    f"and '{column.name}' in {column.unit}. Convert them to one unit."
                )
