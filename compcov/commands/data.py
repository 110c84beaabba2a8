"""The options on the data, which every command that reads a file takes."""

import argparse
from dataclasses import replace

from compcov.analyses.common import data_options
from compcov.analyses.common.analysis import Needs, Values
from compcov.analyses.common.arguments import add_options, given
from compcov.analyses.common.data_options import READING, STUDY
from compcov.data.readers import sources
from compcov.study.request import Planner, open_study


def add_reading(parser: argparse.ArgumentParser) -> None:
    add_options(parser.add_argument_group("reading (each is guessed unless given)"), READING)


def add_data(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="+",
        metavar="FILE",
        help="rows or matrices; several make one group each; - is standard input",
    )
    add_options(parser.add_argument_group("data"), (*data_options.CHOICES, *data_options.ROLES))
    add_options(parser.add_argument_group("design"), data_options.DESIGN)
    add_options(parser.add_argument_group("preparation, in this order"), data_options.PREPARATION)
    add_reading(parser)


def opened(parsed: argparse.Namespace, needs: Needs, terms: Values | None = None) -> Planner:
    """The study that the command line describes. Its `needs` say what may be guessed.

    `terms` are an analysis's options, whose model may name more columns.
    """
    values = given((*STUDY, *READING), parsed) | dict(terms or {})
    request = data_options.request_of(values, needs)
    request = replace(request, files=tuple(map(str, parsed.files)))
    return open_study(sources.read_parts(parsed.files, request.options), request)
