"""The ways out of too few rows or a singular matrix, from the one that loses least."""

from typing import Any, NamedTuple

from compcov.analyses.catalogue import by_word
from compcov.analyses.common.analysis import Analysis
from compcov.errors import DegenerateError
from compcov.menu.session import Session
from compcov.menu.terminal.dialogue import Entry
from compcov.names import count
from compcov.study import steps


class WayOut(NamedTuple):
    """A step that changes the study, or else another analysis with its options."""

    entry: Entry
    step: steps.Step | None = None
    words: tuple[str, ...] = ()


def _keeping(
    session: Session, error: DegenerateError, analysis: Analysis[Any] | None
) -> list[WayOut]:
    """The ways out of a singular matrix that keep every variable and every group."""
    if error.components == "rank":
        entry = Entry("RANK", "Go on at the true rank: nothing is lost")
        return [WayOut(entry, steps.Reduce("rank"))]
    ways, groups = [], session.study.groups
    if analysis and groups.rows is not None and (error.components or groups.no_matrices):
        others = [("GAPS",)] * bool(groups.dropped_rows) + [analysis.with_few_rows]
        if groups.no_matrices and groups.no_matrices.kind == "gaps":
            others = [("GAPS",), ("COMPARE",)]
        for code, *options in others:
            other = by_word(code)
            assert other is not None
            entry = Entry(code, " ".join([other.title, *options]), other.help)
            ways.append(WayOut(entry, words=(code, *options)))
    if isinstance(error.components, int):
        entry = Entry(
            "REDUCE", f"Work on the first {count(error.components, 'principal component')}"
        )
        ways.append(WayOut(entry, steps.Reduce(error.components)))
    return ways


def _leaving_out(session: Session, error: DegenerateError) -> list[WayOut]:
    study, ways = session.study, []
    groups = study.groups
    if error.variable in study.roles.measurements and len(groups.measurements) > 1:
        kept = tuple(name for name in study.roles.variables if name != error.variable)
        entry = Entry("VARIABLE", f"Leave out the variable {error.variable}")
        ways.append(WayOut(entry, steps.ChooseVariables(kept)))
    if error.group in groups.names and groups.k > 2:
        kept = tuple(name for name in groups.names if name != error.group)
        entry = Entry("GROUP", f"Leave out the group {error.group}")
        ways.append(WayOut(entry, steps.KeepGroups(kept)))
    return ways


def offer_remedy(
    session: Session, error: DegenerateError, otherwise: str, analysis: Analysis[Any] | None = None
) -> WayOut | None:
    """The way that was chosen, if any. Its step has been taken."""
    keeping, leaving = _keeping(session, error, analysis), _leaving_out(session, error)
    nothing = WayOut(Entry("NOTHING", otherwise))
    if session.screen.interactive and keeping:
        ways, default = [*keeping, *leaving, nothing], keeping[0]
    elif leaving:  # a script of answers expects no other question, and these numbers
        ways, default = [*leaving, nothing, *keeping], nothing
    else:
        return None
    entries = [way.entry for way in ways]
    code = session.dialogue.choose("What shall be done?", entries, default.entry.code)
    chosen = next(way for way in ways if way.entry.code == code)
    if chosen.step:
        session.take(chosen.step)
    return None if chosen is nothing else chosen
