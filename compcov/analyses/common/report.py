"""A report: conclusions, data, each analysis, then methods."""

import platform
from collections.abc import Sequence
from datetime import date
from importlib.metadata import version

from compcov.analyses.common import references
from compcov.analyses.common.wording import data_line
from compcov.render.document import Block, Document, Heading, Text
from compcov.stats.groups import Groups
from compcov.version import __version__

CONCLUSIONS = "Conclusions"


def report(source: str, parts: Sequence[tuple[Document, Groups]]) -> Document:
    """`parts` are the analyses' own Documents, each with the groups that it describes."""
    conclusions: list[Block] = []
    body: list[Block] = []
    data: dict[tuple[str, ...], Groups] = {}
    for _, groups in parts:
        data.setdefault((data_line(groups), *groups.warnings), groups)
    for document, groups in parts:
        blocks = [b for b in document.blocks if not (isinstance(b, Text) and b.role == "hint")]
        number = list(data).index((data_line(groups), *groups.warnings)) + 1
        closing = next(
            (i for i, b in enumerate(blocks) if isinstance(b, Heading) and b.text == CONCLUSIONS),
            None,
        )
        which = f" (data {number})" if len(data) > 1 else ""
        if closing is None:
            lead = f"{document.title.partition(':')[0]}{which}: "
            conclusions += [Text(lead + text.text, "verdict") for text in document.verdicts]
            body += [Heading(document.title + which), *blocks]
        else:  # the guide, which has conclusions and headings of its own
            conclusions += [
                *([Text(f"GUIDE{which}:")] if len(parts) > 1 else []),
                *blocks[closing + 1 :],
            ]
            body += [
                *([Heading(document.title + which)] if len(parts) > 1 else []),
                *blocks[:closing],
            ]
    described: list[Block] = []
    for number, ((line, *warnings), groups) in enumerate(data.items(), 1):
        described.append(Text(f"Data {number}. {line}" if len(data) > 1 else line))
        described += [Text(warning, "note") for warning in warnings]
        if not groups.dropped_rows and groups.rows is not None:
            described.append(Text("No row was dropped for missing values.", "note"))
    methods = dict.fromkeys(sentence for document, _ in parts for sentence in document.methods)
    cited = {references.ROMAIN, *(own for document, _ in parts for own in document.references)}
    software = (
        f"The analyses were run on {date.today().isoformat()} with compcov {__version__}, which "
        f"follows Romain and Viguier (1989), on Python {platform.python_version()}, NumPy "
        f"{version('numpy')} and SciPy {version('scipy')}."
    )
    return Document(
        f"How the groups differ: {source}",
        [
            Heading(CONCLUSIONS),
            *(conclusions or [Text("These analyses describe the data, and test nothing.")]),
            Heading("Data"),
            *described,
            *body,
            Heading("Methods"),
            Text(" ".join([*methods, software])),
            Heading("References"),
            *(Text(reference, "note") for reference in sorted(cited)),
        ],
    )
