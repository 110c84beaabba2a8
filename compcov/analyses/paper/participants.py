"""Who was analysed, and the groups at the start."""

import numpy as np

from compcov.analyses.measures import outcomes, phrases
from compcov.analyses.paper.cells import MOST_ACROSS, Cells, by_group
from compcov.guided.background import Trait
from compcov.guided.result import Guide
from compcov.names import count, least_to_most, listing
from compcov.render.document import Block, Text
from compcov.render.numbers import fixed, number, short_p
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array
from compcov.stats.measures.differences import differences
from compcov.stats.measures.linear_combinations import LinearCombinations

_MOST_TRAITS = 6
_MOSTLY = 0.7  # of the subjects have a label, in a column that describes them
_MOST_BASELINES = 8  # outcomes; more are left to the main table


def who_was_analysed(result: Guide) -> list[Block]:
    groups, rows = result.data, result.data.observations
    sentences = [f"{analysed(result)}."]
    if rows is not None and rows.occasions:
        seen = np.asarray(~np.isnan(rows.courses).all(axis=1))
        for name, attended in zip(rows.occasions, seen.T, strict=True):
            if not attended.all():
                sizes = np.bincount(rows.individuals.codes[attended], minlength=groups.k)
                sentences.append(f"At {name}, {_out_of(groups, sizes)} were measured.")
        sentences += ["All were measured on every occasion."] * bool(seen.all())
    if rows is not None and rows.has_several_sites:
        each = ", which were averaged for each subject at each visit" * bool(rows.occasions)
        sentences.append(f"They gave {rows.sites:,} observations{each}.")
    if groups.rows is not None and (gaps := np.isnan(groups.rows.values).any(axis=1)).any():
        lacking = np.bincount(groups.rows.codes[gaps], minlength=groups.k)
        sentences.append(f"Some value was missing for {_out_of(groups, lacking)}.")
    blocks: list[Block] = [Text(" ".join(sentences))]
    changes = [note for note in groups.warnings if note.kind in ("preparation", "gaps")]
    return [*blocks, *(Text(note.fact, "note") for note in changes)]


def _out_of(groups: Groups, sizes: Array) -> str:
    if not 1 < groups.k <= MOST_ACROSS:
        return f"{sizes.sum():,} of {groups.sizes.sum():,}"
    each = zip(sizes, groups.sizes, groups.names, strict=True)
    return listing(f"{n:,} of {total:,} in {name}" for n, total, name in each)


def analysed(result: Guide) -> str:
    groups, sizes = result.data, _compared_sizes(result)
    if groups.rows is not None and groups.rows.subjects is not None and groups.k > 1:
        units = count(len(np.unique(groups.rows.subjects)), groups.design.unit)
        if groups.design.unit == "block":
            return f"The analysis included {units}, each with {groups.k} treatments"
        return f"The analysis included {units}, who served as their own controls"
    sentence = f"The analysis included {count(int(sizes.sum()), 'subject')}"
    if sizes.sum() < groups.sizes.sum():
        sentence = (
            f"Of {groups.sizes.sum():,} subjects, the analysis included the {sizes.sum():,} who "
            "had a first and a later value"
        )
    if groups.k == 1:
        return sentence + _at_the_end(groups)
    if groups.k > MOST_ACROSS or len(groups.factors) > 1:
        return f"{sentence}, in {groups.k} groups of {least_to_most(sizes)}"
    each = (f"{n:,} in {name}" for name, n in zip(groups.names, sizes, strict=True))
    return f"{sentence}: {listing(each)}"


def _at_the_end(groups: Groups) -> str:
    rows = groups.observations
    if rows is None or not rows.occasions:
        return ""
    stayed = int((~np.isnan(rows.courses[:, :, -1])).any(axis=1).sum())
    return f", of whom {stayed:,} were measured at {rows.occasions[-1]}" * bool(
        stayed < groups.sizes[0]
    )


