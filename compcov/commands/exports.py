"""compcov export and compcov prepare: the data themselves, as matrices or as a table."""

import argparse

from compcov.analyses.common.analysis import Needs
from compcov.analyses.common.wording import notes_as_text
from compcov.commands.data import add_data, opened
from compcov.commands.outputs import add_output, check_target, print_document
from compcov.data import writing
from compcov.files import write_whole
from compcov.names import count
from compcov.render import saving
from compcov.render.console import showing_progress
from compcov.render.document import Document, Text
from compcov.study.exporting import notes_on, prepared_table


def add_export(parser: argparse.ArgumentParser) -> None:
    add_data(parser)
    add_output(parser, "the matrix file, .csv")


def run_export(parsed: argparse.Namespace) -> None:
    saving.ending(parsed.output, ("csv",))
    check_target(parsed.output, parsed)
    with showing_progress("Reading"):
        groups = opened(parsed, Needs()).groups(row_budget=0)
    write_whole(parsed.output, writing.matrices_csv(groups), replace=parsed.force)
    print_document(Document("", [Text(f"Saved {parsed.output}.")]), groups)


def add_prepare(parser: argparse.ArgumentParser) -> None:
    add_data(parser)
    parser.add_argument("--long", action="store_true", help="one row for each subject and occasion")
    add_output(parser, "the table, .csv or .xlsx")


def run_prepare(parsed: argparse.Namespace) -> None:
    saving.ending(parsed.output, writing.ROW_ENDINGS)
    check_target(parsed.output, parsed)
    with showing_progress("Preparing"):
        study = opened(parsed, Needs(groups=1, occasions=True)).whole()
        table = prepared_table(study, long=parsed.long)
        writing.save_rows(table, parsed.output, replace=parsed.force)
    size = f"{count(len(table), 'row')}, {count(len(table.columns), 'column')}"
    saved = Text(f"Saved {parsed.output}: {size}.")
    print_document(Document("", [*notes_as_text(notes_on(study)), saved]))
