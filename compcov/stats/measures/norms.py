"""Each group against a number, or against norms."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from math import isfinite, isnan, nan, sqrt
from numbers import Real

import numpy as np

from compcov.messages import measures as on_measures
from compcov.messages import norms as messages
from compcov.methods import norms as methods
from compcov.methods.method import Method
from compcov.names import fold
from compcov.notes import Note
from compcov.stats.adjustment import adjust_known
from compcov.stats.groups import Groups, measure_of
from compcov.stats.measures.differences import Differences
from compcov.stats.measures.scores import signed_rank_p_value
from compcov.stats.measures.units import unit_of
from compcov.stats.model import contrasts
from compcov.stats.model.contrasts import Pair
from compcov.stats.model.sample import Sample

_BRACKETS = re.compile(r"\s*[(\[][^()\[\]]*[)\]]$")
_DEGREES = ("°", "º", "deg", "degree", "degrees")


@dataclass(frozen=True)
class Norm:
    """A reference value.

    Attributes
    ----------
    name : str
        What a sentence calls it.
    mean, sd : float
        The SD is NaN if it is not known.
    n : int or None
        None if the mean is taken as exact.
    """

    name: str
    mean: float
    sd: float = nan
    n: int | None = None


@dataclass(frozen=True, kw_only=True)
class NormPair(Pair):
    """A group's mean less its norm, with its own interval and p-value.

    Attributes
    ----------
    norm : Norm
        The reference value.
    in_norm_sds : float
        The difference over the norm's SD.
    adjusted_p_value : float
        `p_value`, allowing for every group and variable that was compared.
    """

    norm: Norm
    in_norm_sds: float
    adjusted_p_value: float = nan


Norms = Mapping[str, Mapping[str, Norm]]  # by variable, then by group


def matched(groups: Groups, against: float | Groups) -> Norms:
    """The norm of each variable and group that has one. Categories have none."""
    labelled = groups.design.categories
    names = [name for name in groups.measurements if measure_of(groups, name) not in labelled]
    if not isinstance(against, Groups):
        if isinstance(against, bool) or not isinstance(against, Real) or not isfinite(against):
            raise messages.not_a_norm(against)
        norm = Norm(f"{float(against):.12g}", float(against))
        if not names:
            raise messages.only_categories()
        return {name: dict.fromkeys(groups.names, norm) for name in names}
    if against.means is None or against.standardized:
        raise messages.no_means()
    if groups.scale.logarithms or groups.scale.standards or groups.scale.reduction:
        raise messages.other_scale()
    sets = [fold(name) for name in against.names]
    if against.k > 1 and (alone := [name for name in groups.names if fold(name) not in sets]):
        raise messages.no_norm_for_groups(alone, against.names)
    norms: dict[str, dict[str, Norm]] = {}
    for name in names:
        j = _place(groups, name, against)
        for group in groups.names:
            g = sets.index(fold(group)) if against.k > 1 else 0
            if j is not None and not isnan(mean := float(against.means[g, j])):
                n = against.sizes[g] if (own := against.summary_sizes) is None else own[g, j]
                sd = sqrt(against.covariances[g, j, j])
                norms.setdefault(name, {})[group] = Norm(messages.NORM, mean, sd, int(n) or None)
    if not norms:
        raise messages.none_matches(groups.measurements, against.variables)
    return norms


def _place(groups: Groups, name: str, norms: Groups) -> int | None:
    """Of a variable among the norms: by its name or its measure's, and never in another unit."""
    if name in norms.variables:
        return norms.variables.index(name)
    for wanted in (name, measure_of(groups, name)):
        stem, unit = _stem_and_unit(groups, wanted)
        theirs = (_stem_and_unit(norms, other) for other in norms.variables)
        alike = [
            j
            for j, (other, its_unit) in enumerate(theirs)
            if other == stem and (unit == its_unit or not (unit and its_unit))
        ]
        if len(alike) == 1:
            return alike[0]
    return None


def _stem_and_unit(groups: Groups, name: str) -> tuple[str, str]:
    unit = unit_of(groups, name)
    stem = _BRACKETS.sub("", name).removesuffix(f"_{unit}") if unit else name
    return fold(stem), _DEGREES[0] if unit in _DEGREES else unit


