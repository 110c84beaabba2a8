"""MIXED: a mixed model of each outcome, on every value that there is."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from compcov import limits, progress
from compcov.errors import CompcovError
from compcov.messages import mixed as messages
from compcov.messages.groups import only_categories
from compcov.methods import mixed as methods
from compcov.methods.measures import by_variable
from compcov.methods.multiplicity import adjustment
from compcov.notes import Note
from compcov.stats import case_selection, montecarlo, needs
from compcov.stats.adjustment import Adjustment, adjust_known
from compcov.stats.groups import Groups
from compcov.stats.measures.units import decimals_for, unit_of
from compcov.stats.mixed.clusters import ClusterModel, random_terms
from compcov.stats.mixed.equal_matrices import Drawing
from compcov.stats.mixed.outcome import outcome_of
from compcov.stats.mixed.result import Mixed, MixedVariable
from compcov.stats.mixed.visits import VisitModel
from compcov.stats.montecarlo import Seed

_OUTCOMES_PER_BATCH = 10
_SHOWN_ERROR = 10  # in the last decimal: a standard error deserves two digits


def mixed(
    groups: Groups,
    *,
    model: str | None = None,
    random: str | Sequence[str] | None = None,
    matrices: Literal["pooled", "separate"] | None = None,
    adjust: Adjustment = "holm",
    residuals: bool = False,
    resamples: int | None = None,
    rng: Seed = None,
    alpha: float = 0.05,
) -> Mixed:
    """Fit a mixed model to each outcome: for dropouts, teeth in patients, split mouths and plots.

    Parameters
    ----------
    groups : Groups
        From `read`. Its occasions, its subject and its design say which model it needs.
    model : str, optional
        The fixed factors, as in "a*b". By default the groupings, crossed.
    random : str or list of str, optional
        Nested random intercepts, as in "block,block:a". Name those columns in `read` too, as its
        `random`.
    matrices : {"pooled", "separate"}, optional
        One matrix over the occasions, or one for each group. By default separate, wherever each
        group has subjects enough.
    adjust : {"holm", "hommel", "sidak", "bonferroni", "none"}, default "holm"
        How to allow for the number of outcomes.
    residuals : bool, default False
        Add plots of the residuals.
    resamples : int, optional
        For the test of equal matrices. By default as many as are quick, up to 999.
    rng : int or numpy.random.Generator, optional
        The seed. By default it comes from the data, so that the conclusions repeat.
    alpha : float, default 0.05
        The significance level.

    Returns
    -------
    Mixed
        Each outcome's `pairs`, `occasions`, `effects` and `components`, in `variables`.

    Notes
    -----
    A subject's values are normal, with mean X b and a covariance matrix that is unstructured over
    the occasions, or that has a variance for each random term. REML estimates it, and Kenward and
    Roger's method gives every standard error and df. Gaps are assumed to be missing at random. On
    complete data the tests are Hotelling's and, with separate matrices, Welch's.

    References
    ----------
    Kenward MG, Roger JH (1997). Biometrics 53, 983-997.

    Examples
    --------
    >>> groups = compcov.read("sample:trial", "Group", subject="Patient", occasion="Visit")
    >>> compcov.mixed(groups, resamples=0).variables[0].structure
    'separate'
    """
    needs.level(alpha)
    montecarlo.check_resamples(resamples or 0)
    needs.one_of(matrices or methods.POOLED, (methods.POOLED, methods.SEPARATE), messages.MATRICES)
    groups = case_selection.with_pairs(
        case_selection.available_cases(case_selection.without_ages(groups))
    )
    needs.rows(groups)
    if not case_selection.quantitative_measures(groups):
        raise only_categories(groups.design.categories)
    means, observations = needs.means_alone(groups), groups.observations
    assert observations is not None
    fitting: VisitModel | ClusterModel
    if groups.occasions:
        limits.VISITS.check(len(groups.occasions.names))
        if random and random != observations.individuals.subject_column:
            raise messages.random_with_occasions()
        if matrices == methods.SEPARATE and groups.design.paired:
            raise messages.separate_but_paired()
        seed = montecarlo.seed_from(groups.sizes, means) if rng is None else montecarlo.seed_of(rng)
        drawing = Drawing(resamples, seed, alpha, len(observations.measures))
        fitting = VisitModel(groups, model, matrices, drawing)
    elif matrices:
        raise messages.matrices_without_occasions()
    else:
        levels = random_terms(observations, random, groups.design.whole_plots)
        fitting = ClusterModel(groups, model, levels, alpha)

    variables, notes = [], list[Note]()
    places = range(len(observations.measures))
    for batch in progress.batches(messages.FITTING, len(places), _OUTCOMES_PER_BATCH):
        for outcome in (outcome_of(observations, j) for j in places[batch]):
            try:
                variable, cautions = fitting.fit(outcome)
            except CompcovError as error:
                variable = MixedVariable(name=outcome.name, problem=error.note)
                cautions = [error.note]
            else:
                decimals = decimals_for(outcome.values, float(np.std(variable.residuals)))
                if any(pair.se * 10**decimals < _SHOWN_ERROR for pair in variable.pairs):
                    decimals += 1
                variable = replace(variable, decimals=decimals)
            variables.append(replace(variable, unit=unit_of(groups, outcome.name)))
            notes += cautions
    if all(variable.problem for variable in variables):
        raise CompcovError(notes[0])

    adjusted = adjust_known([variable.p_value for variable in variables], adjust)
    tests = [variable.matrices for variable in variables if variable.matrices]
    used = by_variable({variable.name: variable.method for variable in variables})
    used += [methods.KENWARD_ROGER, *[methods.MISSING_AT_RANDOM] * bool(groups.occasions)]
    used += [methods.TUKEY_KRAMER] * any(len(variable.pairs) > 1 for variable in variables)
    used += adjustment(adjust, int(np.isfinite(adjusted).sum()), messages.OUTCOMES)
    used += dict.fromkeys(methods.equal_matrices(resampled=bool(test.resampled)) for test in tests)
    if any(test.p_value is not None and not test.resampled for test in tests):
        notes.append(messages.MATRICES_NOT_RESAMPLED)
    if groups.design.scores or groups.design.categories:
        notes.append(messages.measures_only(groups.design.scores, groups.design.categories))
    from_baseline = isinstance(fitting, VisitModel) and fitting.adjusted
    return Mixed(
        data=groups,
        alpha=alpha,
        cautions=tuple(dict.fromkeys(notes)),
        methods=tuple(used),
        variables=tuple(
            replace(variable, adjusted_p_value=p_value)
            for variable, p_value in zip(variables, adjusted, strict=True)
        ),
        baseline=observations.occasions[0] if from_baseline else None,
        adjust=adjust,
        residual_plots=residuals,
    )
