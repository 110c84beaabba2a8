"""Do the groups vary in the same way? If not, which varies most, and in what?"""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from compcov.errors import CompcovError
from compcov.guided.attempts import Settings, has_matrices
from compcov.names import listing
from compcov.notes import Note
from compcov.stats import case_selection, covariates, mixed_units
from compcov.stats.adjustment import simes
from compcov.stats.covariance.alike import vary_alike
from compcov.stats.covariance.dispersion import single_spreads, with_a_spread
from compcov.stats.covariance.equality import Equality, equality
from compcov.stats.covariance.hierarchy import (
    UNRELATED,
    Hierarchy,
    fit_hierarchy,
    with_models_tested,
    with_recommendation,
)
from compcov.stats.covariance.leading_subspace import LeadingSubspace, leading_subspace
from compcov.stats.covariance.proportionality import Proportionality, proportionality
from compcov.stats.covariance.similarity import Similarity, similarity
from compcov.stats.covariance.spreads import Spreads, spreads
from compcov.stats.covariance.wide import WideEquality, wide_equality
from compcov.stats.groups import Groups
from compcov.stats.recommended import PValues
from compcov.stats.scale import standardized

_SPARE_ROWS = 2  # beyond the variables: with fewer df, E sees less than the test of wide matrices
_MOST_FOR_AXES = 60  # variables: beyond, the models with common axes take too long to fit unasked
_MOST_FOR_SUBSPACES = 10  # variables: beyond, their null distribution takes seconds to draw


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
    spreads: Spreads | None = None


def equal_matrices(groups: Groups, full: Groups, settings: Settings) -> Variation:
    """By E; with too few rows by the wide test; with too few complete ones, by each spread."""
    if has_matrices(full):
        residual = covariates.allowed_for(full)
        if residual.rows is None or residual.df.min() >= residual.p + _SPARE_ROWS:
            seed = settings.seed if settings.seed_given else None  # or else the one that HIER takes
            run = partial(vary_alike, residual, settings.resamples, seed, settings.alpha)
            if alike := settings.attempt(run):
                reason = alike.reason_to_resample
                return Variation(
                    alike.p_value, alike.equality, reason_to_resample=reason, spreads=alike.spreads
                )
    lead = "The matrices were not compared."
    if groups.rows is None:
        settings.attempt(lambda: equality(full), lead)
        return Variation()
    single = spreads(case_selection.available_cases(groups), settings.alpha, axes=False)
    if groups.scale.reduction:  # components that were chosen for their variance
        single = None
    if not groups.with_gaps or groups.with_gaps.k == groups.k:
        wide = settings.attempt(lambda: _wide(groups, settings))
        if wide and (p_value := wide.recommended_p_value) is not None:
            return Variation(
                simes(p_value, single.p_value) if single else p_value, wide=wide, spreads=single
            )
    return Variation(settings.attempt(lambda: single_spreads(groups), lead), spreads=single)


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
    """The model that HIER recommends. The tests beside it are for programs, and not resampled."""
    equal, alpha = tests.equality, settings.alpha
    if equal is None or tests.p_value is None:
        return tests
    groups, differ = equal.data, tests.p_value <= alpha
    tests = replace(tests, model=UNRELATED if differ else "E")
    if groups.p == 1:
        return tests
    ladder = None
    if groups.p <= _MOST_FOR_AXES:
        ladder = settings.attempt(lambda: fit_hierarchy(groups, alpha), "No axes were compared.")
    if ladder:
        ladder = with_recommendation(_answered(ladder, 0, equal), tests.p_value)
    if not differ:
        return replace(tests, hierarchy=ladder)
    orders = [q for q in (1, 2) if q < groups.p <= _MOST_FOR_SUBSPACES and ladder]
    return replace(
        tests,
        hierarchy=ladder,
        model=ladder.recommended if ladder else None,
        proportionality=settings.attempt(lambda: proportionality(groups, alpha=alpha)),
        subspaces=tuple(leading_subspace(groups, q, alpha=alpha) for q in orders),
        similarity=settings.attempt(lambda: similarity(groups, alpha=alpha)),
    )


def findings(tests: Variation, alpha: float) -> tuple[tuple[str, ...], str | None]:
    """The measures whose spread differs, and the group that varies most where they differ."""
    if tests.p_value is None or tests.p_value > alpha or tests.spreads is None:
        return (), None
    by_variable, widest = tests.spreads.by_variable, tests.spreads.clearest.group
    if len(by_variable) == 1:
        return tuple(by_variable), widest
    names = tuple(name for name, p_value in by_variable.items() if p_value <= alpha)
    if tests.model == "P" and (scaled := tests.proportionality):
        return names, scaled.data.names[int(scaled.constants.argmax())]
    return names, widest if names or tests.spreads.p_value <= alpha else None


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
