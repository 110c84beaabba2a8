"""A report: the guide's paper with an appendix; or else conclusions, the study and methods."""

import platform
import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from compcov.analyses.common.method_error import rater_names
from compcov.analyses.common.wording import data_line
from compcov.data import samples
from compcov.guided.question import kind_of_occasions
from compcov.methods import references
from compcov.names import count, listing
from compcov.notes import Note
from compcov.render.document import APPENDIX, Block, Document, Heading, Table, Text
from compcov.render.numbers import with_short_p
from compcov.render.plots import Figure
from compcov.stats.groups import Groups
from compcov.version import __version__

CONCLUSIONS = "Conclusions"

# A report's reader does not know the menus' codes. The number in brackets fills the gap.
_MODELS = {
    "E": "equal matrices",
    "P": "proportional matrices",
    "DST": "all axes common",
    "DSP": "common axes: {}",
    "ESP_S": "a common leading subspace of dimension {}",
    "WELCH": "equal means",
    "MANOVA": "equal means (MANOVA)",
}
_CODE = re.compile(rf"({'|'.join(_MODELS)})(?:\((\d+)\))?(?=$|, )")
_COLUMNS_OF_CODES = ("model", "test")
_MOST_IN_TITLE = 4  # raters

Part = tuple[Document, Groups]


def report(source: str, parts: Sequence[Part]) -> Document:
    """`parts` are the analyses' own Documents, each with the groups that it describes."""
    data = {_key(groups): groups for _, groups in reversed(parts)}
    every = [data[key] for key in dict.fromkeys(_key(groups) for _, groups in parts)]
    names = _names(every)
    guided = next((document for document, _ in parts if document.paper), None)
    conclusions: list[Block] = []
    details: list[Block] = []
    for document, groups in parts:
        title = _title(document) + names[_key(groups)]
        findings = list(document.conclusions or document.verdicts)
        if document is guided:
            own = _details(document, own_main=False)
            details += [block for block in own if not isinstance(block, Figure)]
            continue
        if findings and len(parts) > 1:
            conclusions.append(Text(title, "subheading"))
        conclusions += findings
        details.append(Text(title, "subheading") if guided else Heading(title))
        details += _details(document, own_main=True)
    cited = {references.ROMAIN, *(work for document, _ in parts for work in document.references)}
    works: list[Block] = [
        Heading("References"),
        *(Text(reference, "note") for reference in sorted(cited)),
    ]
    blocks: list[Block]
    if guided:
        told = {block.text for block in guided.paper if isinstance(block, Text)}
        in_paper = {references.ROMAIN, *guided.paper_references}
        account = _account(every, list(guided.conclusions))
        blocks = [
            *[Text("These data are simulated.")] * samples.is_simulated(source),
            *guided.paper,
            *[Heading("Other analyses")] * bool(conclusions),
            *conclusions,
            Heading("References"),
            *(Text(reference, "note") for reference in sorted(in_paper)),
            Heading(APPENDIX),
            Text("How the data were read", "subheading"),
            *(block for block in account if getattr(block, "text", "") not in told),
            Text("Methods of the appendix", "subheading"),
            Text(_methods(parts)),
            *(Text(reference, "note") for reference in sorted(cited - in_paper)),
            *details,
        ]
    else:
        blocks = [
            Heading(CONCLUSIONS),
            *_first_warnings(every),
            *(conclusions or [Text("These analyses describe the data, and test nothing.")]),
            Heading("The study"),
            *[Text("These data are simulated.")] * samples.is_simulated(source),
            *_account(every, conclusions),
            *details,
            Heading("Methods"),
            Text(_methods(parts)),
            *works,
        ]
    return Document(f"{_subject(every)}: {source}", [_as_printed(block) for block in blocks])


def _subject(every: Sequence[Groups]) -> str:
    raters = {
        listing(rater_names(groups), _MOST_IN_TITLE) if _of_raters(groups) else ""
        for groups in every
    }
    if len(raters) == 1 and all(raters):
        return f"Agreement between {raters.pop()}"
    repeated = all(groups.k == 1 and groups.occasions for groups in every)
    return "How the occasions differ" if repeated else "How the groups differ"


def _of_raters(groups: Groups) -> bool:
    return groups.occasions is not None and kind_of_occasions(groups, None) == "tracings"


def _title(document: Document) -> str:
    """The document's title, without its menu code."""
    return document.title.partition(": ")[2] or document.title


def _details(document: Document, *, own_main: bool) -> list[Block]:
    """Hints stay out of a report, and conclusions stand once."""
    blocks = [*(document.main if own_main else ()), *document.blocks]
    return [
        block
        for block in blocks
        if not (isinstance(block, Text) and block.role == "hint")
        and not (
            document.conclusions and (block in document.conclusions or isinstance(block, Heading))
        )
    ]


