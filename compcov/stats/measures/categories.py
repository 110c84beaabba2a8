"""Do the groups differ in an outcome that is a label, such as yes or no?"""

from dataclasses import dataclass, replace
from math import nan

import numpy as np

from compcov.messages import measures as messages
from compcov.methods import outcomes as methods
from compcov.methods.method import Method
from compcov.stats.groups import Groups, controls
from compcov.stats.linalg import Array
from compcov.stats.measures import proportions
from compcov.stats.measures.differences import MOST_PAIRED
from compcov.stats.measures.scores import by_subject, friedman
from compcov.stats.model import contrasts
from compcov.stats.model.contrasts import Estimate, Pair
from compcov.stats.observations import cell_means
from compcov.vocabulary.words import YES


@dataclass(frozen=True, kw_only=True)
class RiskPair(Pair):
    """Two groups on a category. The `difference` is of their risks of the event, if it has one.

    Attributes
    ----------
    risk_ratio, risk_ratio_lower, risk_ratio_upper : float
        The first risk over the second, and its confidence interval.
    """

    risk_ratio: float = nan
    risk_ratio_lower: float = nan
    risk_ratio_upper: float = nan


@dataclass(frozen=True, kw_only=True, eq=False)
class ComparedCategory:
    """One outcome that is a label. Its p-value is NaN where `problem` says why there is no test.

    Attributes
    ----------
    name : str
        Its name.
    groups, labels : tuple of str
        The rows and the columns of `counts`.
    counts : ndarray
        (groups, labels) how many rows have each.
    event : str or None
        Of two labels, the one whose risk is compared: yes, 1, or else the rarer.
    p_value, adjusted_p_value : float
        Of the test that the groups are alike: alone, and allowing for the number of outcomes.
    method, pair_method : Method or None
        That test, and those of the pairs if there are several.
    pairs : tuple of RiskPair
        Their p-values and intervals allow for their number, by Bonferroni's rule.
    changes : tuple of RiskPair
        In CHANGE, within each group: the last occasion's risk less the first's.
    problem : str or None
        Why there is no test.
    """

    name: str
    groups: tuple[str, ...]
    labels: tuple[str, ...]
    counts: Array
    event: str | None = None
    p_value: float = nan
    adjusted_p_value: float = nan
    method: Method | None = None
    pair_method: Method | None = None
    pairs: tuple[RiskPair, ...] = ()
    changes: tuple[RiskPair, ...] = ()
    problem: str | None = None


