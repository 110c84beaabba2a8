"""Finding the command that the words name, and the general help."""

import argparse
from collections.abc import Callable
from difflib import get_close_matches
from functools import partial
from pathlib import Path
from typing import NamedTuple

from compcov.analyses.catalogue import ANALYSES, by_word
from compcov.analyses.common.analysis import Section
from compcov.analyses.common.arguments import Parser, given, joined_negatives
from compcov.analyses.common.data_options import READING, read_options
from compcov.commands import analysis, exports, journals, simulate
from compcov.commands.data import add_reading
from compcov.data.readers.options import ReadOptions
from compcov.errors import CompcovError
from compcov.names import listing


class Command(NamedTuple):
    title: str
    add: Callable[[argparse.ArgumentParser], None]
    run: Callable[[argparse.Namespace], None]


_OTHERS = {
    "report": Command(
        "Write the guided analysis as a report", analysis.add_report, analysis.run_report
    ),
    "export": Command(
        "Save the groups' sizes, means and matrices", exports.add_export, exports.run_export
    ),
    "prepare": Command("Save the prepared table", exports.add_prepare, exports.run_prepare),
    "simulate": Command(
        "Write normal groups drawn at random", simulate.add_simulate, simulate.run_simulate
    ),
    "replay": Command("Run a journal of the menus again", journals.add_replay, journals.run_replay),
    "journals": Command(
        "List, turn off or delete the journals", journals.add_journals, journals.run_journals
    ),
}
_USAGE = """\
usage: compcov [FILE]                  open the menus
       compcov COMMAND FILE [options]  run one analysis
       compcov COMMAND --help          list its options
       compcov --version
"""
_EXAMPLES = """\
Examples (sample:NAME stands for a bundled file):
  compcov guide sample:orthodontic
  compcov report sample:iris --group species -o iris.html
  compcov test e sample:iris --group species --resamples 999 --seed 1
  compcov manova sample:two_factors --model "f1*f2" --json"""


def commands() -> dict[str, Command]:
    return {
        entry.command: Command(
            f"{entry.title} {entry.help}",
            partial(analysis.add_analysis, analysis=entry),
            partial(analysis.run_analysis, entry),
        )
        for entry in ANALYSES
    } | _OTHERS


def general_help() -> str:
    lines = [_USAGE]
    for section in Section:
        entries = [entry for entry in ANALYSES if entry.section is section]
        lines += [section.value, *(f"  {entry.command:<12} {entry.title}" for entry in entries), ""]
    lines += ["Files", *(f"  {name:<12} {other.title}" for name, other in _OTHERS.items()), ""]
    return "\n".join([*lines, _EXAMPLES])


def dispatch(words: list[str]) -> tuple[list[str], ReadOptions] | None:
    """Run the command. If the words name files instead, return them, for the menus to open."""
    known = commands()
    if words[0] in ("-h", "--help", "help") or words in (["test", "-h"], ["test", "--help"]):
        print(general_help())
        return None
    name, rest = words[0].lower(), words[1:]
    if name == "test":
        named = by_word(rest[0]) if rest else None
        if named is None or not named.command.startswith("test "):
            tests = listing(command[5:] for command in known if command.startswith("test "))
            raise CompcovError(
                f"Name a test after 'test': {tests}. For example: compcov test e FILE"
            )
        name, rest = named.command, rest[1:]
    elif name not in known and rest and (named := by_word(name)):
        name = named.command
    if name not in known:
        return _files(words, list(known))
    parser = Parser(prog=f"compcov {name}", description=known[name].title, allow_abbrev=False)
    known[name].add(parser)
    known[name].run(parser.parse_intermixed_args(joined_negatives(rest)))
    return None


def _files(words: list[str], names: list[str]) -> tuple[list[str], ReadOptions]:
    if words[0].replace("_", "").isalnum() and not Path(words[0]).exists():
        near = get_close_matches(words[0].lower(), [*names, "test"], 1)
        hint = f" Did you mean {near[0]}?" if near else ""
        raise CompcovError(f"'{words[0]}' is no command and no file.{hint} See compcov --help.")
    parser = Parser(prog="compcov", description="Open the menus on a file.", allow_abbrev=False)
    parser.add_argument("files", nargs="+", metavar="FILE")
    add_reading(parser)
    parsed = parser.parse_intermixed_args(joined_negatives(words))
    return parsed.files, read_options(given(READING, parsed))
