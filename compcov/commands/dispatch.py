"""Finding the command that the words name, and the general help."""

import argparse
from collections.abc import Callable
from difflib import get_close_matches
from functools import partial
from pathlib import Path
from typing import NamedTuple

from compcov.analyses.catalogue import ANALYSES, by_word
from compcov.analyses.common.analysis import Section
from compcov.analyses.common.arguments import Parser, joined_negatives
from compcov.commands import analysis, journals, simulate
from compcov.commands.reading import add_reading, read_options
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
        "Save the groups' sizes, means and matrices", analysis.add_export, analysis.run_export
    ),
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
        own.command: Command(
            f"{own.title} {own.help}",
            partial(analysis.add_analysis, analysis=own),
            partial(analysis.run_analysis, own),
        )
        for own in ANALYSES
    } | _OTHERS


def general_help() -> str:
    lines = [_USAGE]
    for section in Section:
        own = [f"  {a.command:<12} {a.title}" for a in ANALYSES if a.section is section]
        lines += [section.value, *own, ""]
    lines += ["Files", *(f"  {name:<12} {own.title}" for name, own in _OTHERS.items()), ""]
    return "\n".join([*lines, _EXAMPLES])


def dispatch(words: list[str]) -> None:
    known = commands()
    if words[0] in ("-h", "--help", "help") or words in (["test", "-h"], ["test", "--help"]):
        print(general_help())
        return
    name, rest = words[0].lower(), words[1:]
    if name == "test":
        named = by_word(rest[0]) if rest else None
        if named is None or not named.command.startswith("test "):
            tests = listing(own[5:] for own in known if own.startswith("test "))
            raise CompcovError(
                f"Name a test after 'test': {tests}. For example: compcov test e FILE"
            )
        name, rest = named.command, rest[1:]
    elif name not in known and rest and (named := by_word(name)):
        name = named.command
    if name not in known:
        _open_menus(words, list(known))
        return
    parser = Parser(prog=f"compcov {name}", description=known[name].title, allow_abbrev=False)
    known[name].add(parser)
    known[name].run(parser.parse_intermixed_args(joined_negatives(rest)))


def _open_menus(words: list[str], names: list[str]) -> None:
    if words[0].replace("_", "").isalnum() and not Path(words[0]).exists():
        near = get_close_matches(words[0].lower(), [*names, "test"], 1)
        hint = f" Did you mean {near[0]}?" if near else ""
        raise CompcovError(f"'{words[0]}' is no command and no file.{hint} See compcov --help.")
    from compcov.menu.run import run
    from compcov.menu.session import Session

    parser = Parser(prog="compcov", description="Open the menus on a file.", allow_abbrev=False)
    parser.add_argument("files", nargs="+", metavar="FILE")
    add_reading(parser)
    parsed = parser.parse_intermixed_args(joined_negatives(words))
    run(Session(), parsed.files, read_options(parsed))