class Category:
    """One category of `groups`, whose values are the places of its labels."""

    def __init__(self, groups: Groups, measure: str) -> None:
        assert groups.observations is not None
        self.groups, self.rows = groups, groups.observations
        self.labels = groups.scale.labels[measure].labels
        self.values = self.rows.values[:, self.rows.measures.index(measure)]
        totals = np.bincount(self.values[~np.isnan(self.values)].astype(int), minlength=2)
        self.event = None
        if len(self.labels) == 2:
            said = [j for j, label in enumerate(self.labels) if YES.matches(label)]
            self.event = said[0] if len(said) == 1 else int(totals[1] <= totals[0])

    def _individuals(self, occasion: int) -> tuple[Array, bool]:
        """Each one's label or, of two, share of the event; and whether some have several rows."""
        here = (self.rows.occasion == occasion) & ~np.isnan(self.values)
        values, whose = self.values[here], self.rows.individual[here]
        values = values if self.event is None else (values == self.event).astype(float)
        means = cell_means(values[:, None], whose, len(self.rows.individuals.codes))[:, 0]
        return means, len(np.unique(whose)) < len(whose)

    def compared(self, name: str, occasion: int, alpha: float) -> ComparedCategory:
        names, size = self.rows.groups, len(self.labels)
        here = (self.rows.occasion == occasion) & ~np.isnan(self.values)
        cells = self.rows.group[here] * size + self.values[here].astype(int)
        counts = np.bincount(cells, minlength=len(names) * size).reshape(len(names), size)
        event = None if self.event is None else self.labels[self.event]
        described = ComparedCategory(
            name=name, groups=names, labels=self.labels, counts=counts, event=event
        )
        values, clustered = self._individuals(occasion)
        codes, subjects = self.rows.individuals.codes, self.rows.individuals.subjects
        sizes = np.bincount(codes[~np.isnan(values)], minlength=len(names))
        present = [name for name, n in zip(names, sizes, strict=True) if n > clustered]
        if counts.any(axis=0).sum() < 2:
            return replace(described, problem=messages.ONE_LABEL)
        if len(present) < 2:
            return replace(described, problem=messages.TOO_FEW_VALUES if len(names) > 1 else None)
        if clustered and self.event is None:
            return replace(described, problem=messages.LABELS_WITHIN_SUBJECTS)
        if subjects is None:
            samples = [values[codes == g] for g in range(len(names))]
        else:
            samples = list(by_subject(values, subjects, codes, len(names)).T)
        couples = contrasts.ordered_pairs(present, controls(self.groups))[0]
        couples = couples if len(present) <= MOST_PAIRED or clustered else []
        by_name = dict(zip(names, samples, strict=True))
        tested = [
            self._pair((a, b), by_name[a], by_name[b], alpha / len(couples), clustered)
            for a, b in couples
        ]
        pairs = [
            replace(pair, p_value=float(np.minimum(1, len(tested) * pair.p_value)))
            for pair, _ in tested
        ]
        by_pair = tested[0][1] if tested else methods.FISHER
        p_value, method = (
            float(np.fmin.reduce([pair.p_value for pair in pairs], initial=nan)),
            by_pair,
        )
        if len(present) > 2 and subjects is None and not clustered:
            p_value, exact = proportions.fisher(counts)
            method = methods.FISHER if exact else methods.FISHER_SIMULATED
        elif len(present) > 2 and self.event is not None and not clustered:
            p_value, method = friedman(np.array(samples)[sizes > 0].T), methods.COCHRAN
        elif len(present) > 2:
            method = methods.clearest(by_pair)
        if np.isnan(p_value):
            return replace(described, problem=messages.NOTHING_WITHIN_SUBJECTS)
        pair_method = methods.for_pairs(by_pair) if len(pairs) > 1 else None
        return replace(
            described, p_value=p_value, method=method, pair_method=pair_method, pairs=tuple(pairs)
        )

    def changes(self, alpha: float) -> list[tuple[RiskPair, Method]]:
        """Within each group, from the first occasion to the last."""
        (first, one), (last, other) = (
            self._individuals(0),
            self._individuals(len(self.rows.occasions) - 1),
        )
        if (one or other) and self.event is None:
            return []
        codes = self.rows.individuals.codes
        return [
            self._pair(
                (name, name), last[codes == g], first[codes == g], alpha, one or other, paired=True
            )
            for g, name in enumerate(self.rows.groups)
        ]

    def _pair(
        self,
        names: tuple[str, str],
        first: Array,
        second: Array,
        alpha: float,
        clustered: bool,
        *,
        paired: bool = False,
    ) -> tuple[RiskPair, Method]:
        paired = paired or self.rows.individuals.subjects is not None
        gaps = (np.isnan(first + second),) * 2 if paired else (np.isnan(first), np.isnan(second))
        first, second = first[~gaps[0]], second[~gaps[1]]
        size, ratio = len(self.labels), (nan, nan, nan)
        estimate: Estimate[float] = contrasts.UNKNOWN
        if min(len(first), len(second)) <= clustered:
            method = methods.MCNEMAR
        elif clustered:
            one, other = (first - second, None) if paired else (first, second)
            estimate, method = proportions.mean_share_difference(one, other, alpha), methods.SHARES
        elif self.event is None and paired:
            table = np.bincount((first * size + second).astype(int), minlength=size * size)
            estimate = replace(
                estimate, p_value=proportions.stuart_maxwell(table.reshape(size, size))
            )
            method = methods.STUART_MAXWELL
        elif self.event is None:
            table = np.array([np.bincount(x.astype(int), minlength=size) for x in (first, second)])
            p_value, exact = proportions.fisher(table)
            estimate = replace(estimate, p_value=p_value)
            method = methods.FISHER if exact else methods.FISHER_SIMULATED
        else:
            events, sizes = (int(first.sum()), int(second.sum())), (len(first), len(second))
            if paired:
                table = np.bincount((3 - 2 * first - second).astype(int), minlength=4).reshape(2, 2)
                estimate, method = proportions.paired_risk_difference(table, alpha), methods.MCNEMAR
            else:
                estimate, method = proportions.risk_difference(events, sizes, alpha), methods.FISHER
            ratio = proportions.risk_ratio(
                events, sizes, alpha, int((first != second).sum()) if paired else None
            )
        limits = dict(
            zip(("risk_ratio", "risk_ratio_lower", "risk_ratio_upper"), ratio, strict=True)
        )
        return RiskPair(**estimate.fields(), groups=names, **limits), method
