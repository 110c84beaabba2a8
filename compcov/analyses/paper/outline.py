"""The sections of the main part, in their order. Those that do not apply are left out."""

from collections.abc import Sequence
from dataclasses import replace

from compcov.analyses.guided import answers, main_part
from compcov.analyses.guided.conclusions import on_the_means
from compcov.analyses.guided.variation import variation, who_varies_most
from compcov.analyses.paper import prose, raters
from compcov.analyses.paper.figures import figures
from compcov.analyses.paper.main_table import main_tables
from compcov.analyses.paper.participants import at_the_start, who_was_analysed
from compcov.analyses.repeated import agreement, agreement_tables
from compcov.guided.result import Guide
from compcov.notes import Note
from compcov.render.document import Block, Heading, Table, Text
from compcov.stats.covariance.null_distributions.tails import close_call

_MOST_ITEMS = 6  # in the answer


def paper(result: Guide, concluded: Sequence[Text]) -> list[Block]:
    """`concluded` is what the screen shows."""
    if result.question.contrast == "agreement" and result.agreement:
        rest = raters.sections(result, result.agreement)
        return _headed({"The answer": _answer(result, concluded), **rest})
    plain = bool(result.estimates) and not result.data.scale.shapes
    outcomes = [*main_tables(result), *figures(result)] if plain else main_part.measurements(result)
    if result.once:
        outcomes += [
            replace(block, title=f"{block.title}, measured once")
            if isinstance(block, Table)
            else block
            for block in main_tables(result.once)
        ]
    varying = variation(result, codes=False)
    error: list[Block] = []
    if result.agreement:
        error = [
            Text(agreement.sentence(result.agreement)),
            agreement_tables.error_table(result.agreement),
        ]
        error = error if result.agreement.variables else []
    results = prose.results(result)
    sections: dict[str, Sequence[Block]] = {
        "The answer": _answer(result, concluded),
        "Who was analysed": [
            *who_was_analysed(result),
            *at_the_start(result),
        ],
        "The outcomes": outcomes,
        "How the groups vary": [
            Text(" ".join([*varying, *(note.fact for note in _on_variation(result))])),
            *main_part.spread_figure(result),
        ]
        if varying
        else [],
        "The method error": error,
        "Statistical analysis": [Text(prose.statistical_analysis(result))],
        "Results": [Text(results)],
    }
    return _headed(sections)


def _headed(sections: dict[str, Sequence[Block]]) -> list[Block]:
    return [x for title, blocks in sections.items() if blocks for x in (Heading(title), *blocks)]


def _on_variation(result: Guide) -> list[Note]:
    return list(close_call(result.matrices_p_value, result.alpha)) if result.wide else []


def _answer(result: Guide, concluded: Sequence[Text]) -> list[Block]:
    """With every caution, but not what to type about it."""
    mirrored: list[Block] = []  # they spoil the answer, so they come before it
    cautions: list[Block] = []
    for said in (text.text for text in concluded if text.role == "caution"):
        if said not in _on_variation(result):
            among = mirrored if isinstance(said, Note) and said.kind == "mirrored" else cautions
            among.append(Text(said.fact if isinstance(said, Note) else said, "caution"))
    if result.question.contrast == "agreement":
        return [*mirrored, *(text for text in concluded if text.role != "caution"), *cautions]
    first, *others = (text for part in on_the_means(result) for text in _shortened(part))
    blocks = [Text(first.text.partition(". ")[2], "verdict"), *others]  # without its topic
    blocks += map(Text, who_varies_most(result)[:1])
    why = answers.why(result)
    return [*mirrored, *blocks, *[Text(why)] * bool(why), *cautions]


def _shortened(part: list[Text]) -> list[Text]:
    more = [text for text in part if text.role == "item"][_MOST_ITEMS:]
    if not more:
        return part
    place, rest = part.index(more[0]), Text(f"And {len(more)} more, in the table.", "item")
    return [*part[:place], rest, *part[place + len(more) :]]
