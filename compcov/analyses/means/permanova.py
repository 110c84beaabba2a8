"""PERMANOVA."""

from compcov.analyses.common import options, wording
from compcov.analyses.common.analysis import Analysis, Needs, Option, Resampling, RowUse, Section
from compcov.analyses.common.tables import cautions, table, versus
from compcov.analyses.means.pairs import differing
from compcov.analyses.means.shared import claim
from compcov.render.document import Block, Table, Text
from compcov.stats.means.permutational.permanova import Permanova, permanova
from compcov.stats.model.linear_model import RESIDUAL


def effects_table(result: Permanova) -> Table:
    rows: list[tuple[object, ...]] = [
        (effect.name, effect.df, effect.sum_of_squares, effect.r2, effect.f, effect.p_value)
        for effect in result.effects
    ]
    if result.residual_df:
        left = result.residual_sum_of_squares
        share = left / result.total_sum_of_squares
        rows.append((RESIDUAL, result.residual_df, left, share, None, None))
    header = [":t", "df:w", "sum of squares", "R2", "F", "resampled p:p"]
    return table("Sums of squares over all the variables", header, rows)


def _pairs_table(result: Permanova) -> Table:
    return table(
        "Each pair of groups, on its own rows",
        ["pair:t", "R2", "F", "p:p", "adjusted p (holm):p"],
        (
            (versus(pair.groups), pair.r2, pair.f, pair.p_value, pair.adjusted_p_value)
            for pair in result.pairs
        ),
    )


def _blocks(result: Permanova) -> list[Block]:
    effects = result.effects if result.resampled else result.effects[:1]
    blocks: list[Block] = [
        wording.verdict(effect.p_value, result.alpha, claim(effect.name, effect.kind))
        for effect in effects
    ]
    blocks += [*cautions(result), effects_table(result)]
    blocks += [
        Text(f"{effect.name} is tested against {effect.error}.", "note")
        for effect in result.effects
        if effect.error != RESIDUAL
    ]
    if len(result.effects) > 1:
        blocks.append(Text(f"Sums of squares are of type {result.ss_type}.", "note"))
    blocks += wording.resampling_note(result.resampled)
    if result.pairs:
        said = differing(result.pairs, result.alpha, "differ in their means")
        blocks += [_pairs_table(result), Text(said)]
    return blocks


PERMANOVA = Analysis(
    code="PERMANOVA",
    command="permanova",
    title="Do the means differ, with more variables than rows?",
    help="Tests any model that MANOVA takes by permutation, on Euclidean distances, then each "
    "pair of groups. It depends on units, and unequal spread in unequal groups misleads it.",
    section=Section.SCARCE,
    needs=Needs(RowUse.NEEDED, means=True, matrices=False),
    options=(
        *options.MODEL,
        Option("pairs", "test each pair of groups, even where that takes a while", None),
        *options.RESAMPLING,
    ),
    resampling=Resampling.NEVER,
    seeds_itself=True,
    run=permanova,
    result=Permanova,
    blocks=_blocks,
)