def _as_printed(block: Block) -> Block:
    """P-values as journals give them. What to type is kept only for the gravest warnings."""
    if isinstance(block, Text):
        text = block.text
        if isinstance(text, Note) and text.severity == "doubt":
            return block
        return replace(block, text=with_short_p(text.fact if isinstance(text, Note) else text))
    if not isinstance(block, Table):
        return block
    columns = [
        replace(column, kind="short p") if column.kind == "p" else column
        for column in block.columns
    ]
    title, model = block.title, block.title.removeprefix("Test of ")
    tests_a_model = model != title and _CODE.match(model)
    if tests_a_model:
        title = f"Test of {_in_words(model)}"
    if tests_a_model or (columns[0].name in _COLUMNS_OF_CODES and "p" in _kinds(block)):
        columns[0] = replace(columns[0], values=[_in_words(cell) for cell in columns[0].values])
    return replace(block, title=title, columns=columns)


def _kinds(table: Table) -> set[str]:
    return {column.kind for column in table.columns}


def _in_words(cell: object) -> object:
    code = _CODE.match(cell) if isinstance(cell, str) else None
    if code is None or ("{}" in _MODELS[code[1]]) != bool(code[2]):
        return cell
    return _MODELS[code[1]].format(code[2]) + code.string[code.end() :]


def _key(groups: Groups) -> tuple[str, ...]:
    return data_line(groups), *groups.warnings


def _names(every: Sequence[Groups]) -> dict[tuple[str, ...], str]:
    """What tells one set of groups from the others, in brackets."""
    facets = [
        [
            f"by {listing(groups.factors)}",
            listing(groups.names, 3),
            count(int(groups.sizes.sum()), "individual"),
            count(len(groups.measurements), "variable"),
            f"allowing for {listing([*groups.covariates, *groups.allowed_for]) or 'nothing'}",
            "correlations" if groups.standardized else "covariances",
            listing(groups.measurements, 3),
        ]
        for groups in every
    ]
    telling = [j for j, column in enumerate(zip(*facets, strict=True)) if len(set(column)) > 1][:2]
    return {
        _key(groups): f" ({'; '.join(words[j] for j in telling)})" if telling else ""
        for groups, words in zip(every, facets, strict=True)
    }


def _first_warnings(every: Sequence[Groups]) -> list[Block]:
    notes = (note for groups in every for note in groups.warnings)
    warnings = (
        note for note in notes if note.kind in ("repeated", "mirrored") and note.severity == "doubt"
    )
    return [Text(note, "caution") for note in dict.fromkeys(warnings)]


def _account(every: Sequence[Groups], said: list[Block]) -> list[Block]:
    blocks: list[Block] = []
    told = {getattr(block.text, "column", None) for block in said if isinstance(block, Text)}
    for groups in every:
        blocks.append(Text(data_line(groups)))
        # The remedies are for whoever runs the program, and not for a report's reader.
        notes = [
            note
            for note in groups.warnings
            if note.severity != "doubt" or note.column not in told - {None}
        ]
        blocks += [Text(note.fact, "note") for note in notes]
        whole = groups.rows is not None and not np.isnan(groups.rows.values).any()
        if whole and not any(note.kind == "gaps" for note in groups.warnings):
            blocks.append(
                Text(
                    "No other row was dropped."
                    if _left_out(groups)
                    else "No row was dropped for missing values.",
                    "note",
                )
            )
    return list(dict.fromkeys(blocks))


def _left_out(groups: Groups) -> bool:
    return any(
        note.kind == "preparation" and note.severity == "caution" for note in groups.warnings
    )


def _methods(parts: Sequence[Part]) -> str:
    sentences = [sentence for document, _ in parts for sentence in document.methods]
    for _, groups in parts:
        if covariates := [*groups.covariates, *groups.allowed_for]:
            sentences.append(
                f"To allow for {listing(covariates)}, means were compared at equal covariates with "
                "common slopes, and matrices were those of each group's residuals."
            )
        if groups.dropped_rows and not groups.no_matrices:
            sentences.append("Individuals with a missing value were left out.")
        if any(note.kind == "preparation" for note in groups.warnings):
            sentences.append("Corrections and other preparation are listed above.")
    import scipy  # here, since a command that writes no report starts sooner without it

    sentences.append(
        f"The analyses were run on {date.today().isoformat()} with compcov {__version__}, which "
        f"follows Romain and Viguier (1989), on Python {platform.python_version()}, NumPy "
        f"{np.__version__} and SciPy {scipy.__version__}."
    )
    return " ".join(dict.fromkeys(sentences))
