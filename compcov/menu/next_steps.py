"""What a terminal offers after a result, in place of the whole menu."""

from compcov.analyses.common.analysis import Section
from compcov.analyses.guided.guide import GUIDE
from compcov.menu.flowchart import LIST_AGAIN, Node
from compcov.menu.session import Session
from compcov.menu.terminal.dialogue import Entry


def next_steps(session: Session) -> list[Entry]:
    """The steps to offer next, of which the first is the default."""
    latest = session.outcomes[-1] if session.outcomes else None
    if latest and latest.study is not session.study:
        latest = None
    guide = Entry(GUIDE.code, GUIDE.title)
    report = Entry("REPORT", "Save a report of these results")
    menu = Entry(LIST_AGAIN, "Choose another analysis")
    entries = [menu]
    if not (session.guided or GUIDE.lacking(session.study.groups)):
        entries.insert(1 if latest else 0, guide)
    if latest and latest is not session.reported:
        entries.insert(0 if latest.analysis.section is Section.START else len(entries), report)
    if latest and latest.document.details().blocks:
        entries.append(Entry("DETAILS", f"Show the tables behind {latest.analysis.code}"))
    if session.node is Node.DESCRIPTIVE:
        entries.append(Entry("TESTS", "Go back to the test menu"))
    return [*entries, Entry("STOP", "Leave")]
