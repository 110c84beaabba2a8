"""The outcomes on which raters get a kappa: categories, and scores of few levels."""

from collections.abc import Iterator
from math import isnan

import numpy as np

from compcov.messages import agreement as messages
from compcov.notes import Note
from compcov.stats import case_selection, needs
from compcov.stats.groups import Groups
from compcov.stats.repeated.kappa import CategoryAgreement, category_agreement
from compcov.stats.repeated.readings import first_readings
from compcov.stats.scale import unstandardized

_MOST_LEVELS = 11  # of a score in numbers, as on a scale from 0 to 10


def rated_labels(groups: Groups, alpha: float) -> tuple[tuple[CategoryAgreement, ...], list[Note]]:
    """The agreement on each, and notes on those that lack a kappa or its interval."""
    rated, repeated = [], []
    for holder, name in _outcomes(groups):
        readings, has_repeats = first_readings(holder, name)
        if levels := holder.scale.labels.get(name):
            labels, codes = levels.labels, readings.astype(np.int64)
            places = np.arange(len(labels)) if levels.ordered else None
        else:
            places = np.unique(readings)
            if len(places) > _MOST_LEVELS:
                continue
            labels, codes = tuple(f"{x:g}" for x in places), np.searchsorted(places, readings)
        rated.append(category_agreement(name, codes, labels, places, alpha))
        repeated += [name] * has_repeats
    raters = needs.occasions(groups).names
    notes = [note for one in rated for note in _shortcomings(one, raters)]
    if exact := [x.name for x in rated if isnan(x.kappa.lower) and not isnan(x.kappa.value)]:
        notes.append(messages.no_interval(exact))
    if repeated:
        notes.append(messages.first_readings_only(repeated))
    return tuple(rated), notes


def _outcomes(groups: Groups) -> Iterator[tuple[Groups, str]]:
    """Each one's name, after the groups that hold its values."""
    if categories := groups.categories:
        yield from ((categories, name) for name in needs.occasions(categories).measures)
    if groups.rows is not None and not groups.scale.logarithms:
        for name in case_selection.quantitative_measures(groups):
            if name in groups.design.scores:
                yield unstandardized(groups), name


def _shortcomings(rated: CategoryAgreement, raters: tuple[str, ...]) -> list[Note]:
    if rated.n < 2:
        return [messages.too_few_rated(rated.name)]
    constant = {
        rater: rated.labels[used.argmax()]
        for rater, used in zip(raters, rated.used, strict=True)
        if used.max() == rated.n
    }
    has_kappa = not isnan(rated.kappa.value)
    return [messages.one_label(rated.name, constant, has_kappa=has_kappa)] if constant else []
