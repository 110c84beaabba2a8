"""LECT: where the data come from."""

from collections.abc import Callable

from compcov.menu import settings
from compcov.menu.first_question import Source, ask_source
from compcov.menu.session import Session
from compcov.menu.sources import keyboard, reading, resuming, simulating
from compcov.menu.sources.preview import show_data

_HANDLERS: dict[str, Callable[[Session], str]] = {
    "FILE": reading.ask_file,
    "SAMPLE": reading.ask_sample,
    "KEYBOARD": keyboard.keyboard,
    "SIMULATE": simulating.simulate,
    "PREVIOUS": show_data,
    "JOURNAL": settings.journals,
    "RESUME": resuming.resume,
}


def lect(session: Session) -> str:
    begun, has_data = session.steps > 0, bool(session.study.name)
    source = ask_source(session.dialogue, session.resumable, begun=begun, has_data=has_data)
    return take_source(session, source)


def take_source(session: Session, source: Source) -> str:
    if source.typed:
        return reading.read_files(session, *reading.files_in(source.typed))
    return _HANDLERS[source.code](session)
