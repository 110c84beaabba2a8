"""Do the groups vary in the same way? Only the models that the answer needs are resampled."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from compcov.errors import CompcovError
from compcov.guided.attempts import Settings, has_matrices
from compcov.names import listing
from compcov.notes import Note
from compcov.stats import case_selection, covariates, mixed_units, resampling
from compcov.stats.covariance.dispersion import single_spreads, with_a_spread
from compcov.stats.covariance.equality import Equality, equality
from compcov.stats.covariance.fitting.axes import find_axes
from compcov.stats.covariance.hierarchy import (
    UNRELATED,
    Hierarchy,
    hierarchy,
    resample_rung,
    with_models_tested,
)
from compcov.stats.covariance.leading_subspace import LeadingSubspace, leading_subspace
from compcov.stats.covariance.proportionality import Proportionality, proportionality
from compcov.stats.covariance.similarity import Similarity, similarity
from compcov.stats.covariance.wide import WideEquality, wide_equality
from compcov.stats.groups import Groups
from compcov.stats.recommended import PValues
from compcov.stats.scale import standardized

_SPARE_ROWS = 2  # beyond the variables: with fewer df, E sees less than the test of wide matrices
_MOST_FOR_AXES = 60  # variables: beyond, the models with common axes take too long to fit unasked
_DST_RUNG = 2


@dataclass(frozen=True)
class Variation:
    """`p_value` is the one answer to whether the matrices differ."""

    p_value: float | None = None
    equality: Equality | None = None
    wide: WideEquality | None = None
    hierarchy: Hierarchy | None = None
    model: str | None = None
    proportionality: Proportionality | None = None
    subspaces: tuple[LeadingSubspace, ...] = ()
    similarity: Similarity | None = None
    reason_to_resample: str | None = None


def equal_matrices(groups: Groups, full: Groups, settings: Settings) -> Variation:
    """By E; with too few rows by the wide test; with too few complete ones, by each spread."""
    if has_matrices(full):
        residual = covariates.allowed_for(full)
        if residual.rows is None or residual.df.min() >= residual.p + _SPARE_ROWS:
            reason = resampling.why_chi_square_may_fail(residual)
            drawing = settings.drawing(
                due=bool(reason), seconds=resampling.seconds_for_matrices(residual)
            )
            if equal := settings.attempt(lambda: equality(residual, **drawing)):
                return Variation(equal.recommended_p_value, equal, reason_to_resample=reason)
    lead = "The matrices were not compared."
    if groups.rows is None:
        settings.attempt(lambda: equality(full), lead)
        return Variation()
    if not groups.with_gaps or groups.with_gaps.k == groups.k:
        if wide := settings.attempt(lambda: _wide(groups, settings)):
            return Variation(wide.recommended_p_value, wide=wide)
    return Variation(settings.attempt(lambda: single_spreads(groups), lead))


def left_out(groups: Groups, tests: Variation) -> list[Note]:
    """The groups of the study of which the verdict says nothing."""
    everyone, test = case_selection.available_cases(groups), tests.equality or tests.wide
    if tests.p_value is None:
        return []
    tested = test.data.names if test else with_a_spread(everyone)
    absent = [name for name in everyone.names if name not in tested]
    why = "no complete row" if test else "too few values"
    fact = f"The verdict on variation leaves out {listing(absent)}, with {why}."
    return [Note("gaps", fact)] if absent else []


def _wide(groups: Groups, settings: Settings) -> WideEquality:
    if mixed_units.cautions(groups):
        with suppress(CompcovError):  # a constant variable
            groups = standardized(groups)
    resamples = settings.resamples or None  # its normal approximation does not hold
    return wide_equality(groups, resamples=resamples, rng=settings.seed, alpha=settings.alpha)


def with_models(tests: Variation, settings: Settings) -> Variation:
    """Down the hierarchy, for as long as its models are rejected."""
    equal, alpha = tests.equality, settings.alpha
    if equal is None or tests.p_value is None:
        return tests
    groups, due = equal.data, bool(tests.reason_to_resample)
    differ = tests.p_value <= alpha
    tests = replace(tests, model=UNRELATED if differ else "E")
    if groups.p == 1:
        return tests
    ladder = None
    if groups.p <= _MOST_FOR_AXES:
        ladder = settings.attempt(lambda: hierarchy(groups, alpha=alpha), "No axes were compared.")
    if ladder:
        ladder = _answered(ladder, 0, equal)
    if not differ:
        return replace(tests, hierarchy=ladder)
    drawing = settings.drawing(due=due, seconds=resampling.seconds_for_matrices(groups))
    scaled = settings.attempt(lambda: proportionality(groups, **drawing))
    if ladder and scaled:
        ladder = _answered(ladder, 1, scaled)
    tests = replace(tests, hierarchy=ladder, proportionality=scaled)
    if scaled and (scaled.recommended_p_value or 0) > alpha:
        return replace(tests, model="P")
    if ladder is None:
        return replace(tests, model=None)
    ladder, model = _common_axes(
        ladder,
        settings.drawing(due=due, seconds=resampling.seconds_for_matrices(groups, axes=True)),
    )
    orders = [q for q in (1, 2) if q < groups.p]
    return replace(
        tests,
        hierarchy=ladder,
        model=model,
        subspaces=tuple(leading_subspace(groups, q, **drawing) for q in orders),
        similarity=settings.attempt(lambda: similarity(groups, alpha=alpha)),
    )


def _answered(ladder: Hierarchy, rung: int, test: PValues) -> Hierarchy:
    """With the p-value that the model's own test has given already."""
    models = list(ladder.models)
    models[rung] = replace(
        models[rung], resampled=test.resampled, corrected_p_value=test.recommended_p_value
    )
    return replace(with_models_tested(ladder, models), cautions=_of_the_fit(ladder))


def _of_the_fit(ladder: Hierarchy) -> tuple[Note, ...]:
    """The guide resamples where the hierarchy alone would advise it."""
    return tuple(note for note in ladder.cautions if note.kind != "assumption")


def _common_axes(ladder: Hierarchy, drawing: dict[str, Any]) -> tuple[Hierarchy, str]:
    """DST; failing that, the most common axes that are not rejected, counting up from one."""
    groups, models, alpha = ladder.data, list(ladder.models), ladder.alpha
    axes = find_axes(groups).axes if drawing["resamples"] else None

    def holds(rung: int) -> bool:
        if axes is not None:
            drawn = resample_rung(
                groups, False, rung, axes, drawing["resamples"], drawing["rng"], alpha
            )
            models[rung] = replace(models[rung], resampled=drawn[0])
        return (models[rung].recommended_p_value or 0) > alpha

    chosen = _DST_RUNG
    if not holds(_DST_RUNG):
        chosen = len(models) - 1
        while chosen - 1 > _DST_RUNG and holds(chosen - 1):
            chosen -= 1
    return with_models_tested(ladder, models), models[chosen].name
