"""MANOVA."""

from dataclasses import replace

import numpy as np

from compcov.analyses.common import figures, options, references, tables, wording
from compcov.analyses.common.analysis import Analysis, Needs, Option, Section
from compcov.analyses.common.tables import cautions, matrix, numbered, table
from compcov.render.document import Block, Table, TableColumn, Text
from compcov.render.numbers import number
from compcov.render.plots import Figure, Panel
from compcov.stats.distributions import f_above
from compcov.stats.linalg import rescale
from compcov.stats.means.manova import Effect, Manova, manova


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
        ((name, c.value, c.f, c.df1, c.df2, c.p_value, c.kind) for name, c in named.items()),
    )


def hypothesis_error_figure(result: Manova) -> list[Figure]:
    """H is scaled to stick out of E wherever Roy's test rejects."""
    names = result.variables
    effects = [effect for effect in result.effects if effect.error == result.error][:6]
    if len(names) < 2:
        return []
    scales = np.sqrt(np.diag(result.error_sscp))
    strength = sum(
        (np.diag(rescale(effect.sscp, scales)) for effect in effects), np.zeros(len(names))
    )
    panels = []
    for i, j in figures.variable_pairs(np.add.outer(strength, strength)):
        at, unit = np.ix_([i, j], [i, j]), result.error_df
        layers = [figures.ellipse(result.error_sscp[at] / unit, series=len(effects), dashed=True)]
        for series, effect in enumerate(effects):
            roy = effect.roy
            critical = f_above(result.alpha, roy.df1, roy.df2) * roy.df1 / roy.df2
            layers.append(figures.ellipse(effect.sscp[at] / unit / critical, series=series))
        panels.append(Panel(layers, names[i], names[j]))
    caption = (
        "An effect's ellipse or line reaches outside the dashed error ellipse where Roy's test "
        f"finds it at the {result.alpha * 100:g}% level."
    )
    legend = [*(effect.name for effect in effects), "error"]
    return [Figure("Hypothesis and error ellipses", panels, legend, caption)]


def _details(result: Manova, effect: Effect) -> list[Block]:
    names, roots = result.variables, numbered("root", len(effect.roots))
    return [
        table(
            f"{effect.name}: each variable alone",
            [":t", "sum of squares", "error sum", "R2:u", "F", "p:p"],
            (
                (u.name, u.sum_of_squares, u.error_sum_of_squares, u.r2, u.f, u.p_value)
                for u in effect.univariate
            ),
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


def _blocks(result: Manova) -> list[Block]:
    blocks, names = list[Block](), result.variables
    for effect in result.effects:
        claim = f"the means differ by {effect.name}"
        if effect.name == "contrast" and result.contrast:
            claim = "the contrast is not zero"
        elif ":" in effect.name.partition("(")[0]:
            claim = f"there is an interaction {effect.name}"
        p_value = (effect.resampled or effect.wilks).p_value
        blocks += [_effect_table(effect), wording.verdict(p_value, result.alpha, claim)]
        blocks += wording.resampling_note(effect.resampled)
        if effect.hotelling_t2 is not None:
            blocks.append(Text(f"Hotelling's T2 = {number(effect.hotelling_t2)}.", "note"))
    blocks += cautions(result)
    if own := result.contrast:
        weights = ", ".join(
            f"{w:+g} {level}" for w, level in zip(own.weights, own.levels, strict=True)
        )
        blocks.append(
            table(
                f"The contrast ({weights}), with simultaneous {1 - result.alpha:.0%} intervals",
                [":t", "estimate", "from", "to"],
                zip(names, own.estimates, own.lower, own.upper, strict=True),
            )
        )
    indices = [
        (effect.name, kind, *vars(association).values())
        for effect in result.effects
        for kind, association in (
            ("plain", effect.association),
            ("adjusted", effect.adjusted_association),
        )
    ]
    header = ["effect:t", ":t", "R2:u", "tau2:u", "zeta2:u", "xi2:u"]
    blocks.append(table("Indices of association (0 is none, 1 is complete)", header, indices))
    blocks += [block for effect in result.effects for block in _details(result, effect)]
    blocks.append(
        matrix(
            f"Error sums of squares and products, E ({result.error})",
            names,
            names,
            result.error_sscp,
        )
    )
    if len(names) > 1:
        blocks += [
            matrix("Partial correlations", names, names, result.partial_correlations, "unit"),
            matrix("Their p-values", names, names, result.partial_p_values, "p"),
        ]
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
    method="Means were compared by multivariate analysis of variance, judged by Wilks's lambda "
    "with Rao's F (Palm 2000).",
    references=(references.PALM,),
)
