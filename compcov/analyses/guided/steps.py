"""The guide's steps: the analyses behind its conclusions, for those who ask and for an appendix."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from compcov.analyses.common import tables
from compcov.analyses.common.analysis import Analysis
from compcov.analyses.covariance.equality import EQUALITY
from compcov.analyses.covariance.hierarchy import HIERARCHY
from compcov.analyses.covariance.wide import WIDE_EQUALITY
from compcov.analyses.description.normality import NORMALITY
from compcov.analyses.description.outliers import OUTLIERS
from compcov.analyses.means.canonical import CANONICAL
from compcov.analyses.means.pairs import MEAN_PAIRS
from compcov.analyses.means.welch import WELCH
from compcov.analyses.measures.comparison import COMPARISON
from compcov.analyses.mixed.analysis import MIXED
from compcov.analyses.repeated.agreement import AGREEMENT
from compcov.analyses.repeated.change import CHANGE
from compcov.analyses.repeated.words import words_for
from compcov.guided.result import Guide
from compcov.notes import Note, Remedy, Way, flag, keyword
from compcov.render.document import Block, Table, Text
from compcov.render.plots import Figure
from compcov.stats.result import Result

_DEFAULT_ALPHA = 0.05
_BY_SIMES = "The one to report: the larger, or twice the smaller if that is less"
_LOOKS = {
    "pattern": "A pattern against the correlations",
    "sum": "All the measures, summed",
    "single": "The clearest single measure",
}


def parts(result: Guide) -> Iterator[tuple[Analysis[Any], Result, int | None]]:
    """Each analysis that was run, with how many of its tables are worth showing: None for all."""
    axes_tested = result.hierarchy if result.findings.matrices == "differ" else None
    # One question gets one answer: the mixed model's, where it gave every headline.
    modelled = {one.method for one in result.mixed.variables} if result.mixed else set()
    simpler = any(one.method not in modelled for one in result.estimates)
    planned: list[tuple[Analysis[Any], Result | None, int | None]] = [
        (MIXED, result.mixed, None),
        (COMPARISON, result.comparison if simpler else None, None),
        (CHANGE, result.change if simpler else None, None),
        (AGREEMENT, result.agreement, None),
        (WELCH, result.welch if _by_welch_or_mats(result) else None, 1),
        (MEAN_PAIRS, result.pairs, 1),
        (EQUALITY, result.equality, 1),
        (WIDE_EQUALITY, result.wide, None),
        (HIERARCHY, axes_tested, 1),
        (CANONICAL, result.canonical, 1),
        (OUTLIERS, result.outliers, None),
        (NORMALITY, result.normality, 1),
    ]
    return ((analysis, part, most) for analysis, part, most in planned if part is not None)


def _by_welch_or_mats(result: Guide) -> bool:
    return result.joint_p_value is not None and not result.by_three_looks


def _settings(result: Result) -> dict[str, object]:
    """The keywords that give this result again."""
    settings: dict[str, object] = {}
    resampled = getattr(result, "resampled", None)
    if resampled:
        settings["resamples"] = resampled.asked
        settings["rng"] = resampled.seed
    if result.alpha != _DEFAULT_ALPHA:
        settings["alpha"] = float(result.alpha)
    return settings


def _way(analysis: Analysis[Any], settings: dict[str, object]) -> Way:
    flags = [flag("seed" if name == "rng" else name, value) for name, value in settings.items()]
    keywords = [keyword(name, value) for name, value in settings.items()]
    return Way(
        command=" ".join(["compcov", analysis.command, *flags]),
        menus=" ".join([analysis.code, *flags]),
        python=f"compcov.{analysis.run.__name__}({', '.join(['groups', *keywords])})",
    )


def _one_answer(result: Guide) -> list[Block]:
    alone = result.comparison or result.change
    if result.looks:
        looks = [(_LOOKS[name], p_value) for name, p_value in result.looks.p_values.items()]
        verdict = np.nan if result.means_p_value is None else result.means_p_value
        looks.append(("The one to report, allowing for every look", verdict))
        return [tables.table("Where the p-value for the means comes from", [":t", "p:p"], looks)]
    if alone is None or not _by_welch_or_mats(result):
        return []
    singles = [one.adjusted_p_value for one in alone.variables]
    rows = [
        ("All the measures together", result.joint_p_value),
        ("The clearest single measure, adjusted", np.fmin.reduce(singles)),
        (_BY_SIMES, result.means_p_value),
    ]
    return [tables.table("Where the p-value for the means comes from", [":t", "p:p"], rows)]


def _two_tests_of_variation(result: Guide) -> list[Block]:
    matrices = result.equality or result.wide
    if matrices is None or result.spreads is None or result.data.k < 2:
        return []
    rows = [
        ("The whole matrices", matrices.recommended_p_value),
        ("The clearest single measure or axis, adjusted", result.spreads.p_value),
        (_BY_SIMES, result.matrices_p_value),
    ]
    return [tables.table("Where the p-value for the variation comes from", [":t", "p:p"], rows)]


def _mats(result: Guide) -> list[Block]:
    if result.mats is None or not _by_welch_or_mats(result):
        return []
    rows = [("MATS", effect.mats, effect.p_value) for effect in result.mats.effects]
    return [
        Text("Do the means differ, on all the variables together?", "subheading"),
        tables.table("Test of equal means", [":t", "statistic", "resampled p:p"], rows),
    ]


def _has_plane(result: Guide, part: Result) -> bool:
    """Two groups have only an axis, and arrows for components would tell a reader nothing."""
    same_variables = part.data.variables == result.data.variables
    return part is result.canonical and part.data.k > 2 and same_variables


def _title(result: Guide, analysis: Analysis[Any]) -> str:
    if analysis is CHANGE and not (words := words_for(result.data, result.occasions_are)).ordered:
        return f"{words.heading}, in full"
    return analysis.title


def steps(result: Guide, shown: list[Block]) -> list[Block]:
    """Tables, figures and cautions that are not `shown` already. The conclusions are verdicts."""
    seen = {
        block.text if isinstance(block, Text) else getattr(block, "title", "") for block in shown
    }
    blocks: list[Block] = []
    for analysis, part, most in parts(result):
        kept: list[Block] = []
        diagnostic = analysis in (OUTLIERS, NORMALITY)
        for block in analysis.blocks(part):
            if isinstance(block, Text):
                wanted = block.role == "caution" or (diagnostic and block.concludes)
            elif isinstance(block, Table):
                room = most is None or sum(isinstance(one, Table) for one in kept) < most
                wanted = room and (block.preview != tables.PREVIEW or analysis is WIDE_EQUALITY)
            else:
                wanted = isinstance(block, Figure) and (most is None or _has_plane(result, part))
            name = block.text if isinstance(block, Text) else getattr(block, "title", "")
            if wanted and name not in seen:
                seen.add(name)
                kept.append(block)
        title = Text(_title(result, analysis), "subheading")
        if kept:
            blocks += kept if title in blocks else [title, *kept]
        if kept and part.data.variables == result.data.variables:
            remedy = Remedy("To run this step alone, type this", _way(analysis, _settings(part)))
            blocks.append(Text(Note("fit", "", remedy, severity="account"), "hint"))
        if analysis in (COMPARISON, CHANGE):
            blocks += [*_one_answer(result), *_mats(result)]
        if analysis in (EQUALITY, WIDE_EQUALITY):
            blocks += _two_tests_of_variation(result)
    return [replace(block, on_screen=False) for block in blocks]
