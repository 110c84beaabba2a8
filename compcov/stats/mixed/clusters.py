"""Nested random intercepts: teeth in patients, both sides of a mouth, plots in blocks."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from math import isnan

import numpy as np

from compcov.messages import mixed as messages
from compcov.methods import mixed as methods
from compcov.notes import Note
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array
from compcov.stats.mixed.fixed_effects import CellMeans, FixedEffects, differences
from compcov.stats.mixed.outcome import Outcome
from compcov.stats.mixed.result import Component, MixedVariable, ModelMean
from compcov.stats.model import contrasts, reml, structures, terms
from compcov.stats.model.factorial import FittedMeans
from compcov.stats.model.kenward_roger import kenward_roger
from compcov.stats.model.reml import NoMaximumError
from compcov.stats.moments import cross
from compcov.stats.observations import Observations


def random_terms(
    observations: Observations, random: str | Sequence[str] | None, whole_plots: str | None
) -> dict[str, Array]:
    """Each one's (n,) codes, -1 where its label is missing; from the outermost.

    They are those that are named, and those that the roles imply.
    """
    subject, levels = observations.individuals.subject_column, {}
    columns = {
        **observations.background,
        **{
            name: np.array(labels)[observations.group]
            for name, labels in observations.factors.items()
        },
        **({subject: observations.subject} if subject else {}),
    }
    for term in terms.parse_list(random, list(columns)) if random else ():
        parts = [_codes(columns[name]) for name in term.within + term.crossed]
        levels[term.name] = np.where(
            np.min(parts, axis=0) < 0, -1, cross([x + 1 for x in parts])[0]
        )
    if subject:
        levels.setdefault(subject, observations.subject)
        if whole_plots:
            plots = cross([observations.subject, _codes(columns[whole_plots])])[0]
            levels.setdefault(f"{subject}:{whole_plots}", plots)
        if not random:
            levels[":".join([subject, *observations.factors])] = observations.individual
    ordered = dict(sorted(levels.items(), key=lambda level: len(np.unique(level[1]))))
    known = np.all([codes >= 0 for codes in ordered.values()], axis=0)
    for (outer, wide), (inner, narrow) in pairwise(ordered.items()):
        if not structures.is_nested(narrow[known], wide[known]):
            raise messages.crossed_random_factors(outer, inner)
    if not any(len(np.unique(codes)) < len(codes) for codes in ordered.values()):
        raise messages.nothing_repeats()
    return ordered


def _codes(column: Array) -> Array:
    missing = np.isnan(column) if column.dtype.kind == "f" else column.astype(object) == ""
    return np.where(missing, -1, np.unique(column, return_inverse=True)[1])


class ClusterModel:
    """Fits each outcome of a study without occasions."""

    def __init__(
        self, groups: Groups, model: str | None, levels: dict[str, Array], alpha: float
    ) -> None:
        self.groups, self.levels, self.alpha = groups, levels, alpha
        self.cells = CellMeans(groups, model, "", 1)

    def fit(self, outcome: Outcome) -> tuple[MixedVariable, list[Note]]:
        outcome = outcome.take(np.all([x[outcome.rows] >= 0 for x in self.levels.values()], axis=0))
        cells, alpha = self.cells, self.alpha
        counts = np.bincount(cells.cell[outcome.group], minlength=len(cells.names))
        if not counts.all():
            raise messages.group_without_values(outcome.name, cells.names[counts.argmin()])
        fixed, levels = FixedEffects(cells, outcome), self._distinct(outcome)
        try:
            best = reml.maximise(fixed.solution, structures.nested_intercepts([*levels.values()]))
            fit = kenward_roger(best)
        except NoMaximumError as error:
            raise messages.no_variance_components(outcome.name) from error
        for name, informed in zip(levels, best.informed, strict=False):
            if not informed:
                raise messages.random_term_is_fixed(outcome.name, name)
        notes = [
            messages.variance_at_zero(outcome.name, name)
            for name, free in zip(levels, best.free, strict=False)
            if not free
        ]
        fitted, means = fixed.matrix @ fit.coefficients, fixed.means[:, 0]
        names, weights = cells.compared()
        (pairs,) = fixed.pairs(fit, names, (weights @ means)[None], alpha)
        deviation = float(np.sqrt(best.theta.sum()))
        pairs = tuple(replace(pair, standard_deviation=deviation) for pair in pairs)
        estimates = contrasts.one_by_one(contrasts.estimates(fit, means, alpha))
        effects = fixed.effects(fit, alpha)
        if untested := [effect.name for effect in effects if isnan(effect.p_value)]:
            notes.append(messages.no_degrees_of_freedom(outcome.name, untested))
        compared = FittedMeans(fit, tuple(names), weights @ means)
        return MixedVariable(
            name=outcome.name,
            n=len(outcome.values),
            subjects=len(np.unique(next(iter(levels.values())))),
            method=methods.intercepts(levels),
            structure=methods.INTERCEPTS,
            groups=tuple(
                ModelMean(**estimate.fields(), name=name, n=int(n))
                for name, n, estimate in zip(cells.names, counts, estimates, strict=True)
            ),
            pairs=pairs,
            p_value=differences(compared, pairs).p_value if len(names) > 1 else np.nan,
            fitted_means=compared,
            effects=effects,
            components=tuple(map(Component, [*levels, messages.RESIDUAL], best.theta.tolist())),
            fitted=fitted,
            residuals=outcome.values - fitted,
        ), [*notes, *fixed.notes]

    def _distinct(self, outcome: Outcome) -> dict[str, Array]:
        """The levels that differ, on these rows, from the one above and from the residual."""
        by_number: dict[int, tuple[str, Array]] = {}
        for name, codes in self.levels.items():
            by_number.setdefault(len(np.unique(codes[outcome.rows])), (name, codes[outcome.rows]))
        by_number.pop(len(outcome.rows), None)
        if not by_number:
            raise messages.one_value_each(outcome.name)
        return dict(by_number.values())
