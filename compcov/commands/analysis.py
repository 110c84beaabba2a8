"""The command of any analysis, and the two that write a report or the matrices."""

import argparse
import math
import sys
from typing import Any

from compcov.analyses.common.analysis import Analysis, RowUse
from compcov.analyses.common.arguments import add_options, given, options_of, perform
from compcov.analyses.guided.guide import GUIDE
from compcov.commands.outputs import add_output, check_target, print_document, save_parts
from compcov.commands.reading import add_reading, read_options
from compcov.data import writing
from compcov.data.readers import sources
from compcov.errors import CompcovError
from compcov.files import user_path, write_whole
from compcov.render import as_json, saving
from compcov.render.console import showing_progress
from compcov.render.document import Document, Heading, Text
from compcov.stats.groups import Groups
from compcov.study.request import Request, load

ROW_BUDGET = 25_000_000  # values kept for scores and plots; past that, a file is only summarised


def add_data(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="+",
        metavar="FILE",
        help="rows or matrices; several make one group each; - is standard input",
    )
    data = parser.add_argument_group("data")
    data.add_argument("--group", metavar="COL[,COL]", help="the column that tells the groups apart")
    data.add_argument(
        "--vars",
        metavar="A,B",
        help="names, numbers, ranges or 'all but ...' (default: all numeric)",
    )
    data.add_argument("--only", metavar="G1,G2", help="keep only these groups")
    add_reading(parser)


def add_analysis(parser: argparse.ArgumentParser, analysis: Analysis[Any]) -> None:
    add_options(parser, options_of(analysis))
    add_data(parser)
    output = parser.add_argument_group("output")
    output.add_argument("--json", action="store_true", help="print JSON, at full precision")
    output.add_argument(
        "--export", type=user_path, metavar="FILE", help="save tables as .csv, .xlsx or .tex"
    )
    output.add_argument(
        "--table", metavar="WHICH", help="which: its number, or a word of its title"
    )
    output.add_argument(
        "--figure", type=user_path, metavar="FILE", help="save a figure as .png, .svg or .pdf"
    )
    output.add_argument("--plot", metavar="WHICH", help="which: its number, or a word of its title")
    add_output(parser, "write this analysis as a report, .html or .md", required=False)


def load_groups(
    parsed: argparse.Namespace, *, grouped: bool, budget: float, **model: Any
) -> Groups:
    request = Request(parsed.group, parsed.vars, parsed.only, guess_group=grouped, **model)
    return load(sources.read_parts(parsed.files, read_options(parsed)), request, budget)


def run_analysis(
    analysis: Analysis[Any], parsed: argparse.Namespace, *, quiet: bool = False
) -> None:

    values = given(options_of(analysis), parsed)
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
    rows = analysis.needs.rows
    budget: float = 0 if rows is RowUse.UNUSED else ROW_BUDGET
    if (
        rows is RowUse.NEEDED
        or values.get("resamples")
        or values.get("corr")
        or (budget and (parsed.export or analysis is GUIDE or analysis.takes("rule")))
    ):
        budget = math.inf
    model = {name: values.get(name) for name in ("model", "covariates")}
    with showing_progress(f"Running {analysis.code}"):
        groups = load_groups(
            parsed,
            grouped=analysis.needs.groups > 1 or analysis.needs.means,
            budget=budget,
            **model,
        )
        result = perform(analysis, groups, values)
        wanted = not parsed.json or parsed.output or parsed.export or parsed.figure
        document = analysis.document(result) if wanted else Document("", [])
        saved = save_parts(document, result.data, parsed)
    if parsed.json:
        print(as_json.dumps(as_json.envelope(result)))
    elif quiet:
        print_document(Document("", _conclusions(document)), result.data)
    else:
        print_document(document, result.data)
    for line in saved:
        print(line, file=sys.stderr if parsed.json else sys.stdout)


def _conclusions(document: Document) -> list[Text]:
    blocks = list(document.blocks)
    start = max(i for i, block in enumerate(blocks) if isinstance(block, Heading))
    return [block for block in blocks[start:] if isinstance(block, Text)]


def add_report(parser: argparse.ArgumentParser) -> None:
    add_options(parser, options_of(GUIDE))
    add_data(parser)
    add_output(parser, "the report: .html, or .md with a folder of figures")
    parser.add_argument("--json", action="store_true", help="print the analysis as JSON too")
    parser.set_defaults(export=None, figure=None, table=None, plot=None)


def run_report(parsed: argparse.Namespace) -> None:
    run_analysis(GUIDE, parsed, quiet=True)


def add_export(parser: argparse.ArgumentParser) -> None:
    add_data(parser)
    add_output(parser, "the matrix file, .csv")


def run_export(parsed: argparse.Namespace) -> None:

    saving.ending(parsed.output, ("csv",))
    check_target(parsed.output, parsed)
    with showing_progress("Reading"):
        groups = load_groups(parsed, grouped=True, budget=0)
    write_whole(parsed.output, writing.matrices_csv(groups), replace=parsed.force)
    print_document(Document("", [Text(f"Saved {parsed.output}.")]), groups)