def _compared_sizes(result: Guide) -> Array:
    """Only a mixed model that fits the baseline can use a subject with one visit."""
    groups, rows, contrast = result.data, result.data.observations, result.question.contrast
    if rows is None or not (contrast == "adjusted" or (contrast == "change" and not result.mixed)):
        return groups.sizes
    seen = ~np.isnan(rows.courses)
    later = seen[:, :, 1:].any(axis=2) if result.mixed else seen[:, :, -1]
    counted = np.asarray((seen[:, :, 0] & later).any(axis=1))
    return np.bincount(rows.individuals.codes[counted], minlength=groups.k)


def at_the_start(result: Guide) -> list[Block]:
    """A randomised trial has no p-values here: any difference is known to be chance."""
    groups, design = result.data, result.data.design
    paired = design.paired and groups.k > 1
    lines: list[tuple[str, list[str]]] = []
    p_values: list[float] = []
    for trait in result.traits[:_MOST_TRAITS]:
        own = _of_trait(result, trait)
        if trait.counts is not None and trait.counts.max() == 1:
            continue  # one of each in every group, as blocks are
        if paired and (trait.name in groups.covariates or any(len(set(x)) > 1 for _, x in own)):
            continue  # a side or a period describes no subject
        lines += own
        p_values += [trait.p_value, *[np.nan] * len(own[1:])][: len(own)]
    shown = [one for one in result.estimates if one.scale == "measure"]
    if result.occasions_are == "visits" and design.has_baseline and len(shown) <= _MOST_BASELINES:
        cells, combinations = Cells(result), LinearCombinations(groups, covariates=False)
        for one in shown:
            label = f"{phrases.label(one)} at {cells.occasions[0]}"
            lines.append((label, [cells.of(one, g, 0) for g in range(groups.k)]))
            p_values.append(differences(combinations.on(one.name), result.alpha).p_value)
    if not lines:
        return []
    if paired and all(len(set(cells)) == 1 for _, cells in lines):
        same = [(label, cells[:1]) for label, cells in lines]
        table = by_group("The subjects", [f"n = {groups.sizes.max():,}"], same)
        return [table, Text("Values are mean (SD) or n (%).", "note")]
    lines.insert(0, ("n", [f"{n:,}" for n in groups.sizes]))
    note, tests = "Values are mean (SD) or n (%).", None
    if design.allocation != "random" and groups.k > 1 and not paired:
        tests = ["" if np.isnan(p) else short_p(p) for p in (np.nan, *p_values)]
        note += " p is from an analysis of variance, or from Pearson's chi-square test."
    title = "The groups at the start" if groups.occasions else "The characteristics of the groups"
    title = title if groups.k > 1 else "The subjects at the start"
    table = by_group(title, groups.names if groups.k > 1 else ["Value"], lines, tests)
    return [table, Text(note, "note")]


def title_of(result: Guide, column: str) -> str:
    """The age and the interval that were computed from dates, under names with their unit."""
    design = result.data.design
    computed = {design.age_column: "Age (years)", design.interval_column: "Interval (years)"}
    return computed.get(column, column)


def _of_trait(result: Guide, trait: Trait) -> list[tuple[str, list[str]]]:
    if trait.counts is not None:
        totals = trait.counts.sum(axis=1)
        if (
            totals.sum() < _MOSTLY * result.data.sizes.sum()
            and trait.name not in result.data.covariates
        ):
            return []  # remarks
        return [
            (
                f"{trait.name}: {label}",
                [outcomes.share(*x) for x in zip(sizes, totals, strict=True)],
            )
            for label, sizes in zip(trait.labels, trait.counts.T, strict=True)
        ]
    assert trait.means is not None and trait.deviations is not None
    if np.isnan(trait.means).all():
        return []
    typical = np.fmax.reduce(trait.deviations)
    decimals = max(0, 1 - int(np.floor(np.log10(typical)))) if typical > 0 else None
    cells = [
        ""
        if np.isnan(mean)
        else number(mean)
        if decimals is None or np.isnan(deviation)
        else f"{fixed(mean, decimals)} ({fixed(deviation, decimals)})"
        for mean, deviation in zip(trait.means, trait.deviations, strict=True)
    ]
    return [(title_of(result, trait.name), cells)]
