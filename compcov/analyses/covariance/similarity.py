"""SIMIL: descriptions of how the covariance matrices differ."""

from dataclasses import replace

import numpy as np

from compcov.analyses.common import options, wording
from compcov.analyses.common.analysis import Analysis, Needs, Section
from compcov.analyses.common.tables import cautions, matrix, numbered, on_request, table, versus
from compcov.names import listing
from compcov.render.document import Block, Table, Text
from compcov.render.plots import Figure, Panel, Points
from compcov.stats.covariance.similarity import LEAST_RATIO, MatrixPair, Similarity, similarity

# A sentence names only the variables that weigh most in a combination.
_MOST_NAMED = 3
_NOTABLE_WEIGHT = 0.3  # as a share of the largest


def _log_distance_from_one(pair: MatrixPair) -> float:
    return float(abs(np.log(max(pair.extreme_ratio, LEAST_RATIO))))


def largest_difference(result: Similarity) -> str:
    pair = max(result.pairs, key=_log_distance_from_one)
    if pair.extreme_ratio > 1:
        wide, narrow = pair.groups
        ratio = pair.extreme_ratio
    else:
        narrow, wide = pair.groups
        ratio = 1 / max(pair.extreme_ratio, LEAST_RATIO)
    weights = pair.extreme_combination
    heaviest = np.argsort(-np.abs(weights))[:_MOST_NAMED]
    notable = _NOTABLE_WEIGHT * weights.max()
    named = [result.data.variables[j] for j in heaviest if abs(weights[j]) > notable]
    return (
        f"At most, {wide} has {wording.times(ratio)} the variance of {narrow}, "
        f"on a combination mainly of {listing(named)}."
    )


def _distances_table(result: Similarity) -> Table:
    rows = [
        (versus(pair.groups), pair.distance, pair.skewers, pair.extreme_ratio)
        for pair in result.pairs
    ]
    header = ["pair:t", "Riemannian distance", "random skewers:u", "extreme variance ratio"]
    return table("How far apart the matrices are", header, rows)


def _pair_tables(result: Similarity) -> list[Table]:
    pairs = result.pairs
    names = [versus(pair.groups) for pair in pairs]
    axes = numbered("axis", result.data.p)
    return [
        matrix(
            "The combination with that ratio (standardized weights)",
            names,
            result.data.variables,
            np.array([pair.extreme_combination for pair in pairs]),
            "unit",
        ),
        matrix(
            "Relative eigenvalues (first group's variance over second's)",
            names,
            axes,
            np.array([pair.relative_eigenvalues for pair in pairs]),
        ),
        matrix(
            "Angles between the groups' own axes (degrees)",
            names,
            axes,
            np.array([pair.axis_angles for pair in pairs]),
        ),
        matrix(
            f"Angles between their leading subspaces, q = {result.q} (degrees)",
            names,
            numbered("angle", result.q),
            np.array([pair.subspace_angles for pair in pairs]),
        ),
    ]


def _krzanowski_tables(result: Similarity) -> list[Table]:
    groups = result.data
    krzanowski = result.krzanowski
    axes = numbered("axis", result.q)
    return [
        matrix(
            "Krzanowski's axes, nearest to all those subspaces",
            [*groups.variables, f"(eigenvalue, at most {groups.k})"],
            axes,
            np.vstack([krzanowski.axes.T, krzanowski.eigenvalues]),
            "unit",
        ),
        matrix("Each subspace's angle to them (degrees)", groups.names, axes, krzanowski.angles),
    ]


def _determinants_table(result: Similarity) -> Table:
    rows = [
        (estimate.name, estimate.value, estimate.unbiased, estimate.lower, estimate.upper)
        for estimate in result.log_determinants
    ]
    interval = f"{100 * (1 - result.alpha):g}% CI"
    title = f"Log determinants, with {interval} under normality"
    return table(
        title, ["group:t", "observed", "unbiased", f"{interval} lower", f"{interval} upper"], rows
    )


def _map(result: Similarity) -> Figure:
    names = result.data.names
    marks = [
        Points(result.map[g, :1], result.map[g, 1:], g, [name]) for g, name in enumerate(names)
    ]
    panel = Panel(marks, "first coordinate", "second coordinate", same_scale=True)
    caption = "Groups that lie close have similar matrices: classical scaling of the distances."
    return Figure("Map of the covariance matrices", [panel], names, caption, on_screen=True)


def _blocks(result: Similarity) -> list[Block]:
    combinations, *others = _pair_tables(result)
    blocks: list[Block] = [
        Text(largest_difference(result), "verdict"),
        _distances_table(result),
        Text(
            "These describe the samples. Chance alone makes extreme ratios differ from 1.", "note"
        ),
        Text("Distance 0 and random skewers 1 (the same response to any push) mean alike.", "note"),
        *cautions(result),
        combinations,
        *on_request(*others, *_krzanowski_tables(result), _determinants_table(result)),
    ]
    if result.data.k > 2:
        blocks.append(_map(result))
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
)
