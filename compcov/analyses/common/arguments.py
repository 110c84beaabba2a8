"""An analysis's options as words, the same on the command line, in the menus and in journals."""

import argparse
import re
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

from numpy.linalg import LinAlgError

from compcov.analyses.common.analysis import Analysis, Option, Values
from compcov.analyses.common.options import ALPHA, CORRELATIONS
from compcov.errors import CompcovError, DegenerateError
from compcov.notes import Note
from compcov.stats.advice import RESAMPLES
from compcov.stats.groups import Groups
from compcov.stats.result import Result


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise CompcovError(
            f"{message[0].upper()}{message[1:].rstrip('.')}. See {self.prog} --help."
        )


def joined_negatives(words: Sequence[str]) -> list[str]:
    """`--contrast -1,1` as `--contrast=-1,1`, since argparse would take the value for a flag."""
    joined: list[str] = []
    for word in words:
        if joined and re.match(r"-\.?\d", word) and re.fullmatch(r"--[a-z-]+", joined[-1]):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def options_of(analysis: Analysis[Any]) -> tuple[Option, ...]:
    switchable = analysis.needs.correlations and not analysis.takes("correlation")
    return (*analysis.options, *([CORRELATIONS] if switchable else []), ALPHA)


def _checked(parse: Callable[[str], Any]) -> Callable[[str], Any]:
    def convert(text: str) -> Any:
        try:
            return parse(text)
        except CompcovError as error:
            raise argparse.ArgumentTypeError(str(error)) from error

    return convert


def add_options(parser: "argparse._ActionsContainer", options: Sequence[Option]) -> None:
    for option in options:
        settings: dict[str, Any] = {"action": "store_true"}
        if option.parse:
            shown = option.metavar or "|".join(option.choices or ()) or None
            settings = {"type": _checked(option.parse), "metavar": shown}
        text = option.help.replace("%", "%%")
        parser.add_argument(option.flag, dest=option.name, default=None, help=text, **settings)


def given(options: Sequence[Option], parsed: argparse.Namespace) -> dict[str, Any]:
    values = {option.name: getattr(parsed, option.name) for option in options}
    return {name: value for name, value in values.items() if value is not None}


def parse_words(analysis: Analysis[Any], words: Sequence[str]) -> dict[str, Any]:
    """For the menus and journals, where `--only` is the one option on the data."""
    options = (*options_of(analysis), Option("only", "the groups to keep"))
    parser = Parser(prog=f"compcov {analysis.command}", add_help=False, allow_abbrev=False)
    add_options(parser, options)
    return given(options, parser.parse_args(joined_negatives(words)))


def perform(analysis: Analysis[Any], groups: Groups, values: Values) -> Result:
    options = dict(values)
    if "only" in options:
        groups = groups.select(groups=options.pop("only"))
    if options.pop(CORRELATIONS.name, False) and not groups.standardized:
        groups = groups.to_correlations()
    if groups.standardized and analysis.takes("resamples"):
        options.setdefault("resamples", RESAMPLES)
    try:
        result: Result = analysis.run(groups, **options)
    except DegenerateError as error:
        # A group is often small because its label was misspelt, or its rows were incomplete.
        if error.group:
            notes = [note for note in groups.warnings if isinstance(note, Note)]
            error.causes = tuple(note for note in notes if note.kind in ("labels", "gaps"))
        raise
    except LinAlgError as error:
        raise CompcovError(
            f"{analysis.code} met a matrix too close to singular to work with. Leave out a "
            "redundant variable, or put the variables in similar units."
        ) from error
    return result
