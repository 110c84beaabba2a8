"""The command of any analysis, and the one that writes the guided analysis as a report."""

import argparse
import sys
from dataclasses import replace
from math import inf
from typing import Any

from compcov import ways
from compcov.analyses.common.analysis import Analysis, RowUse, Values
from compcov.analyses.common.arguments import add_options, given, options_of
from compcov.analyses.guided.guide import GUIDE
from compcov.analyses.running import perform
from compcov.commands.data import add_data, opened
from compcov.commands.outputs import add_output, check_target, print_document, save_parts
from compcov.errors import CompcovError
from compcov.files import user_path
from compcov.render import as_json, saving
from compcov.render.console import showing_progress
from compcov.render.document import Document

ROW_BUDGET = 25_000_000  # values kept for scores and plots; past that, a file is only summarised
RESAMPLING_BUDGET = 1_000_000  # with more values, resampling is too slow to do unasked


def add_analysis(parser: argparse.ArgumentParser, analysis: Analysis[Any]) -> None:
    add_options(parser, options_of(analysis))
    add_data(parser)
    which = "which: its number, or a word of its title"
    output = parser.add_argument_group("output")
    output.add_argument("--json", action="store_true", help="print JSON, at full precision")
    output.add_argument("--details", action="store_true", help="print the steps and matrices too")
    output.add_argument(
        "--export", type=user_path, metavar="FILE", help="save tables as .csv, .xlsx or .tex"
    )
    output.add_argument("--table", metavar="WHICH", help=which)
    output.add_argument(
        "--figure", type=user_path, metavar="FILE", help="save a figure as .png, .svg or .pdf"
    )
    output.add_argument("--plot", metavar="WHICH", help=which)
    add_output(parser, "write this analysis as a report: .docx, .html or .md", required=False)


def _check_outputs(parsed: argparse.Namespace) -> None:
    """Check the output paths before the analysis runs, so that no work is lost."""
    for path, endings in (
        (parsed.output, saving.REPORTS),
        (parsed.export, saving.TABLES),
        (parsed.figure, saving.FIGURES),
    ):
        if path:
            saving.ending(path, endings)
            check_target(path, parsed)
    if (parsed.table and not parsed.export) or (parsed.plot and not parsed.figure):
        raise CompcovError(
            "--table goes with --export FILE, and --plot with --figure FILE. Add it."
        )


def _row_budget(analysis: Analysis[Any], values: Values, *, exported: bool) -> float:
    use = analysis.needs.rows
    if use in (RowUse.NEEDED, RowUse.ALL_KNOWN) or values.get("resamples") or values.get("corr"):
        return inf
    if use is RowUse.UNUSED:
        return RESAMPLING_BUDGET if analysis.unasked and "resamples" not in values else 0
    return inf if exported else ROW_BUDGET


def run_analysis(
    analysis: Analysis[Any], parsed: argparse.Namespace, *, quiet: bool = False
) -> None:
    values = given(options_of(analysis), parsed)
    _check_outputs(parsed)
    with showing_progress(f"Running {analysis.code}"):
        needs = replace(analysis.needs, groups=1, means=False) if "against" in values else None
        planner = opened(parsed, needs or analysis.needs, values)
        groups = planner.groups(_row_budget(analysis, values, exported=bool(parsed.export)))
        result = perform(analysis, planner.study, groups, values)
        wanted = not parsed.json or parsed.output or parsed.export or parsed.figure
        document = analysis.document(result) if wanted else Document("", [])
        saved = save_parts(document, result.data, parsed)
    if parsed.json:
        print(as_json.dumps(as_json.envelope(result)))
    elif quiet:
        print_document(
            Document("", document.conclusions, conclusions=document.conclusions), result.data
        )
    elif parsed.details:
        print_document(document.without_hint(ways.DETAILS), result.data)
        print_document(document.details())
    else:
        print_document(document, result.data)
    for line in saved:
        print(line, file=sys.stderr if parsed.json else sys.stdout)


def add_report(parser: argparse.ArgumentParser) -> None:
    add_options(parser, options_of(GUIDE))
    add_data(parser)
    add_output(parser, "the report: .docx, .html, or .md with a folder of figures")
    parser.add_argument("--json", action="store_true", help="print the analysis as JSON too")
    parser.set_defaults(export=None, figure=None, table=None, plot=None)


def run_report(parsed: argparse.Namespace) -> None:
    run_analysis(GUIDE, parsed, quiet=True)
