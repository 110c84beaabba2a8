"""GUIDE."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from compcov.analyses.common import figures, options, tables
from compcov.analyses.common.analysis import Analysis, Needs, Resampling, RowUse, Section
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
from compcov.notes import Note, Remedy, Way, flag, keyword
from compcov.render.document import Block, Document, Heading, Table, Text
from compcov.render.plots import Figure
from compcov.stats.covariance.leading_subspace import LeadingSubspace
from compcov.stats.result import Result

_MAIN_TABLES = 4  # of each analysis; its later tables are details, which would swell a report
_DEFAULT_ALPHA = 0.05


class _Part(NamedTuple):
    analysis: Analysis[Any]
    result: Result


class _Stage(NamedTuple):
    question: str
    parts: list[_Part]


def _stage(question: str, *planned: tuple[Analysis[Any], Result | None]) -> _Stage:
    parts = [_Part(analysis, result) for analysis, result in planned if result is not None]
    return _Stage(question, parts)


def _stages(result: Guide) -> list[_Stage]:
    """The check of the data, then each later step in which something was run."""
    first = _stage(
        "Are the data sound?", (OUTLIERS, result.outliers), (NORMALITY, result.normality)
    )
    later = [
        _stage(
            "Do the groups vary in the same way?",
            (EQUALITY, result.equality),
            (HIERARCHY, result.hierarchy),
        ),
        _stage(
            "What do they share, and where do they differ?",
            *((LEADING_SUBSPACE, test) for test in result.subspaces),
            (SIMILARITY, result.similarity),
        ),
        _stage(
            "Do the means differ?",
            (WELCH, result.welch),
            (MANOVA, result.manova),
            (MEAN_PAIRS, result.pairs),
        ),
        _stage(
            "In which directions, and on which variables?",
            (DIMENSION, result.dimension),
            (CANONICAL, result.canonical),
            (STEPWISE, result.stepwise),
        ),
    ]
    return [first, *(step for step in later if step.parts)]


def _settings(result: Result) -> dict[str, object]:
    """The keywords that give this result again."""
    settings: dict[str, object] = {}
    if isinstance(result, LeadingSubspace):
        settings["q"] = result.q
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


def _how_to_rerun(step: _Stage) -> Text:
    ways = [_way(part.analysis, _settings(part.result)) for part in step.parts]
    if not ways:
        ways = [_way(DESCRIPTION, {})]
    in_turn = Way(
        command="; ".join(way.command for way in ways),
        menus="; ".join(way.menus for way in ways),
        python="; ".join(way.python for way in ways),
    )
    remedy = Remedy("To run this step alone, type this", in_turn)
    return Text(Note("fit", "", remedy, severity="account"), "hint")


def _brief(blocks: list[Block], seen: set[str], *, hidden: bool, terse: bool) -> list[Block]:
    """On screen, a step shows its first table and its verdicts. A report has its main tables."""
    kept: list[Block] = []
    tables_met = 0
    for block in blocks:
        if isinstance(block, Text):
            if block.role in ("caution", "note") and block.text in seen:
                continue
            seen.add(block.text)
            on_screen = block.role in ("verdict", "caution") and not hidden
            kept.append(replace(block, on_screen=on_screen))
        elif isinstance(block, Table) and tables_met < _MAIN_TABLES:
            tables_met += 1
            if block.preview != tables.PREVIEW:  # not a table of every individual
                on_screen = tables_met == 1 and not (hidden or terse)
                kept.append(replace(block, on_screen=on_screen))
        elif isinstance(block, Figure):
            kept.append(replace(block, on_screen=False))
    return kept


def _choice_of_p_values(result: Guide) -> Text:
    reason = result.reason_to_resample
    if result.resamples:
        why = f"{reason} So" if reason else "As asked,"
        return Text(f"{why} the tests use {result.resamples} resamples, with seed {result.seed}.")
    if reason:
        fact = f"{reason} Classical p-values are used all the same, as asked."
        return Text(Note("assumption", fact), "caution")
    if result.data.rows is None:
        return Text(
            "The groups are large, and matrices cannot show non-normality, so classical p-values "
            "are used."
        )
    return Text("The groups are large enough and look normal, so classical p-values are used.")


def _about_the_data(result: Guide) -> list[Block]:
    groups = result.data
    sizes = (
        f"The smallest group has {count(groups.sizes.min(), 'row')} "
        f"for {count(len(groups.measurements), 'variable')}."
    )
    if groups.rows is None:
        return [Text(sizes), *cautions(result), means_table(result.summary)]
    dropped = f"{count(groups.dropped_rows, 'row')} with missing values dropped."
    return [Text(f"{sizes} {dropped}"), *cautions(result)]


def _overview_figures(result: Guide) -> list[Figure]:
    if result.pca.data.p == 1:
        return []
    drawn = [
        *figures.heat_maps(result.pca.data),
        *scree_figures(result.pca),
        *principal_plane(result.pca),
    ]
    return [replace(figure, on_screen=False) for figure in drawn]


def _findings(result: Guide, step: _Stage, seen: set[str]) -> list[Block]:
    """`seen` holds the sentences of the steps so far, so that a caution is given once."""
    blocks: list[Block] = []
    if result.data.rows and any(part.analysis is MANOVA for part in step.parts):
        blocks.append(means_table(result.summary))
    for analysis, found in step.parts:
        # Where the matrices differ, the classical MANOVA is kept for the report only.
        hidden = analysis is MANOVA and result.welch is not None
        blocks.append(Text(f"{analysis.code}: {analysis.title}", "subheading", on_screen=False))
        blocks += _brief(analysis.blocks(found), seen, hidden=hidden, terse=analysis is NORMALITY)
    return blocks


def _blocks(result: Guide) -> list[Block]:
    first, *later = _stages(result)
    seen: set[str] = set()
    blocks: list[Block] = [
        Heading(f"Step 1. {first.question}"),
        *_about_the_data(result),
        *_findings(result, first, seen),
        _choice_of_p_values(result),
        *_overview_figures(result),
        _how_to_rerun(first),
    ]
    for number, step in enumerate(later, 2):
        blocks.append(Heading(f"Step {number}. {step.question}", pause=True))
        blocks += _findings(result, step, seen)
        blocks.append(_how_to_rerun(step))
    return [*blocks, Heading(CONCLUSIONS, pause=True), *conclusions(result)]


@dataclass(frozen=True, kw_only=True)
class _Guided(Analysis[Guide]):
    def document(self, result: Guide) -> Document:
        """The methods are those of the steps that were run."""
        used = [part.analysis for step in _stages(result) for part in step.parts]
        methods = [analysis.method for analysis in used]
        methods.append(f"The significance level was {result.alpha:g}.")
        if result.resamples:
            methods.append(
                f"Resampled p-values came from {result.resamples:,} resamples, "
                f"with seed {result.seed}."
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
    needs=Needs(RowUse.ALL_KNOWN),
    options=(
        replace(options.RESAMPLING[0], help="resamples (default: only if the data call for them)"),
        options.RESAMPLING[1],
    ),
    run=guide,
    result=Guide,
    blocks=_blocks,
    resampling=Resampling.NEVER,
    outliers=lambda result: result.outliers.outliers if result.outliers else (),
)
