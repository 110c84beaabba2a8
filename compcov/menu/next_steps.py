"""What a terminal offers after a result, in place of the whole menu."""

from compcov.analyses.catalogue import by_word
from compcov.analyses.common.analysis import Section
from compcov.analyses.guided.guide import GUIDE
from compcov.guided.question import kind_of_occasions, question_of
from compcov.menu.flowchart import LIST_AGAIN, Node
from compcov.menu.session import Session
from compcov.menu.terminal.dialogue import Entry
from compcov.stats import case_selection
from compcov.stats.groups import Groups


def _suited(groups: Groups) -> list[Entry]:
    """The few analyses that answer a part of such a study's question."""
    everyone = case_selection.available_cases(groups)
    kind = kind_of_occasions(groups, None) if groups.occasions else None
    question = question_of(groups, kind)
    if question.contrast == "agreement":
        return [Entry("AGREE", "The error and the agreement, measure by measure")]
    entries = [Entry("COMPARE", "Each outcome alone: means, differences and intervals")]
    if kind:
        entries = [Entry("CHANGE", "Each outcome's change, within and between the groups")]
    if question.by_mixed_model:
        entries.insert(0, Entry("MIXED", "The mixed model of each outcome, in full"))
    if len(everyone.factors) > 1:
        entries.append(Entry("MANOVA", "What each factor does, on all the measures together"))
    if not (kind or groups.design.paired) and len(groups.measurements) > 1:
        entries.append(Entry("E", "Do the groups vary in the same way?"))
        entries.append(Entry("HIER", "What does their variation have in common?"))
    return [x for x in entries if (found := by_word(x.code)) and not found.lacking(groups)]


def next_steps(session: Session) -> list[Entry]:
    """The steps to offer next, of which the first is the default."""
    latest = session.outcomes[-1] if session.outcomes else None
    if latest and latest.study is not session.study:
        latest = None
    guide = Entry(GUIDE.code, GUIDE.title)
    report = Entry("REPORT", "Save a report of these results")
    menu = Entry(LIST_AGAIN, "Choose another analysis" if latest else "All the other analyses")
    entries = [*([] if latest else _suited(session.study.groups)), menu]
    if not (session.guided or GUIDE.lacking(session.study.groups)):
        entries.insert(1 if latest else 0, guide)
    if latest and latest is not session.reported:
        entries.insert(0 if latest.analysis.section is Section.START else len(entries), report)
    if latest and latest.document.details().blocks:
        entries.append(Entry("DETAILS", f"Show the tables behind {latest.analysis.code}"))
    if session.node is Node.DESCRIPTIVE:
        entries.append(Entry("TESTS", "Go back to the test menu"))
    return [*entries, Entry("STOP", "Leave")]
