"""MANOVA."""

from dataclasses import replace

import numpy as np

from compcov.analyses.common import figures, options, tables, wording
from compcov.analyses.common.analysis import Analysis, Needs, Option, Resampling, Section
from compcov.analyses.common.tables import cautions, matrix, numbered, on_request, table
from compcov.analyses.means.shared import bound_in_words, claim
from compcov.render.document import Block, Table, TableColumn, Text
from compcov.render.numbers import number
from compcov.render.plots import Figure, Panel
from compcov.stats.distributions import f_above
from compcov.stats.linalg import rescale
from compcov.stats.means.manova import Contrast, Effect, Manova, manova

_MOST_ELLIPSES = 6  # effects drawn in one panel; more would hide each other


def _effect_table(effect: Effect) -> Table:
    named = {
        "Wilks": effect.wilks,
        "Pillai": effect.pillai,
        "Hotelling-Lawley": effect.hotelling_lawley,
        "Roy": effect.roy,
    }
    return table(
        f"{effect.name} ({effect.df} df), against {effect.error} ({effect.error_df:,} df)",
        ["criterion:t", "value:m", "F", "df1:w", "df2:w", "p:p", "F is:t"],
        (
            (name, test.value, test.f, test.df1, test.df2, test.p_value, test.kind)
            for name, test in named.items()
        ),
    )


def hypothesis_error_figure(result: Manova) -> list[Figure]:
    """H is scaled to stick out of E wherever Roy's test rejects."""
    names = result.variables
    effects = [effect for effect in result.effects if effect.error == result.error]
    effects = effects[:_MOST_ELLIPSES]
    if len(names) < 2:
        return []
    scales = np.sqrt(np.diag(result.error_sscp))
    strength = np.zeros(len(names))
    for effect in effects:
        strength += np.diag(rescale(effect.sscp, scales))
    panels = []
    for i, j in figures.variable_pairs(np.add.outer(strength, strength)):
        pair = np.ix_([i, j], [i, j])
        error = result.error_sscp[pair] / result.error_df
        layers = [figures.ellipse(error, series=len(effects), dashed=True)]
        for series, effect in enumerate(effects):
            roy = effect.roy
            critical = f_above(result.alpha, roy.df1, roy.df2) * roy.df1 / roy.df2
            shape = effect.sscp[pair] / result.error_df / critical
            layers.append(figures.ellipse(shape, series=series))
        panels.append(Panel(layers, names[i], names[j]))
    caption = (
        "An effect's ellipse or line reaches outside the dashed error ellipse where Roy's test "
        f"finds it at the {result.alpha * 100:g}% level."
    )
    legend = [*(effect.name for effect in effects), "error"]
    return [Figure("Hypothesis and error ellipses", panels, legend, caption)]


def _effect_tables(result: Manova, effect: Effect) -> list[Table]:
    names = result.variables
    roots = numbered("root", len(effect.roots))
    univariate = [
        (test.name, test.sum_of_squares, test.error_sum_of_squares, test.r2, test.f, test.p_value)
        for test in effect.univariate
    ]
    return [
        table(
            f"{effect.name}: each variable alone",
            [":t", "sum of squares", "error sum", "R2:u", "F", "p:p"],
            univariate,
        ),
        matrix(
            f"{effect.name}: hypothesis sums of squares and products, H", names, names, effect.sscp
        ),
        Table(
            f"{effect.name}: roots and vectors of E^-1 H, with v'Ev = 1",
            [
                TableColumn("", roots, "text"),
                TableColumn("value", effect.roots, "mixed"),
                TableColumn("share", effect.roots / (effect.roots.sum() or np.nan), "percent"),
                *tables.columns_of(names, effect.vectors),
            ],
        ),
    ]


def _verdict(effect: Effect, alpha: float) -> list[Block]:
    p_value, wilks = effect.recommended_p_value, effect.wilks
    statistics = (
        f"Wilks's lambda = {number(wilks.value)}, F = {number(wilks.f)} on {wilks.df1:,.0f} and "
        f"{wilks.df2:,.0f} df."
    )
    if effect.hotelling_t2 is not None:
        statistics += f" Hotelling's T2 = {number(effect.hotelling_t2)}."
    return [
        wording.verdict(p_value, alpha, claim(effect.name, effect.kind)),
        Text(statistics, "note"),
        *bound_in_words(effect.confidence_bound, p_value, alpha),
        *wording.resampling_note(effect.resampled),
    ]


def _contrast_table(result: Manova, contrast: Contrast) -> Table:
    weighted = zip(contrast.weights, contrast.levels, strict=True)
    weights = ", ".join(f"{weight:+g} {level}" for weight, level in weighted)
    return table(
        f"The contrast ({weights}), with simultaneous {1 - result.alpha:.0%} intervals",
        [":t", "estimate", "from", "to"],
        zip(result.variables, contrast.estimates, contrast.lower, contrast.upper, strict=True),
        alpha=result.alpha,
    )


def _association_table(result: Manova) -> Table:
    rows = []
    for effect in result.effects:
        versions = {"plain": effect.association, "adjusted": effect.adjusted_association}
        for version, indices in versions.items():
            rows.append(
                (effect.name, version, indices.r2, indices.tau2, indices.zeta2, indices.xi2)
            )
    header = ["effect:t", ":t", "R2:u", "tau2:u", "zeta2:u", "xi2:u"]
    return table("Indices of association (0 is none, 1 is complete)", header, rows)


def _error_tables(result: Manova) -> list[Table]:
    names = result.variables
    title = f"Error sums of squares and products, E ({result.error})"
    error = matrix(title, names, names, result.error_sscp)
    if len(names) == 1:
        return [error]
    return [
        error,
        matrix("Partial correlations", names, names, result.partial_correlations, "unit"),
        matrix("Their p-values", names, names, result.partial_p_values, "p"),
    ]


def _blocks(result: Manova) -> list[Block]:
    blocks: list[Block] = []
    for effect in result.effects:
        blocks += _verdict(effect, result.alpha)
    blocks += cautions(result)
    blocks += on_request(*map(_effect_table, result.effects))
    if result.contrast:
        blocks.append(_contrast_table(result, result.contrast))
    blocks += on_request(_association_table(result))
    for effect in result.effects:
        alone, *matrices = _effect_tables(result, effect)
        # What a covariate does to each variable is seldom the question.
        blocks.append(replace(alone, on_screen=effect.name not in result.data.covariates))
        blocks += on_request(*matrices)
    blocks += on_request(*_error_tables(result))
    if len(result.effects) > 1:
        blocks.append(Text(f"Sums of squares are of type {result.ss_type}.", "note"))
    return [*blocks, *hypothesis_error_figure(result)]


MANOVA = Analysis(
    code="MANOVA",
    command="manova",
    aliases=("glm", "hotelling"),
    title="Do the means differ? (one or more factors)",
    help="Multivariate analysis of variance, for crossed and nested factors, covariates and "
    "contrasts. It assumes equal covariance matrices; WELCH does not.",
    section=Section.MEANS,
    needs=Needs(means=True),
    options=(
        *options.MODEL,
        Option(
            "contrast",
            "a weight for each group or level, summing to zero",
            options.reals,
            "2,-1,-1",
        ),
        replace(options.EFFECT, help="the term whose levels the contrast weighs"),
        options.choice(
            "hl_approx",
            "the F for the Hotelling-Lawley trace",
            {"mckeon": "McKeon's", "pillai-samson": "the older one"},
        ),
        *options.RESAMPLING,
    ),
    run=manova,
    result=Manova,
    blocks=_blocks,
    resampling=Resampling.ONE_FACTOR,
)
