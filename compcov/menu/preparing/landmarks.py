"""The questions that only landmarks raise."""

from dataclasses import replace

from compcov.menu.session import Session
from compcov.menu.terminal.dialogue import Entry
from compcov.names import count, listing
from compcov.study import steps
from compcov.study.grouping.superimposing import MissingLandmarksError
from compcov.study.preparation.landmarks import likely_dimensions, present_step


def offer_landmarks(session: Session) -> None:
    """At a terminal, once, where a table's columns look like coordinates."""
    study, table = session.study, session.study.table
    if table is None or table.landmarks or study.roles.variables or not session.screen.interactive:
        return
    if dimensions := likely_dimensions(table):
        question = f"These look like landmarks in {dimensions} dimensions. Compare their shapes?"
        if session.dialogue.confirm(question, True):
            session.take(steps.Landmarks(dimensions))


def mend_missing(session: Session) -> None:
    """Leave out the specimens or the landmarks, if some are missing. The default loses less."""
    study, table = session.study, session.study.table
    if table is None or table.landmarks is None:
        return
    try:
        study.after(steps.ChooseVariables(table.landmarks.columns)).batch(table)
    except MissingLandmarksError as error:
        session.screen.caution(error.note.fact)
        layout, specimens = table.landmarks, error.positions
        entries = [
            Entry("SPECIMENS", f"Leave out {count(len(specimens), 'specimen')}"),
            Entry("LANDMARK", f"Leave out, in all, landmark {listing(error.landmarks, 6)}"),
        ]
        fewer = len(specimens) / len(table) <= len(error.landmarks) / len(layout.names)
        if (
            session.dialogue.choose("What shall be done?", entries, entries[not fewer].code)
            == "SPECIMENS"
        ):
            session.take(steps.DropIndividuals((*sorted(study.dropped), *specimens)))
        else:
            step = present_step(table)
            session.take(replace(step, without=(*step.without, *error.landmarks)))


def mend_slips(session: Session) -> None:
    """At a terminal, offer to turn over mirrored specimens, and to leave out other slips."""
    study, table = session.study, session.study.table
    if table is None or table.landmarks is None or study.roles.variables:
        return
    notes = study.after(steps.ChooseVariables(table.landmarks.columns)).batch(table).notes
    for note in notes if session.screen.interactive else ():
        if note.kind == "mirrored":
            session.screen.caution(note.fact)
            if session.dialogue.confirm("Turn over what is mirrored?", True):
                session.take(replace(present_step(table), reflect=True))
        elif note.kind == "digitising":
            session.screen.caution(note.fact)
            if session.dialogue.confirm("Leave it out, until it is digitised again?", True):
                positions = table.positions[table.lines == note.rows[0]].tolist()
                session.take(steps.DropIndividuals((*sorted(session.study.dropped), *positions)))
