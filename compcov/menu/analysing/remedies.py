"""Offering to leave out the variable or group that makes the data degenerate."""

from compcov.errors import DegenerateError
from compcov.menu.session import Session
from compcov.menu.terminal.dialogue import Entry
from compcov.study import steps


def offer_remedy(session: Session, error: DegenerateError, otherwise: str) -> bool:
    """True if something was left out."""
    study, entries = session.study, []
    groups = study.groups
    if error.variable in study.roles.measurements and len(groups.measurements) > 1:
        entries.append(Entry("VARIABLE", f"Leave out the variable {error.variable}"))
    if error.group in groups.names and groups.k > 2:
        entries.append(Entry("GROUP", f"Leave out the group {error.group}"))
    if not entries:
        return False
    code = session.dialogue.choose(
        "What shall be done?", [*entries, Entry("NOTHING", otherwise)], "NOTHING"
    )
    if code == "VARIABLE":
        kept = tuple(name for name in study.roles.variables if name != error.variable)
        session.take(steps.ChooseVariables(kept))
    elif code == "GROUP":
        session.take(steps.KeepGroups(tuple(name for name in groups.names if name != error.group)))
    return code != "NOTHING"
