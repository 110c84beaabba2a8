"""A report: conclusions, data, each analysis, then methods."""

import platform
from collections.abc import Sequence
from datetime import date
from importlib.metadata import version

from compcov.analyses.common import references
from compcov.analyses.common.wording import data_line
from compcov.names import listing
from compcov.render.document import Block, Document, Heading, Text
from compcov.stats.groups import Groups
from compcov.version import __version__

CONCLUSIONS = "Conclusions"


Part = tuple[Document, Groups]


def report(source: str, parts: Sequence[Part]) -> Document:
    """`parts` are the analyses' own Documents, each with the groups that it describes."""
    data: dict[tuple[str, ...], Groups] = {}
    for _, groups in parts:
        data.setdefault(_key(groups), groups)
    conclusions: list[Block] = []
    body: list[Block] = []
    for document, groups in parts:
        which = f" (data {list(data).index(_key(groups)) + 1})" if len(data) > 1 else ""
        found, details = _split(document, which, alone=len(parts) == 1)
        conclusions += found
        body += details
    repeated = (
        note for groups in data.values() for note in groups.warnings if note.kind == "repeated"
    )
    said = {
        block.text for block in conclusions if isinstance(block, Text) and block.role == "caution"
    }
    doubts = (
        []
        if said
        else [Text(note, "caution") for note in dict.fromkeys(repeated) if note.severity == "doubt"]
    )
    cited = {references.ROMAIN, *(work for document, _ in parts for work in document.references)}
    return Document(
        f"How the groups differ: {source}",
        [
            Heading(CONCLUSIONS),
            *doubts,
            *(conclusions or [Text("These analyses describe the data, and test nothing.")]),
            Heading("Data"),
            *_account(list(data.values())),
            *body,
            Heading("Methods"),
            Text(_methods(parts)),
            Heading("References"),
            *(Text(reference, "note") for reference in sorted(cited)),
        ],
    )


def _key(groups: Groups) -> tuple[str, ...]:
    return data_line(groups), *groups.warnings


def _split(document: Document, which: str, *, alone: bool) -> tuple[list[Block], list[Block]]:
    """What goes among the conclusions, and what into the body."""
    blocks = [
        block for block in document.blocks if not (isinstance(block, Text) and block.role == "hint")
    ]
    heading, code = Heading(document.title + which), document.title.partition(":")[0]
    headings = [i for i, block in enumerate(blocks) if isinstance(block, Heading)]
    if not headings:
        verdicts = [
            text if text.role == "item" else Text(f"{code}{which}: {text.text}", "verdict")
            for text in document.verdicts
        ]
        return list(verdicts), [heading, *blocks]
    # An analysis with headings of its own has its conclusions under the last.
    details, found = blocks[: headings[-1]], blocks[headings[-1] + 1 :]
    return (found, details) if alone else ([Text(f"{code}{which}:"), *found], [heading, *details])


def _account(every: Sequence[Groups]) -> list[Block]:
    blocks: list[Block] = []
    for number, groups in enumerate(every, 1):
        line = data_line(groups)
        blocks.append(Text(f"Data {number}. {line}" if len(every) > 1 else line))
        blocks += [Text(warning, "note") for warning in groups.warnings]
        if (
            groups.rows is not None
            and not groups.no_matrices
            and not any(note.kind == "gaps" for note in groups.warnings)
        ):
            blocks.append(Text("No row was dropped for missing values.", "note"))
    return blocks


def _methods(parts: Sequence[Part]) -> str:
    sentences = [sentence for document, _ in parts for sentence in document.methods]
    for _, groups in parts:
        if covariates := [*groups.covariates, *groups.allowed_for]:
            sentences.append(
                f"To allow for {listing(covariates)}, means were compared at equal covariates with "
                "common slopes, and matrices were those of each group's residuals."
            )
    sentences.append(
        f"The analyses were run on {date.today().isoformat()} with compcov {__version__}, which "
        f"follows Romain and Viguier (1989), on Python {platform.python_version()}, NumPy "
        f"{version('numpy')} and SciPy {version('scipy')}."
    )
    return " ".join(dict.fromkeys(sentences))
