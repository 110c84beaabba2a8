"""The question of LECT: where are the data? It needs no NumPy, so that it comes at once."""

from pathlib import Path
from typing import NamedTuple

from compcov.data.samples import PREFIX, SAMPLES
from compcov.files import user_path
from compcov.menu.terminal.dialogue import Dialogue, Entry
from compcov.menu.terminal.prompts import Completing
from compcov.names import matches
from compcov.study import journal_files


class Source(NamedTuple):
    """An entry of LECT. For FILE, `typed` is the path if that was the answer."""

    code: str
    typed: str = ""


def is_latest(journal: Path) -> bool:
    return journal_files.journals()[-1:] == [journal]


def ask_source(
    dialogue: Dialogue, resumable: Path | None, *, begun: bool, has_data: bool
) -> Source:
    entries = [
        Entry(
            "FILE",
            "Read a file: CSV, Excel, SPSS, SAS, Stata...",
            "Rows of individuals, or matrices; compcov tells which. You can also type its path "
            "here.",
            ("open",),
        ),
        Entry(
            "SAMPLE",
            "Try one of the sample data sets",
            "The 1989 paper's example is the first.",
            ("samples",),
        ),
        Entry(
            "KEYBOARD",
            "Type or paste rows or matrices",
            "A block copied from a spreadsheet works.",
            ("type", "paste"),
        ),
        Entry(
            "SIMULATE",
            "Draw normal groups at random",
            "Under a model, or from your own means and matrices.",
            ("simulator", "sim"),
        ),
        Entry(
            "PREVIOUS",
            "Take up the data of the previous treatment",
            lacking=None if has_data else "needs earlier data",
        ),
        Entry(
            "JOURNAL", "See, turn off or delete the journals of your runs", aliases=("journals",)
        ),
    ]
    if resumable:
        instead = ", in place of this one" if begun else ""
        entries.append(Entry("RESUME", f"Resume the run that was cut short{instead}"))

    def otherwise(answer: str) -> Source | None:
        if matches(answer, list(SAMPLES)) and not user_path(answer).exists():
            return Source("FILE", PREFIX + answer)
        path = answer.partition(" --")[0]  # reading options may follow it
        return Source("FILE", answer) if set(path) & set("./\\:") else None

    return dialogue.menu(
        "LECT: where are the data?",
        entries,
        lambda entry: Source(entry.code),
        default="RESUME" if resumable and not begun and is_latest(resumable) else "SAMPLE",
        otherwise=otherwise,
        completing=Completing(paths=True),
    )