def tests(
    samples: Mapping[str, Sample], norms: Norms, scores: Collection[str], adjust: str, alpha: float
) -> dict[str, Differences]:
    """Each variable's groups against their norms; `scores` by the signed-rank test.

    A variable's p-value is the smallest of its groups', times their number. Each pair's is also
    adjusted over all the pairs of all the variables.
    """
    pairs = {
        name: [
            _pair(samples[name], group, norm, alpha, by_ranks=name in scores)
            for group, norm in by_group.items()
        ]
        for name, by_group in norms.items()
    }
    adjusted = iter(adjust_known([one.p_value for some in pairs.values() for one in some], adjust))
    return {
        name: _together(
            tuple(replace(pair, adjusted_p_value=next(adjusted)) for pair in some),
            methods.SIGNED_RANK if name in scores else _t_test(norms[name].values()),
        )
        for name, some in pairs.items()
    }


def _t_test(norms: Collection[Norm]) -> Method:
    return methods.WELCH if any(norm.n for norm in norms) else methods.ONE_SAMPLE_T


def _pair(sample: Sample, group: str, norm: Norm, alpha: float, *, by_ranks: bool) -> NormPair:
    g = sample.names.index(group)
    n, variance = sample.sizes[[g]], sample.variances[[g]]
    own, df = variance / np.maximum(n, 1), n - 1.0
    theirs = norm.sd**2 / norm.n if norm.n else 0
    if norm.n and theirs and n[0] > 1:
        df = (own + theirs) ** 2 / (own**2 / df + theirs**2 / (norm.n - 1))
    gap = sample.means[[g], 0] - norm.mean
    (estimate,) = contrasts.one_by_one(contrasts.from_variance(gap, own + theirs, df, alpha))
    if by_ranks and n[0] > 1:
        assert sample.values is not None
        gaps = sample.values[sample.codes == g, 0] - norm.mean
        estimate = replace(estimate, p_value=signed_rank_p_value(gaps))
    return NormPair(
        **estimate.fields(),
        groups=(group, norm.name),
        standard_deviation=norm.sd if norm.sd > 0 else sqrt(variance[0]),
        norm=norm,
        in_norm_sds=estimate.value / norm.sd if norm.sd > 0 else nan,
    )


def _together(pairs: tuple[NormPair, ...], method: Method) -> Differences:
    known = [pair.p_value for pair in pairs if not isnan(pair.p_value)]
    if not known:
        return Differences(pairs=pairs, problem=messages.NO_TEST)
    return Differences(p_value=min(1, len(known) * min(known)), method=method, pairs=pairs)


def adjusted_p_value(test: Differences) -> float:
    """The smallest of a variable's pairs'."""
    adjusted = [pair.adjusted_p_value for pair in test.pairs if isinstance(pair, NormPair)]
    return float(np.fmin.reduce(adjusted, initial=nan))


def cautions(
    groups: Groups, norms: Norms, results: Mapping[str, Differences], scores: Collection[str]
) -> list[Note]:
    """On what had no norm or no test, on norms taken as exact, and on unused covariates."""
    published = {
        name: [norm for norm in by_group.values() if norm.name == messages.NORM]
        for name, by_group in norms.items()
    }
    outcomes = [*groups.measurements, *groups.design.categories]
    lacking = [name for name in dict.fromkeys(outcomes) if name not in norms]
    lacking += [
        messages.in_group(name, g) for name in norms for g in groups.names if g not in norms[name]
    ]
    exact = [name for name, some in published.items() if not all(norm.n for norm in some)]
    ranked = [name for name in scores if published.get(name)]
    untested = [name for name, test in results.items() if test.problem]
    notes = [messages.no_norm(lacking)] if lacking else []
    notes += [on_measures.no_test(untested, messages.NO_TEST)] if untested else []
    notes += [messages.taken_as_exact(exact)] if exact else []
    notes += [messages.scores_against_means(ranked)] if ranked else []
    return notes + ([messages.covariates_unused(groups.covariates)] if groups.covariates else [])
