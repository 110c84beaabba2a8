"""compcov simulate."""

import argparse
import sys

from compcov.analyses.common.analysis import Option
from compcov.analyses.common.arguments import add_options, given
from compcov.analyses.common.options import real, whole, wholes
from compcov.commands.outputs import add_output
from compcov.data import simulator, writing
from compcov.data.readers import sources
from compcov.data.readers.options import ReadOptions
from compcov.files import check_free, write_whole
from compcov.notes import FrontEnd, worded
from compcov.render.console import showing_progress
from compcov.study.request import Request, load

_OPTIONS = (
    Option("model", f"{simulator.MODELS} (default: E)", metavar="MODEL"),
    Option("like", "take the means and matrices of this file's groups instead", metavar="FILE"),
    Option("group", "that file's grouping column", metavar="COL"),
    Option("sizes", "each group's size (default: 50,50,50, or as in the file)", wholes, "N,N"),
    Option("p", "the number of variables (default: 4)", whole, "P", spelling="--variables"),
    Option("shift", "distance from one mean to the next (default: 0)", real, "D"),
    Option("exact", "give the rows exactly those means and matrices", None),
    Option("rng", "the seed (default: drawn, and shown)", whole, "S", spelling="--seed"),
)


def add_simulate(parser: argparse.ArgumentParser) -> None:
    add_options(parser, _OPTIONS)
    add_output(parser, "the CSV file to write (default: standard output)", required=False)


def run_simulate(parsed: argparse.Namespace) -> None:
    values = given(_OPTIONS, parsed)
    request = Request(values.pop("group", None), guess_group=True)
    if parsed.output:
        sources.check_not_among(parsed.output, [values["like"]] if "like" in values else [])
        check_free(parsed.output, parsed.force)
    with showing_progress("Simulating"):
        if like := values.pop("like", None):
            values["model"] = load(sources.read_parts([like], ReadOptions()), request, 0)
        groups = simulator.simulate(**values)
        content = writing.rows_csv(simulator.as_dataset(groups))
        if parsed.output:
            write_whole(parsed.output, content, replace=parsed.force)
        else:
            sys.stdout.buffer.writelines(content)
    said = [worded(note, FrontEnd.COMMAND) for note in groups.warnings]
    if parsed.output:
        said.append(f"Saved {parsed.output}.")
    print(*said, file=sys.stderr)
