"""GUIDE."""

from dataclasses import dataclass, replace

from compcov import ways
from compcov.analyses.common import options
from compcov.analyses.common.analysis import Analysis, Needs, Resampling, RowUse, Section
from compcov.analyses.common.report import CONCLUSIONS
from compcov.analyses.guided import methods
from compcov.analyses.guided.conclusions import conclusions
from compcov.analyses.guided.steps import steps
from compcov.analyses.paper.outline import paper
from compcov.analyses.paper.prose import shown_methods
from compcov.guided.plan import guide
from compcov.guided.result import Guide
from compcov.notes import Note, Remedy
from compcov.render.document import Block, Document, Heading, Table, Text
from compcov.render.plots import Figure
from compcov.vocabulary.occasions import likely_kind

_ON_REQUEST = Note("fit", "", Remedy("The tables behind this can be shown", ways.DETAILS))


@dataclass(frozen=True, kw_only=True)
class _Guided(Analysis[Guide]):
    def document(self, result: Guide) -> Document:
        concluded = conclusions(result)
        printed = paper(result, concluded)
        shown = (block for block in printed if isinstance(block, Table | Figure))
        main: list[Block] = [replace(block, on_screen=False) for block in shown]
        return Document(
            f"{self.code}: {self.title}",
            [
                Heading(CONCLUSIONS),
                *concluded,
                Text(_ON_REQUEST, "hint"),
                *steps(result, [*concluded, *main]),
            ],
            methods.methods(result),
            methods.cited(result),
            conclusions=concluded,
            main=main,
            paper=printed,
            paper_references=[work for one in shown_methods(result) for work in one.references],
        )


_OCCASIONS = options.choice(
    "occasions_are",
    "what the occasions are",
    {
        "visits": "Visits: before and after, or several ages",
        "sides": "Sides: left and right",
        "tracings": "Repeated tracings, or raters: the same thing measured again",
        "conditions": "Treatments that each subject had, or the members of matched pairs",
    },
    question="What are the occasions?",
    when=lambda groups, values: groups.occasions is not None and not groups.design.kind,
    terminal_only=True,
)

GUIDE = _Guided(
    code="GUIDE",
    command="guide",
    aliases=("g",),
    title="Do these groups differ, and how?",
    help="Checks the data, compares the means and the variation by tests that suit the study, and "
    "gives conclusions in plain words.",
    section=Section.START,
    needs=Needs(RowUse.ALL_KNOWN, matrices=False, groups_or_occasions=True),
    options=(
        replace(options.RESAMPLING[0], help="resamples (default: only if the data call for them)"),
        replace(options.RESAMPLING[1], help="the seed of the resamples (default: from the data)"),
        replace(
            _OCCASIONS,
            help="visits, sides, tracings or conditions (default: told from their names)",
            suggest=lambda groups: likely_kind(groups.occasions) if groups.occasions else "",
        ),
    ),
    run=guide,
    result=Guide,
    blocks=lambda result: [*conclusions(result)],
    resampling=Resampling.NEVER,
    seeds_itself=True,
    outliers=lambda result: result.outliers.outliers if result.outliers else (),
)
