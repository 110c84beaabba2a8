"""The mixed model for repeated measures: a covariance matrix over the occasions."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from math import isnan, nan, sqrt

import numpy as np

from compcov.messages import mixed as messages
from compcov.methods import mixed as methods
from compcov.notes import Note
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array
from compcov.stats.mixed.equal_matrices import Drawing, equal_matrices
from compcov.stats.mixed.fixed_effects import CellMeans, FixedEffects, differences
from compcov.stats.mixed.outcome import Outcome, after_baseline, one_row_a_visit
from compcov.stats.mixed.proportional import proportional_maximum
from compcov.stats.mixed.result import Component, MixedVariable, ModelMean, Visit, VisitMatrix
from compcov.stats.model import contrasts, reml, structures
from compcov.stats.model.factorial import FittedMeans
from compcov.stats.model.fit import Fit
from compcov.stats.model.kenward_roger import kenward_roger
from compcov.stats.model.reml import Maximum, NoMaximumError

# From the freest. Each is the fallback of the one before.
STRUCTURES = (methods.SEPARATE, methods.PROPORTIONAL, methods.POOLED, methods.ONE_COVARIANCE)
_SPARE_SUBJECTS = 1  # complete ones, beyond the fewest with whom a group's matrix is regular


class VisitModel:
    """Fits each outcome of a study with occasions. `matrices` is None to go by the sizes."""

    def __init__(
        self, groups: Groups, model: str | None, matrices: str | None, drawing: Drawing
    ) -> None:
        assert groups.occasions is not None and groups.rows is not None
        self.groups, self.asked, self.drawing, self.alpha = groups, matrices, drawing, drawing.alpha
        self.paired = groups.rows.subjects is not None and groups.k > 1
        self.occasion_name = groups.occasions.column or messages.OCCASION
        self.adjusted = groups.design.adjusts_for_baseline and groups.k > 1
        self.cells = cache(lambda t: CellMeans(groups, model, self.occasion_name, t))
        self.cells(len(groups.occasions.names))  # a faulty model is no fault of one outcome

    def fit(self, outcome: Outcome) -> tuple[MixedVariable, list[Note]]:
        outcome, notes = self._attended(one_row_a_visit(outcome))
        if self.adjusted:
            outcome, on_baseline = after_baseline(outcome, self.occasion_name)
            notes += on_baseline
        if not outcome.counts(self.groups.k).all():
            raise messages.too_few_values(outcome.name)
        fixed = FixedEffects(self.cells(len(outcome.occasions)), outcome)
        tables = self._tables(outcome)

        @cache
        def maximum(structure: str) -> Maximum | None:
            with suppress(NoMaximumError):
                if structure == methods.PROPORTIONAL:
                    pooled = maximum(methods.POOLED) if self._outweighed(tables) else None
                    return pooled and proportional_maximum(pooled, tables)
                return reml.maximise(fixed.solution, self._structure(structure, tables))
            return None

        wanted = self._first_choice(tables)
        for structure in STRUCTURES[STRUCTURES.index(wanted) :]:
            if (best := maximum(structure)) is None:
                continue
            try:
                variable = self._summary(outcome, fixed, kenward_roger(best))
            except NoMaximumError:
                continue
            p_values = [variable.p_value, *(effect.p_value for effect in variable.effects)]
            if structure == STRUCTURES[-1] or not any(map(isnan, p_values)):
                break
        else:
            raise messages.no_maximum(outcome.name)
        if structure != wanted:
            notes.append(messages.fell_back(outcome.name, wanted, structure, not maximum(wanted)))
        if structure in STRUCTURES[2:] and self.asked is None and self._outweighed(tables):
            notes.append(messages.POOLED_IN_UNEQUAL_GROUPS)
        covariances = self._covariances(structure, best, len(outcome.occasions))
        notes += _never_together(outcome, covariances)
        test = None
        if not self.paired and self.groups.k > 1 and (pooled := maximum(methods.POOLED)):
            group_of = outcome.group[pooled.point.units[0].rows.max(axis=1)]
            test = equal_matrices(pooled, maximum(methods.SEPARATE), group_of, self.drawing)
        method = methods.visits(structure, adjusted=self.adjusted, paired=self.paired)
        return replace(
            variable,
            method=method,
            structure=structure,
            covariances=covariances,
            components=self._components(best, covariances),
            matrices=test,
        ), [*notes, *fixed.notes]

    def _attended(self, outcome: Outcome) -> tuple[Outcome, list[Note]]:
        """Without the occasions on which some group has no value."""
        absent = outcome.counts(self.groups.k) == 0
        kept, names = ~absent.any(axis=0), self.groups.names
        if absent.all(axis=1).any():
            raise messages.group_without_values(outcome.name, names[absent.all(axis=1).argmax()])
        notes = [
            messages.visit_not_attended(outcome.name, visit, names[absent[:, i].argmax()])
            for i, visit in enumerate(outcome.occasions)
            if not kept[i]
        ]
        if self.groups.design.has_baseline and not (kept[0] and kept[1:].any()):
            raise messages.no_course(outcome.name, notes[0])
        if not kept.any():
            raise messages.too_few_values(outcome.name)
        return outcome.on_occasions(kept), notes

    def _tables(self, outcome: Outcome) -> list[Array]:
        """The subjects' rows in each group or, if they are paired, in all the groups in turn."""
        t, k = len(outcome.occasions), self.groups.k
        if self.paired:
            places = outcome.group * t + outcome.occasion
            return [structures.table_of_rows(outcome.subject, places, k * t)]
        rows = structures.table_of_rows(outcome.subject, outcome.occasion, t)
        group_of = outcome.group[rows.max(axis=1)]
        return [rows[group_of == g] for g in range(k)]

    def _first_choice(self, tables: list[Array]) -> str:
        """From the sizes alone: to choose by a test of the matrices would spoil the level."""
        if len(tables) == 1:
            return methods.POOLED
        complete = min(int((rows >= 0).all(axis=1).sum()) for rows in tables)
        enough = complete > len(tables[0].T) + self.adjusted + _SPARE_SUBJECTS
        shared = methods.PROPORTIONAL if self._outweighed(tables) else methods.POOLED
        return self.asked or (methods.SEPARATE if enough else shared)

    @staticmethod
    def _outweighed(tables: list[Array]) -> bool:
        sizes = [len(rows) for rows in tables]
        return 3 * min(sizes) <= 2 * max(sizes)

    def _structure(self, name: str, tables: list[Array]) -> structures.Structure:
        t = len(tables[0].T) // (self.groups.k if self.paired else 1)
        simple = name == methods.ONE_COVARIANCE
        basis = structures.one_covariance(t) if simple else structures.unstructured(t)
        if self.paired:
            basis = structures.within_subjects(basis, self.groups.k)
        return structures.over_places(
            tables if name == methods.SEPARATE else [np.vstack(tables)], basis
        )

    def _covariances(self, structure: str, best: Maximum, t: int) -> tuple[VisitMatrix, ...]:
        names = self.groups.names if structure in STRUCTURES[:2] else ("",)
        return tuple(
            VisitMatrix(name, _matrix(part, best.theta)[:t, :t])
            for name, part in zip(names, best.point.units, strict=True)
        )

    def _components(
        self, best: Maximum, covariances: tuple[VisitMatrix, ...]
    ) -> tuple[Component, ...]:
        total = float(np.mean([matrix.covariances[-1, -1] for matrix in covariances]))
        if not self.paired:
            return (Component(messages.RESIDUAL, total),)
        assert self.groups.rows is not None
        last = len(covariances[0].covariances) - 1
        shared = float(_matrix(best.point.units[0], best.theta)[last, -1])
        subject = self.groups.rows.subject_column or ""
        return Component(subject, shared), Component(messages.RESIDUAL, total - shared)

    def _summary(self, outcome: Outcome, fixed: FixedEffects, fit: Fit) -> MixedVariable:
        cells, alpha, t = fixed.cells, self.alpha, len(outcome.occasions)
        from_baseline = self.groups.design.has_baseline and not self.adjusted
        names, weights = cells.compared()
        by_visit = weights @ fixed.means.swapaxes(0, 1)
        questions = [by_visit[-1], by_visit.mean(axis=0), by_visit[-1] - by_visit[0]]
        asked = np.array([*by_visit[:-1], *questions[: 2 + from_baseline]])
        pairs = fixed.pairs(fit, names, asked, alpha)
        fitted = fixed.matrix @ fit.coefficients
        residuals = outcome.values - fitted
        deviation = sqrt(np.mean(residuals[outcome.occasion == t - 1] ** 2))
        pairs[t - 1 :] = [
            tuple(replace(pair, standard_deviation=deviation) for pair in some)
            for some in pairs[t - 1 :]
        ]
        means = self._means(outcome, fixed, fit, from_baseline)
        course = None
        if len(cells.course):
            course = contrasts.wald_test(fit, np.eye(len(fit.coefficients))[cells.course])
        course_p_value = course.p_value if course else nan
        last = average = change = None
        if len(names) > 1:
            last, average, *changes = (
                differences(FittedMeans(fit, tuple(names), rows), own)
                for rows, own in zip(questions, pairs[t - 1 :], strict=False)
            )
            change, p_value = next(iter(changes), None), last.p_value
        else:
            p_value = means[-1][0].change.p_value if means[-1][0].change else course_p_value
        return MixedVariable(
            name=outcome.name,
            n=len(outcome.values),
            subjects=len(np.unique(outcome.subject)),
            groups=means[-1],
            pairs=pairs[t - 1],
            p_value=p_value,
            change=change,
            average=average,
            fitted_course=_course(fit, outcome.occasions, by_visit, names, cells.controls),
            fitted_means=last.fitted_means if last else None,
            course_p_value=course_p_value,
            occasions=tuple(
                Visit(name=name, groups=means[i], pairs=pairs[i])
                for i, name in enumerate(outcome.occasions)
            ),
            effects=fixed.effects(fit, alpha),
            fitted=fitted,
            residuals=residuals,
        )

    def _means(
        self, outcome: Outcome, fixed: FixedEffects, fit: Fit, from_baseline: bool
    ) -> list[tuple[ModelMean, ...]]:
        """Of each cell, occasion by occasion."""
        cells, (c, t, m) = fixed.cells, fixed.means.shape
        counts = (cells.cell == np.arange(c)[:, None]) @ outcome.counts(self.groups.k)
        by_visit = fixed.means.swapaxes(0, 1)
        asked = np.concatenate(
            [by_visit, by_visit[1:] - by_visit[0]] if from_baseline else [by_visit]
        )
        estimates = contrasts.one_by_one(contrasts.estimates(fit, asked.reshape(-1, m), self.alpha))
        return [
            tuple(
                ModelMean(
                    **estimates[i * c + g].fields(),
                    name=name,
                    n=int(counts[g, i]),
                    change=estimates[(t + i - 1) * c + g] if from_baseline and i else None,
                )
                for g, name in enumerate(cells.names)
            )
            for i in range(t)
        ]


def _course(
    fit: Fit,
    occasions: tuple[str, ...],
    by_visit: Array,
    names: Sequence[str],
    controls: Sequence[str],
) -> FittedMeans | None:
    """From (t, groups, m) contrasts. More than two groups have no one course."""
    if len(names) > 2:
        return None
    weights = contrasts.ordered_pairs(names, controls)[1][0] if names[1:] else np.ones(1)
    return FittedMeans(fit, occasions, weights @ by_visit)


def _matrix(units: reml.Units, theta: Array) -> Array:
    """(r, r) V, with NaN where the data say nothing of it."""
    parts = units.basis * theta[units.parameters, None, None]
    return np.asarray(np.where(units.basis != 0, parts, 0).sum(axis=0))


def _never_together(outcome: Outcome, matrices: tuple[VisitMatrix, ...]) -> list[Note]:
    unknown = np.argwhere(np.isnan([matrix.covariances for matrix in matrices]).any(axis=0))
    apart = [(outcome.occasions[i], outcome.occasions[j]) for i, j in unknown if i < j]
    return [messages.visits_never_together(outcome.name, *apart[0])] if apart else []
