"""WELCH."""

from compcov.analyses.common import options, wording
from compcov.analyses.common.analysis import (
    Analysis,
    Needs,
    Option,
    Resampling,
    RowUse,
    Section,
    Unasked,
    Values,
)
from compcov.analyses.common.tables import cautions, on_request, table, versus
from compcov.analyses.means.pairs import differing, intervals_table
from compcov.analyses.means.shared import bound_in_words, claim
from compcov.methods.means import MATS
from compcov.names import listing
from compcov.render.document import Block, Table, Text
from compcov.stats import covariates, resampling
from compcov.stats.groups import Groups
from compcov.stats.means.unequal.separate_matrices import regular_groups
from compcov.stats.means.unequal.welch import Welch, WelchEffect, welch

_NOT_RESAMPLED = (
    "Pairs, single variables and intervals are not resampled. In small skewed groups, trust them "
    "only where the effect itself was found."
)


def _effect_table(title: str, effect: WelchEffect) -> Table:
    if effect.method == MATS:
        return table(
            title, [":t", "statistic", "resampled p:p"], [(MATS, effect.mats, effect.p_value)]
        )
    test = (effect.f, effect.df1, effect.df2, effect.p_value)
    rows: list[tuple[object, ...]] = [
        (effect.method, effect.wts, *test, effect.resampled and effect.resampled.p_value)
    ]
    if effect.mats_resampled:
        rows.append(("MATS", effect.mats, None, None, None, None, effect.mats_resampled.p_value))
    header = [":t", "statistic", "F", "df1:w", "df2:w", "p:p", "resampled p:p"]
    return wording.with_one_p(table(title, header, rows), rows=[0])


def _verdict(result: Welch, effect: WelchEffect) -> list[Block]:
    difference = claim(effect.name, effect.kind) if result.model else "the means differ"
    return [
        wording.verdict(effect.recommended_p_value, result.alpha, difference),
        *bound_in_words(effect.confidence_bound, effect.recommended_p_value, result.alpha),
    ]


def _test(result: Welch, effect: WelchEffect) -> list[Block]:
    title = f"{effect.name} ({effect.df} df)" if result.model else "Test of equal means"
    return [
        _effect_table(f"{title}, with unequal matrices", effect),
        *wording.resampling_note(effect.resampled),
    ]


def _variables_table(effect: WelchEffect) -> Table:
    return table(
        f"{effect.name}: each variable alone, by Welch's F",
        [":t", "F", "df1:w", "df2:w", "p:p", "adjusted p (holm):p"],
        (
            (test.name, test.f, test.df1, test.df2, test.p_value, test.adjusted_p_value)
            for test in effect.univariate
        ),
    )


def _pairs_table(effect: WelchEffect) -> Table:
    return table(
        f"{effect.name}: each pair, by Krishnamoorthy and Yu's F",
        ["pair:t", "F", "df1:w", "df2:w", "p:p", "adjusted p (holm):p"],
        (
            (versus(pair.groups), pair.f, pair.df1, pair.df2, pair.p_value, pair.adjusted_p_value)
            for pair in effect.pairs
        ),
    )


def _details(result: Welch, effect: WelchEffect) -> list[Block]:
    blocks: list[Block] = []
    if len(result.variables) > 1:
        blocks.append(_variables_table(effect))
    if len(effect.pairs) > 1:
        blocks.append(_pairs_table(effect))
        if effect.recommended_p_value <= result.alpha:
            blocks.append(Text(differing(effect.pairs, result.alpha, "differ in their means")))
    if effect.pairs:
        blocks += on_request(
            intervals_table(
                f"{effect.name}: first less second, with simultaneous {1 - result.alpha:.0%} "
                "intervals",
                result.variables,
                ((pair.groups, pair.differences, pair.lower, pair.upper) for pair in effect.pairs),
                result.alpha,
            )
        )
    return blocks


def _blocks(result: Welch) -> list[Block]:
    names = listing(result.data.names, 6)
    hypothesis = f"Hypothesis for {names}: their means are equal, whatever their matrices."
    if result.model:
        hypothesis = (
            "Each effect is tested on the cells' unweighted means, whatever their matrices."
        )
    blocks: list[Block] = [Text(hypothesis)]
    for effect in result.effects:
        blocks += _verdict(result, effect)
    blocks += cautions(result)
    for effect in result.effects:
        blocks += _test(result, effect)
    if result.method == MATS:
        return blocks
    for effect in result.effects:
        blocks += _details(result, effect)
    if result.resampled and (len(result.variables) > 1 or result.data.k > 2):
        blocks.append(Text(_NOT_RESAMPLED, "note"))
    return blocks


def _reason_to_resample(groups: Groups, values: Values) -> str | None:
    if groups.no_matrices:
        return None
    residual = covariates.allowed_for(groups)
    if groups.means is None or not regular_groups(residual).all():  # MATS decides for itself
        return None
    return resampling.why_f_may_fail(residual)


def _seconds(groups: Groups, values: Values) -> float:
    return resampling.seconds_for_means(
        groups, model=bool(values.get("model") or groups.covariates)
    )


WELCH = Analysis(
    code="WELCH",
    command="welch",
    aliases=("johansen",),
    title="Do the means differ, if the matrices do too?",
    help="Compares the means without assuming equal covariance matrices, for the groups or for "
    "each effect of crossed factors (--model), then for pairs and single variables. It resamples "
    "where groups are small or skewed. Where rows are too few for the matrices, it tests by MATS.",
    section=Section.MEANS,
    needs=Needs(RowUse.USED, means=True, matrices=False),
    options=(
        Option("model", 'crossed factors, as in "a*b" (default: the groups)', str, "TERMS"),
        *options.RESAMPLING,
    ),
    run=welch,
    result=Welch,
    blocks=_blocks,
    resampling=Resampling.NEVER,
    unasked=Unasked(_reason_to_resample, _seconds),
    asks_design=False,
)
