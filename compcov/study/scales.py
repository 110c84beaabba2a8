"""Outcomes that are scores or categories: choosing their columns, and coding their labels."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from compcov import limits, ways
from compcov.data.dataset import Column, Dataset
from compcov.errors import CompcovError
from compcov.names import choose, fold, listing, matches
from compcov.notes import Note, Remedy
from compcov.stats.rows import Levels
from compcov.stats.study_design import Design
from compcov.study import guessing
from compcov.study.grouping import column_warnings, occasions
from compcov.study.preparation import merging
from compcov.study.roles import Roles
from compcov.vocabulary import grades

Names = str | Sequence[str] | None


def with_scales(
    table: Dataset, roles: Roles, scores: Names = None, categories: Names = None
) -> Design:
    """The design with the outcomes that are named, by their columns or by their measures."""
    design = roles.design
    if scores is not None:
        design = replace(design, scores=_columns(table, roles, scores))
    if categories is not None:
        design = replace(design, categories=_columns(table, roles, categories))
    if both := [name for name in design.scores if name in design.categories]:
        if scores is not None and categories is not None:
            raise CompcovError(f"'{both[0]}' cannot be both a score and a category. Choose one.")
        older = "scores" if scores is None else "categories"
        kept = tuple(name for name in getattr(design, older) if name not in both)
        design = replace(design, **{older: kept})  # type: ignore[arg-type]
    return design


def _columns(table: Dataset, roles: Roles, asked: str | Sequence[str]) -> tuple[str, ...]:
    if not len(asked) or (
        str(asked).strip().lower() == "none" and not matches("none", table.names)
    ):
        return ()
    measures = by_measure(table.names, roles)
    alone = {name: [name] for name in table.names if name not in measures}
    # A column stands for its whole measure, whose occasions share their labels.
    by_name = alone | {name: names for names in measures.values() for name in names} | measures
    names = list(dict.fromkeys([*table.names, *measures]))
    chosen = (column for j in choose(asked, names, "column") for column in by_name[names[j]])
    return tuple(dict.fromkeys(chosen))


def by_measure(columns: Sequence[str], roles: Roles) -> dict[str, list[str]]:
    """Each measure's columns: one for each occasion, in a wide table."""
    if not roles.wide:
        return {name: [name] for name in columns}
    measures = occasions.by_measure(columns, roles.occasions)
    return {measure: list(names.values()) for measure, names in measures.items()}


def rated_labels(table: Dataset, roles: Roles) -> tuple[str, ...]:
    """The columns of labels that are given anew on each occasion."""
    taken = {*roles.structure, *roles.covariates, *roles.design.scores}
    texts = [
        column.name
        for column in table.columns
        if column.kind == "text" and column.name not in taken and not guessing.holds_notes(column)
        if len(column.labels) <= limits.CATEGORY_LABELS.most
    ]
    if roles.wide:
        measures = by_measure(texts, roles).values()
        return tuple(
            name for names in measures if len(names) == len(roles.occasions) for name in names
        )
    if not (roles.subject and roles.occasion):
        return ()
    subjects, labels = table.column(roles.subject).categories()
    return tuple(
        name
        for name in texts
        if merging.disagreeing(
            table.column(name).categories()[0], subjects + 1, len(labels) + 1
        ).any()
    )


def levels(table: Dataset, roles: Roles) -> dict[str, Levels]:
    """Those of each category, and of each score that is written in labels."""
    design, by_name = roles.design, {}
    for measure, names in by_measure([*design.scores, *design.categories], roles).items():
        columns = [table.column(name) for name in names]
        is_score = names[0] in design.scores
        if is_score and all(column.numbers is not None for column in columns):
            continue
        labels = list(dict.fromkeys(x for column in columns for x in column.categories()[1]))
        limits.CATEGORY_LABELS.check(len(labels), f"'{measure}'")
        ordered = grades.in_order(labels)
        if is_score and ordered is None:
            raise CompcovError(
                f"The labels of '{measure}' have no plain order: {listing(labels, 6)}.",
                Remedy("Number them", ways.step("recode", f"{names[0]}: {labels[0]}=1")),
                Remedy("Or make it a category", ways.step("categories", measure)),
            )
        by_name[measure] = Levels(tuple(ordered or sorted(labels, key=fold)), ordered is not None)
    return by_name


def coded(table: Dataset, roles: Roles, by_name: dict[str, Levels]) -> Dataset:
    """The table with each of those labels replaced by its place among its levels."""
    design = roles.design
    for measure, names in by_measure([*design.scores, *design.categories], roles).items():
        for column in map(table.column, names if measure in by_name else ()):
            codes, labels = column.categories()
            places = np.array([*map(by_name[measure].labels.index, labels), np.nan])
            table = table.with_column(
                Column(column.name, "number", places[codes], places=column.places)
            )
    return table


def lookalikes(table: Dataset, roles: Roles) -> list[Note]:
    """Notes on labels such as yes and Yes, which would count as two."""
    notes = []
    for name in roles.design.categories:
        sizes = Counter(filter(None, table.column(name).texts(np.arange(len(table)))))
        alike = guessing.lookalikes(list(sizes))
        notes += [column_warnings.about_lookalikes(name, labels, sizes) for labels in alike]
    return notes
