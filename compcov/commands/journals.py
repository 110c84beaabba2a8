"""compcov replay and compcov journals."""

import argparse
import sys

from compcov.analyses.running import replay, report_of
from compcov.commands.outputs import add_output, print_document
from compcov.data.readers import sources
from compcov.errors import CompcovError
from compcov.files import check_free, user_path
from compcov.names import count
from compcov.notes import FrontEnd
from compcov.render import as_json, saving
from compcov.render.console import showing_progress
from compcov.render.lines import printable, wrap
from compcov.study import journal, journal_files


def add_replay(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("journal", metavar="JOURNAL", help="its path, or last for the latest")
    parser.add_argument("--anyway", action="store_true", help="go on if a data file has changed")
    parser.add_argument(
        "--json", action="store_true", help="print a JSON list, one entry an analysis"
    )
    add_output(parser, "also write a report: .docx, .html or .md", required=False)


def run_replay(parsed: argparse.Namespace) -> None:
    path = user_path(parsed.journal)
    if parsed.journal == "last" and not path.exists():
        if not journal_files.journals():
            raise CompcovError("There is no journal yet. A run of the menus writes one.")
        path = journal_files.journals()[-1]
    if parsed.output:
        saving.ending(parsed.output, saving.REPORTS)
        check_free(parsed.output, parsed.force)
    with showing_progress("Replaying"):
        done = list(replay(path, anyway=parsed.anyway))
    for file in (file for replayed, _ in done for file in replayed.changed):
        print(printable(f"{file} has changed since the journal was written."), file=sys.stderr)
    outcomes = [outcome for _, outcome in done if outcome]
    if parsed.output:
        read = [file for replayed, _ in done for file in journal.files_of(replayed.record.step)]
        sources.check_not_among(parsed.output, read)
    if parsed.json:
        entries = [
            {"code": outcome.analysis.code, **as_json.envelope(outcome.result)}
            for outcome in outcomes
        ]
        print(as_json.dumps(entries))
    else:
        for outcome in outcomes:
            print_document(outcome.document, outcome.result.data)
            print()
        print(f"Replayed {count(len(done), 'step')}.")
    if parsed.output:
        document = report_of(outcomes).worded(FrontEnd.COMMAND)
        if caution := saving.save_report(document, parsed.output, replace=parsed.force):
            print(*wrap(caution, 80), sep="\n", file=sys.stderr)


def add_journals(parser: argparse.ArgumentParser) -> None:
    switches = parser.add_mutually_exclusive_group()
    switches.add_argument("--off", action="store_true", help="stop keeping journals")
    switches.add_argument("--on", action="store_true", help="keep them again")
    parser.add_argument("--delete", action="store_true", help="delete them all")


def run_journals(parsed: argparse.Namespace) -> None:
    if parsed.on or parsed.off:
        journal_files.switch(parsed.on)
    if parsed.delete:
        print(f"Deleted {count(journal_files.delete_all(), 'journal')}.")
    print(journal_files.status(), *journal_files.journals(), sep="\n")
