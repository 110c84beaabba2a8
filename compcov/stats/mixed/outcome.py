"""One outcome's rows, as a mixed model takes them."""

from dataclasses import dataclass, replace

import numpy as np

from compcov.messages import mixed as messages
from compcov.notes import Note
from compcov.stats.linalg import Array
from compcov.stats.observations import Observations, cell_means


@dataclass(frozen=True, eq=False)
class Outcome:
    """n values of one measure, each of which has all its covariates.

    Attributes:
        rows: (n,) each one's row of the observations.
        group, individual, subject: (n,) codes, as in the observations.
        occasion: (n,) each one's place among `occasions`.
        covariates: by name, their (n, columns) values.
    """

    name: str
    values: Array
    rows: Array
    group: Array
    individual: Array
    subject: Array
    occasion: Array
    occasions: tuple[str, ...]
    covariates: dict[str, Array]

    def take(self, kept: Array) -> "Outcome":
        codes = ("values", "rows", "group", "individual", "subject", "occasion")
        return replace(
            self,
            **{name: getattr(self, name)[kept] for name in codes},
            covariates={name: columns[kept] for name, columns in self.covariates.items()},
        )

    def on_occasions(self, kept: Array) -> "Outcome":
        """The rows of the occasions for which (t,) `kept` is true."""
        if kept.all():
            return self
        outcome = self.take(kept[self.occasion])
        names = tuple(np.array(self.occasions, dtype=object)[kept])
        return replace(outcome, occasion=(kept.cumsum() - 1)[outcome.occasion], occasions=names)

    def counts(self, k: int) -> Array:
        """(k, t) the number of values of each group on each occasion."""
        t = len(self.occasions) or 1
        return np.bincount(self.group * t + self.occasion, minlength=k * t).reshape(k, t)


def outcome_of(observations: Observations, measure: int) -> Outcome:
    covariates = {
        name: np.column_stack([observations.covariate_values[column] for column in columns])
        for name, columns in observations.covariates.items()
        if columns
    }
    values = observations.values[:, measure]
    known = ~np.isnan(np.column_stack([values, *covariates.values()])).any(axis=1)
    return Outcome(
        name=observations.measures[measure],
        values=values,
        rows=np.arange(len(values)),
        group=observations.group,
        individual=observations.individual,
        subject=observations.subject,
        occasion=observations.occasion,
        occasions=observations.occasions,
        covariates=covariates,
    ).take(known)


def one_row_a_visit(outcome: Outcome) -> Outcome:
    """An individual's rows on one occasion are averaged, covariates and all."""
    visits = outcome.individual * len(outcome.occasions) + outcome.occasion
    _, first, codes = np.unique(visits, return_index=True, return_inverse=True)
    if len(first) == len(visits):
        return outcome
    return replace(
        outcome.take(first),
        values=cell_means(outcome.values[:, None], codes, len(first))[:, 0],
        covariates={
            name: cell_means(x, codes, len(first)) for name, x in outcome.covariates.items()
        },
    )


def after_baseline(outcome: Outcome, occasion_name: str) -> tuple[Outcome, list[Note]]:
    """The later occasions, with the first value as a covariate whose slope is each one's own."""
    baseline, at_first = outcome.occasions[0], outcome.occasion == 0
    first = np.full(outcome.individual.max(initial=0) + 1, np.nan)
    first[outcome.individual[at_first]] = outcome.values[at_first]
    later = outcome.on_occasions(np.arange(len(outcome.occasions)) > 0)
    known = ~np.isnan(first[later.individual])
    lacking = len(np.unique(later.individual[~known]))
    later = later.take(known)
    starts = first[later.individual]
    columns = {baseline: starts}
    if len(np.unique(later.subject)) < len(np.unique(later.individual)):
        # Or the slope between subjects would be forced on their sides (Kenward and Roger 2010).
        individuals, rows = np.unique(later.individual, return_index=True)
        means = cell_means(first[individuals, None], later.subject[rows], later.subject.max() + 1)
        columns[messages.subject_mean(baseline)] = means[later.subject, 0]
    covariates, t = dict(later.covariates), len(later.occasions)
    coding = np.vstack([np.eye(t - 1), -np.ones((1, t - 1))])[later.occasion]
    for name, column in columns.items():
        centred = (column - column.mean() if len(column) else column)[:, None]
        covariates[name] = centred
        if t > 1:
            covariates[f"{name}:{occasion_name}"] = centred * coding
    notes = [messages.no_baseline_value(outcome.name, lacking, baseline)] if lacking else []
    return replace(later, covariates=covariates), notes
