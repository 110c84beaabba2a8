"""LECT: where the data come from."""

from collections.abc import Callable
from functools import partial

from compcov.data.samples import PREFIX, SAMPLES
from compcov.files import user_path
from compcov.menu.session import Session
from compcov.menu.terminal.dialogue import Action, Entry
from compcov.menu.terminal.prompts import Completing
from compcov.names import matches


def lect(session: Session) -> str:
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
            lacking=None if session.state.name else "needs earlier data",
        ),
        Entry(
            "JOURNAL", "See, turn off or delete the journals of your runs", aliases=("journals",)
        ),
    ]
    if resumable := bool(session.resumable and not session.steps):
        entries.append(Entry("RESUME", "Resume the run that was cut short"))
    elif session.resumable:
        entries.append(Entry("RESUME", "Resume the run that was cut short, in place of this one"))

    def otherwise(answer: str) -> Action | None:
        if matches(answer, list(SAMPLES)) and not user_path(answer).exists():
            return partial(_open, session, PREFIX + answer)
        return (
            partial(_open, session, answer)
            if set(answer) & set("./\\:") and " --" not in answer
            else None
        )

    def chosen(entry: Entry) -> Action:
        return partial(_chosen, session, entry.code)

    action = session.dialogue.menu(
        "LECT: where are the data?",
        entries,
        chosen,
        default="RESUME" if resumable else "SAMPLE",
        otherwise=otherwise,
        completing=Completing(paths=True),
    )
    return action()


def _open(session: Session, answer: str) -> str:
    from compcov.menu.sources import reading

    return reading.read_files(session, reading.paths_in(answer))


def _chosen(session: Session, code: str) -> str:
    if code == "SAMPLE":
        entries = [Entry(name, sample.title) for name, sample in SAMPLES.items()]
        return _open(session, PREFIX + session.dialogue.choose("Which sample?", entries))
    from compcov.menu import settings
    from compcov.menu.sources import keyboard, reading, simulating

    handlers: dict[str, Callable[[Session], str]] = {
        "FILE": reading.ask_file,
        "KEYBOARD": keyboard.keyboard,
        "SIMULATE": simulating.simulate,
        "PREVIOUS": reading.show_data,
        "JOURNAL": settings.journals,
        "RESUME": reading.resume,
    }
    return handlers[code](session)
