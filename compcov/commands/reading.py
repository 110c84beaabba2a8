"""The flags that say how to read a file."""

import argparse

from compcov.analyses.common.analysis import Option
from compcov.analyses.common.arguments import add_options, given
from compcov.analyses.common.options import whole
from compcov.data.readers.options import ReadOptions, missing_codes

_READING = (
    Option("sheet", "a workbook's sheet; several, or all, make one group each", metavar="NAME"),
    Option("sep", "comma, semicolon, tab, bar, space, or one character", metavar="SEP"),
    Option("decimal", "the decimal mark", metavar="point|comma"),
    Option("encoding", "such as utf-8, cp1252 or mac_roman", metavar="NAME"),
    Option("header", "the line that holds the names; 0 for none", whole, "LINE"),
    Option("skip", "lines to pass over at the top", whole, "N"),
    Option(
        "missing",
        "more codes for a missing value, with , or ; between",
        missing_codes,
        "CODES",
    ),
)


def add_reading(parser: argparse.ArgumentParser) -> None:
    add_options(parser.add_argument_group("reading (each is guessed unless given)"), _READING)


def read_options(parsed: argparse.Namespace) -> ReadOptions:
    return ReadOptions(**given(_READING, parsed))
