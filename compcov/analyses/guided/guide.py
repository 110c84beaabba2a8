"""GUIDE."""

from dataclasses import dataclass, replace
from typing import Any

from compcov.analyses.common import figures, options, tables
from compcov.analyses.common.analysis import Analysis, Needs, RowUse, Section
from compcov.analyses.common.report import CONCLUSIONS
from compcov.analyses.common.tables import cautions
from compcov.analyses.covariance.equality import EQUALITY
from compcov.analyses.covariance.hierarchy import HIERARCHY
from compcov.analyses.covariance.leading_subspace import LEADING_SUBSPACE
from compcov.analyses.covariance.similarity import SIMILARITY
from compcov.analyses.description.normality import NORMALITY
from compcov.analyses.description.outliers import OUTLIERS
from compcov.analyses.description.principal_components import principal_plane, scree_figures
from compcov.analyses.description.summary import DESCRIPTION, means_table
from compcov.analyses.guided.conclusions import conclusions
from compcov.analyses.means.canonical import CANONICAL
from compcov.analyses.means.dimension import DIMENSION
from compcov.analyses.means.manova import MANOVA
from compcov.analyses.means.pairs import MEAN_PAIRS
from compcov.analyses.means.stepwise import STEPWISE
from compcov.analyses.means.welch import WELCH
from compcov.guided.plan import Guide, guide
from compcov.names import count
from compcov.render.document import Block, Document, Heading, Table, Text
from compcov.render.plots import Figure
from compcov.stats.result import Result

_MAIN_TABLES = 4
Part = tuple[Analysis[Any], Result | None]


def _steps(result: Guide) -> dict[str, list[Part]]:
    r = result
    return {
        "Are the data sound?": [(OUTLIERS, r.outliers), (NORMALITY, r.normality)],
        "Do the groups vary in the same way?": [(EQUALITY, r.equality), (HIERARCHY, r.hierarchy)],
        "What do they share, and where do they differ?": [
            *((LEADING_SUBSPACE, test) for test in r.subspaces),
            (SIMILARITY, r.similarity),
        ],
        "Do the means differ?": [(WELCH, r.welch), (MANOVA, r.manova), (MEAN_PAIRS, r.pairs)],
        "In which directions, and on which variables?": [
            (DIMENSION, r.dimension),
            (CANONICAL, r.canonical),
            (STEPWISE, r.stepwise),
        ],
    }


def _code(analysis: Analysis[Any], part: Result) -> str:
    words = [analysis.code]
    if analysis is LEADING_SUBSPACE:
        words.append(f"--q {getattr(part, 'q', 1)}")
    if drawn := getattr(part, "resampled", None):
        words.append(f"--resamples {drawn.resamples} --seed {drawn.seed}")
    return " ".join(words + [f"--alpha {part.alpha:g}"] * (part.alpha != 0.05))


def _brief(blocks: list[Block], seen: set[str], *, hidden: bool, terse: bool) -> list[Block]:
    """On screen, a step shows its first table and its verdicts. A report has its main tables."""
    kept, shown = list[Block](), 0
    for block in blocks:
        if isinstance(block, Text):
            if block.role in ("caution", "note") and block.text in seen:
                continue
            seen.add(block.text)
            kept.append(
                replace(block, on_screen=block.role in ("verdict", "caution") and not hidden)
            )
        elif isinstance(block, Table) and shown < _MAIN_TABLES:
            shown += 1
            if block.preview != tables.PREVIEW:  # not a table of every individual
                kept.append(replace(block, on_screen=shown == 1 and not (hidden or terse)))
        elif isinstance(block, Figure):
            kept.append(replace(block, on_screen=False))
    return kept


def _choice_of_p_values(result: Guide) -> Text:
    reason = result.reason_to_resample
    if result.resamples:
        why = f"{reason} So" if reason else "As asked,"
        return Text(f"{why} the tests use {result.resamples} resamples, with seed {result.seed}.")
    if reason:
        return Text(f"{reason} Classical p-values are used all the same, as asked.", "caution")
    if result.data.rows is None:
        return Text(
            "The groups are large, and matrices cannot show non-normality, so classical p-values "
            "are used."
        )
    return Text("The groups are large enough and look normal, so classical p-values are used.")


def _blocks(result: Guide) -> list[Block]:
    groups, blocks, seen, done = result.data, list[Block](), set[str](), 0
    for question, parts in _steps(result).items():
        found = [(analysis, part) for analysis, part in parts if part]
        if done and not found:
            continue
        done += 1
        blocks.append(Heading(f"Step {done}. {question}", pause=done > 1))
        if done == 1:
            sizes = (
                f"The smallest group has {count(groups.sizes.min(), 'row')} for "
                f"{count(groups.p, 'variable')}."
            )
            dropped = f"{count(groups.dropped_rows, 'row')} with missing values dropped."
            blocks += [Text(f"{sizes} {dropped}" if groups.rows else sizes)]
            blocks += [*cautions(result), *([] if groups.rows else [means_table(result.summary)])]
        if (MANOVA, result.manova) in found and groups.rows:
            blocks.append(means_table(result.summary))
        for analysis, part in found:
            # Where the matrices differ, the classical MANOVA is kept for the report only.
            hidden = analysis is MANOVA and result.welch is not None
            blocks.append(Text(f"{analysis.code}: {analysis.title}", "subheading", on_screen=False))
            blocks += _brief(
                analysis.blocks(part), seen, hidden=hidden, terse=analysis is NORMALITY
            )
        if done == 1:
            blocks.append(_choice_of_p_values(result))
            drawn = [
                *figures.heat_maps(groups),
                *scree_figures(result.pca),
                *principal_plane(result.pca),
            ]
            blocks += [replace(figure, on_screen=False) for figure in drawn if groups.p > 1]
        codes = [_code(*part) for part in found] or [DESCRIPTION.code]
        blocks.append(Text(f"To run this step alone, type: {'; '.join(codes)}", "hint"))
    return [*blocks, Heading(CONCLUSIONS, pause=True), *conclusions(result)]


@dataclass(frozen=True, kw_only=True)
class _Guided(Analysis[Guide]):
    def document(self, result: Guide) -> Document:
        """The methods are those of the steps that were run."""
        used = [analysis for parts in _steps(result).values() for analysis, part in parts if part]
        methods = [analysis.method for analysis in used]
        methods.append(f"The significance level was {result.alpha:g}.")
        if result.resamples:
            methods.append(
                f"Resampled p-values came from {result.resamples:,} resamples, with seed "
                f"{result.seed}."
            )
        cited = [reference for analysis in used for reference in analysis.references]
        return replace(super().document(result), methods=methods, references=cited)


GUIDE = _Guided(
    code="GUIDE",
    command="guide",
    aliases=("g",),
    title="Do these groups differ, and how?",
    help="Checks the data, compares the matrices, then the means by a test that suits them, and "
    "ends with conclusions in plain words.",
    section=Section.START,
    needs=Needs(RowUse.USED),
    options=(
        replace(options.RESAMPLING[0], help="resamples (default: only if the data call for them)"),
        options.RESAMPLING[1],
    ),
    run=guide,
    result=Guide,
    blocks=_blocks,
)
