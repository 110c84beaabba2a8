"""The main part of a study of raters, methods or tracings, after its answer."""

from collections.abc import Sequence
from dataclasses import replace

from compcov.analyses.common.method_error import rater_names
from compcov.analyses.guided import main_part
from compcov.analyses.paper import prose
from compcov.analyses.repeated import agreement, agreement_tables, figures, kappa
from compcov.guided.result import Guide
from compcov.names import count, least_to_most, listing
from compcov.render.document import Block, Text
from compcov.stats.repeated.agreement import Agreement

_MOST_COUNTED = 3  # outcomes with a table of their labels; the appendix has any more


def sections(result: Guide, found: Agreement) -> dict[str, Sequence[Block]]:
    included = _included(result, found)
    changes = [note for note in result.data.warnings if note.kind in ("preparation", "gaps")]
    return {
        "Who was analysed": [Text(included), *(Text(note.fact, "note") for note in changes)],
        "The agreement": main_part.measurements(result) or _tables_and_figure(found),
        "Statistical analysis": [Text(_statistical_analysis(result, found))],
        "Results": [Text(" ".join([included, *agreement.findings(found)]))],
    }


def _statistical_analysis(result: Guide, found: Agreement) -> str:
    """Agreement has no main outcome and no groups, so neither is spoken of."""
    design = replace(result.data.design, primary=None, allocation=None)
    methods = prose.statistical_analysis(replace(result, data=replace(result.data, design=design)))
    return f"{agreement.design_in_words(found)} {methods}"


def _included(result: Guide, found: Agreement) -> str:
    names, total = rater_names(found.data), int(result.data.sizes.sum())
    sizes = {one.n for one in found.variables} | {one.n for one in found.categories}
    every = listing(names, len(names))
    lead = f"The analysis included {count(total, 'subject')}"
    if sizes <= {total}:
        return f"{lead}, each with readings from {every}."
    span = least_to_most(sizes)
    return f"{lead}. Each outcome was compared on those with readings from {every} (n = {span})."


def _tables_and_figure(found: Agreement) -> list[Block]:
    blocks = agreement_tables.tables_to_read(found)
    if found.categories:
        kappas, *counts = kappa.tables(found)
        blocks += [kappas, *(one for one in counts[:_MOST_COUNTED] if one.on_screen)]
    return [*blocks, *figures.bland_altman(found)[:1]]
