"""An analysis's options as words, the same on the command line, in the menus and in journals."""

import argparse
import re
import shlex
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

from compcov.analyses.common.analysis import Analysis, Option
from compcov.analyses.common.data_options import STUDY
from compcov.analyses.common.options import ALPHA, CORRELATIONS
from compcov.errors import CompcovError
from compcov.files import is_windows_path

# A quotation mark opens only at a word's start or after =, since O'Brien may name a folder.
_WORD = re.compile(r"""(?:--[\w-]+=)?(?:"[^"]*"|'[^']*')(?!\S)|(?:\\ |\S)+""")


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
    if switchable:
        return (*analysis.options, CORRELATIONS, ALPHA)
    return (*analysis.options, ALPHA)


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
        if option.repeatable:
            settings["action"] = "append"
        text = option.help.replace("%", "%%")
        parser.add_argument(option.flag, dest=option.name, default=None, help=text, **settings)


def given(options: Sequence[Option], parsed: argparse.Namespace) -> dict[str, Any]:
    values = {option.name: getattr(parsed, option.name) for option in options}
    return {name: value for name, value in values.items() if value is not None}


def parse_options(options: Sequence[Option], words: Sequence[str], command: str) -> dict[str, Any]:
    """Parse options from a menu or a journal. The help of `command` lists them."""
    parser = Parser(prog=f"compcov {command}", add_help=False, allow_abbrev=False)
    add_options(parser, options)
    return given(options, parser.parse_args(joined_negatives(words)))


def parse_words(analysis: Analysis[Any], words: Sequence[str]) -> dict[str, Any]:
    """An analysis's own options, and those on the data."""
    return parse_options((*options_of(analysis), *STUDY), words, analysis.command)


def _with_backslashes_kept(word: re.Match[str]) -> str:
    """A word with a Windows path, quoted for shlex."""
    if not is_windows_path(word[0]):
        return word[0]
    return shlex.quote(re.sub(r"""(?:^|(?<==))(["'])(.*)\1$""", r"\2", word[0]))


def split_words(text: str) -> list[str]:
    """Split text as a shell does, but keep a backslash unless it escapes a space or a sign."""
    try:
        return shlex.split(_WORD.sub(_with_backslashes_kept, text))
    except ValueError as error:
        raise CompcovError("A quotation mark is left open. Close it.") from error
