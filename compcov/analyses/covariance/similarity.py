"""SIMIL."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from compcov.analyses.common import options, references, wording
from compcov.analyses.common.analysis import Analysis, Needs, Section
from compcov.analyses.common.tables import cautions, matrix, numbered, table, versus
from compcov.names import listing
from compcov.render.document import Block, Table, Text
from compcov.render.plots import Figure, Panel, Points
from compcov.stats.covariance.similarity import Similarity, similarity


def largest_difference(result: Similarity) -> str:
    pair = max(result.pairs, key=lambda own: abs(np.log(max(own.extreme_ratio, 1e-300))))
    ratio, weights = pair.extreme_ratio, pair.extreme_combination
    wide, narrow = pair.groups if ratio > 1 else pair.groups[::-1]
    leading = [j for j in np.argsort(-np.abs(weights))[:3] if abs(weights[j]) > 0.3 * weights.max()]
    return (
        f"At most, {wide} has {wording.times(max(ratio, 1 / max(ratio, 1e-300)))} the variance of "
        f"{narrow}, on a "
        f"combination mainly of {listing(result.data.variables[j] for j in leading)}."
    )


def _blocks(result: Similarity) -> list[Block]:
    groups, pairs, q = result.data, result.pairs, result.q
    names, common = [versus(pair.groups) for pair in pairs], numbered("axis", q)

    def by_pair(title: str, columns: Sequence[str], part: str, kind: Any = "number") -> Table:
        return matrix(
            title, names, columns, np.array([getattr(pair, part) for pair in pairs]), kind
        )

    blocks: list[Block] = [
        table(
            "How far apart the matrices are",
            ["pair:t", "Riemannian distance", "random skewers:u", "extreme variance ratio"],
            (
                (name, x.distance, x.skewers, x.extreme_ratio)
                for name, x in zip(names, pairs, strict=True)
            ),
        ),
        Text(largest_difference(result), "verdict"),
        Text(
            "These describe the samples. Chance alone makes extreme ratios differ from 1.", "note"
        ),
        Text("Distance 0 and random skewers 1 (the same response to any push) mean alike.", "note"),
        *cautions(result),
        by_pair(
            "The combination with that ratio (standardized weights)",
            groups.variables,
            "extreme_combination",
            "unit",
        ),
        by_pair(
            "Relative eigenvalues (first group's variance over second's)",
            numbered("axis", groups.p),
            "relative_eigenvalues",
        ),
        by_pair(
            "Angles between the groups' own axes (degrees)",
            numbered("axis", groups.p),
            "axis_angles",
        ),
        by_pair(
            f"Angles between their leading subspaces, q = {q} (degrees)",
            numbered("angle", q),
            "subspace_angles",
        ),
        matrix(
            "Krzanowski's axes, nearest to all those subspaces",
            [*groups.variables, f"(eigenvalue, at most {groups.k})"],
            common,
            np.vstack([result.krzanowski.axes.T, result.krzanowski.eigenvalues]),
            "unit",
        ),
        matrix(
            "Each subspace's angle to them (degrees)",
            groups.names,
            common,
            result.krzanowski.angles,
        ),
        table(
            f"Log determinants, with {1 - result.alpha:.0%} intervals under normality",
            ["group:t", "observed", "unbiased", "from", "to"],
            (tuple(vars(own).values()) for own in result.log_determinants),
        ),
    ]
    if groups.k > 2:
        marks = [
            Points(result.map[g, :1], result.map[g, 1:], g, [name])
            for g, name in enumerate(groups.names)
        ]
        panel = Panel(marks, "first coordinate", "second coordinate", same_scale=True)
        caption = "Groups that lie close have similar matrices: classical scaling of the distances."
        blocks.append(
            Figure("Map of the covariance matrices", [panel], groups.names, caption, True)
        )
    return blocks


SIMILARITY = Analysis(
    code="SIMIL",
    command="similarity",
    title="How do the matrices differ, and by how much?",
    help="Angles between axes, the combination of variables whose variance differs most, "
    "distances between matrices with a map, random skewers and log determinants.",
    section=Section.WHERE,
    needs=Needs(variables=2, correlations=True),
    options=(
        replace(options.ORDER, help="size of the leading subspaces (default: 2, or 1 if p < 4)"),
    ),
    run=similarity,
    result=Similarity,
    blocks=_blocks,
    method="Differences between matrices were described by relative eigenanalysis and by "
    "Krzanowski's (1979) comparison of subspaces.",
    references=(references.KRZANOWSKI,),
)
