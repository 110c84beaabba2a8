"""SHAPE."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from compcov.analyses.common import figures, options, wording
from compcov.analyses.common.analysis import Analysis, Needs, Resampling, RowUse, Section
from compcov.analyses.common.tables import cautions, table, versus
from compcov.analyses.means.permanova import effects_table
from compcov.analyses.shape import drawing
from compcov.names import listing
from compcov.render.document import Block, Text
from compcov.render.plots import Figure, Layer, Panel, Points
from compcov.stats.means.permutational.permanova import PermanovaEffect
from compcov.stats.shape.analysis import Shape, landmarks_of, shape

_AXES_LISTED = 10


def _effect(result: Shape, effect: PermanovaEffect) -> Text:
    claim = {
        "factor": f"shape differs by {effect.name}",
        "interaction": f"there is an interaction {effect.name}",
        "covariate": f"shape changes with {effect.name}",
    }[effect.kind]
    said = wording.verdict(effect.p_value, result.alpha, claim)
    if effect.p_value is None or effect.p_value > result.alpha:
        return said
    return replace(said, text=f"{said.text} It accounts for {effect.r2:.0%} of the variation.")


def widest(result: Shape, among: Sequence[str] = ()) -> str:
    """Where the two mean shapes that lie furthest apart differ, `among` some groups or all."""
    pairs = [pair for pair in result.distances if not among or set(pair.groups) <= set(among)]
    if not pairs:
        return ""
    pair = max(pairs, key=lambda pair: pair.distance)
    lead = "The mean shapes" if len(pairs) == 1 else f"Furthest apart, {listing(pair.groups)}"
    return (
        f"{lead} are at a Procrustes distance of {pair.distance:.3f}, and differ most at landmarks "
        f"{listing(pair.landmarks)}."
    )


def further_verdicts(result: Shape) -> list[Text]:
    alpha, sentences = result.alpha, []
    if result.disparity and result.disparity.p_value is not None:
        claim = "some groups are more varied in shape than others"
        sentence = wording.evidence(result.disparity.p_value, alpha, claim)
        least, *_, most = sorted((g for g in result.groups if g.n > 2), key=lambda g: g.disparity)
        if result.disparity.p_value <= alpha and least.disparity:
            ratio = wording.times(most.disparity / least.disparity, 2)
            sentence += f" Disparity is {ratio} as large in {most.name} as in {least.name}."
        sentences.append(sentence)
    allometry = result.allometry
    if allometry and allometry.size.p_value is not None:
        within = " within the groups" if len(result.groups) > 1 else ""
        sentence = wording.evidence(
            allometry.size.p_value, alpha, f"shape changes with size{within}"
        )
        if allometry.slopes and allometry.slopes.p_value is not None:
            claim, otherwise = "the groups' allometries differ", "one allometry for all"
            sentence += f" {wording.evidence(allometry.slopes.p_value, alpha, claim, otherwise)}"
        sentences.append(sentence)
    if error := result.digitising:
        sentences.append(
            f"Digitising error makes {error.share:.1%} of the variation among specimens."
        )
    return [Text(sentence, "verdict") for sentence in sentences]


def mean_shapes(result: Shape) -> list[Figure]:
    shapes, _ = landmarks_of(result.data)
    shown = result.groups[: figures.MOST_PANELS]
    panels = []
    for words, axes in drawing.views(len(shapes.mean.T)).items():
        layers: list[Layer] = []
        for g, group in enumerate(shown):
            points = group.mean_shape[:, axes]
            layers += [*drawing.wires(shapes, points, g), Points(points[:, 0], points[:, 1], g)]
        panels.append(Panel(layers, title=words.lstrip(", "), same_scale=True, bare=True))
    drawn = [
        Figure("Mean shapes", panels, [group.name for group in shown], "As they are, superimposed.")
    ]
    if len(shown) > 1:
        first, others = shown[0], shown[1:]
        moves = np.array([group.mean_shape - first.mean_shape for group in others])
        times = max(1, round(drawing.magnification(shapes, moves)))
        named = {
            f"{first.name} to {group.name}": times * move
            for group, move in zip(others, moves, strict=True)
        }
        caption = f"Magnified {times} times." if times > 1 else ""
        start = replace(shapes, mean=first.mean_shape)
        drawn.insert(
            0, drawing.changes("How the mean shapes differ", start, named, caption, on_screen=True)
        )
    return drawn


def groups_table(result: Shape) -> Block:
    rows = [(group.name, group.n, group.centroid_size, group.disparity) for group in result.groups]
    return table("Each group", ["group:t", "n:w", "mean centroid size", "disparity"], rows)


def _tables(result: Shape) -> list[Block]:
    blocks: list[Block] = []
    if result.anova:
        blocks.append(replace(effects_table(result.anova), title="Procrustes ANOVA"))
        blocks += wording.resampling_note(result.resampled)
    blocks.append(groups_table(result))
    if len(result.distances) > 1:
        rows = [
            (versus(pair.groups), pair.distance, pair.adjusted_p_value) for pair in result.distances
        ]
        blocks.append(
            table("Distances between mean shapes", ["pair:t", "distance", "adjusted p:p"], rows)
        )
    tests = {"Disparity": result.disparity}
    if result.allometry:
        tests |= {
            "Size, within groups": result.allometry.size,
            "Unequal slopes": result.allometry.slopes,
        }
    further = [(name, test.df, test.f, test.p_value) for name, test in tests.items() if test]
    if further:
        header = [":t", "df:w", "F", "resampled p:p"]
        blocks.append(table("Disparity and allometry", header, further, on_screen=False))
    shares = result.eigenvalues / result.eigenvalues.sum()
    axes = zip(
        range(1, len(shares) + 1), result.eigenvalues, shares, np.cumsum(shares), strict=True
    )
    header = ["axis:w", "eigenvalue", "share:%", "so far:%"]
    return [
        *blocks,
        table("Principal axes of shape", header, axes, preview=_AXES_LISTED, on_screen=False),
    ]


def effect_verdicts(result: Shape) -> list[Text]:
    return [_effect(result, effect) for effect in result.effects]


def _blocks(result: Shape) -> list[Block]:
    shapes, _ = landmarks_of(result.data)
    blocks: list[Block] = [*effect_verdicts(result)]
    if any(
        effect.p_value is not None and effect.p_value <= result.alpha for effect in result.effects
    ):
        blocks += [Text(widest(result))] if result.distances else []
    blocks += [*further_verdicts(result), *cautions(result), *_tables(result), *mean_shapes(result)]
    blocks.append(drawing.of_axes("The principal axes of shape", shapes, result.axes))
    if result.allometry:
        move = result.allometry.direction
        named = {"as size grows": move * drawing.magnification(shapes, move)}
        blocks.append(drawing.changes("Allometry", shapes, named, "The length is arbitrary."))
    return blocks


SHAPE = Analysis(
    code="SHAPE",
    command="shape",
    aliases=("procrustes",),
    title="Landmarks: do the groups differ in shape?",
    help="Procrustes ANOVA for any model, the distances between mean shapes, disparity, allometry "
    "and digitising error, with the shapes drawn.",
    section=Section.MEASURES,
    needs=Needs(RowUse.NEEDED, groups=1, landmarks=True, matrices=False),
    options=(*options.MODEL, *options.RESAMPLING),
    resampling=Resampling.NEVER,
    seeds_itself=True,
    run=shape,
    result=Shape,
    blocks=_blocks,
)
