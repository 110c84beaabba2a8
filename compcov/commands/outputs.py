"""What a command prints and saves."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import TypeVar

from compcov.analyses.common.report import report
from compcov.analyses.common.wording import data_line, notes_as_text
from compcov.data.readers import sources
from compcov.errors import CompcovError
from compcov.files import check_free, user_path
from compcov.names import listing
from compcov.notes import FrontEnd
from compcov.render import saving
from compcov.render.console import open_console, show
from compcov.render.document import Document, Table, Text
from compcov.render.lines import wrap
from compcov.render.plots import Figure
from compcov.render.terminal import lines
from compcov.stats.groups import Groups

Item = TypeVar("Item", Table, Figure)


def add_output(parser: argparse.ArgumentParser, what: str, *, required: bool = True) -> None:
    parser.add_argument(
        "-o", "--output", type=user_path, required=required, metavar="FILE", help=what
    )
    parser.add_argument("--force", action="store_true", help="replace files that exist")


def print_document(document: Document, groups: Groups | None = None) -> None:

    console = open_console()
    if groups is not None:
        # A note that stands beside the verdict is not said twice.
        beside = {block.text for block in document.blocks if isinstance(block, Text)}
        said = [note for note in groups.warnings if note not in beside]
        if document.conclusions:  # they start with the gravest warnings
            said = [note for note in said if note.severity != "doubt"]
        notes = notes_as_text(said)
        about = Document("", [Text(data_line(groups)), *notes])
        show(console, lines(about.worded(FrontEnd.COMMAND), console.width))
    show(console, lines(document.worded(FrontEnd.COMMAND), console.width))


def check_target(path: Path, parsed: argparse.Namespace) -> None:
    others = [getattr(parsed, option, None) for option in ("join", "new", "retraced")]
    sources.check_not_among(path, [*parsed.files, *filter(None, others)])
    check_free(path, parsed.force)


def _pick(items: Sequence[Item], which: str | None, kind: str) -> list[Item]:
    if not items:
        raise CompcovError(f"This analysis has no {kind} to save here. Leave out that option.")
    matching = [
        item
        for number, item in enumerate(items, 1)
        if which is None
        or (which == str(number) if which.isdigit() else which.lower() in item.title.lower())
    ]
    if not matching:
        titles = listing((f"{n} {item.title}" for n, item in enumerate(items, 1)), 30)
        raise CompcovError(f"There is no {kind} '{which}'. Choose from {titles}.")
    return matching


def save_parts(document: Document, groups: Groups, parsed: argparse.Namespace) -> list[str]:
    tables = _pick(document.tables, parsed.table, "table") if parsed.export else []
    figures = _pick(document.figures, parsed.plot, "figure") if parsed.figure else []
    saved = []
    caution = ""
    if tables:
        written = saving.save_tables(tables, parsed.export, replace=parsed.force)
        rest = (
            f" --table picks another of the {len(document.tables)}."
            if written < len(tables)
            else ""
        )
        titles = listing((table.title for table in tables[:written]), 3)
        saved.append(f"Saved {parsed.export}: {titles}.{rest}")
    if figures:
        caution = saving.save_figure(figures[0], parsed.figure, replace=parsed.force)
        rest = f" --plot picks another of the {len(document.figures)}." if figures[1:] else ""
        saved.append(f"Saved {parsed.figure}: {figures[0].title}.{rest}")
    if parsed.output:
        source = listing(Path(file).name for file in parsed.files)
        whole = report(source, [(document, groups)]).worded(FrontEnd.COMMAND)
        caution = saving.save_report(whole, parsed.output, replace=parsed.force) or caution
        saved.append(f"Saved {parsed.output}.")
    return saved + wrap(caution, 80) if caution else saved
