"""The labelled questions. Each prompt starts with its label, and has a default."""

from collections.abc import Sequence
from typing import cast

from compcov.data.dataset import Dataset
from compcov.menu.session import Session
from compcov.menu.terminal.dialogue import Entry
from compcov.menu.terminal.prompts import Completing
from compcov.names import find, listing, matches
from compcov.stats.study_design import Allocation, StudyKind
from compcov.study import choosing
from compcov.vocabulary.occasions import start_after_treatment
from compcov.vocabulary.words import CONTROL

_KINDS = [
    Entry(
        "ONCE",
        "Groups, measured once",
        "Class I, II and III on one cephalogram each. A patient may have several teeth.",
    ),
    Entry(
        "FOLLOW",
        "Groups followed over time",
        "Two appliances and untreated controls, before and after; or one group at several visits.",
    ),
    Entry(
        "PAIRED",
        "Each subject had every treatment: split mouth, crossover",
        "A split mouth, a crossover trial, left against right, or pairs; at one visit or more.",
    ),
    Entry(
        "FACTORS",
        "Factors combined",
        "Three adhesives, each on two surfaces, with specimens for every combination.",
    ),
    Entry(
        "RATERS",
        "The same things measured again: raters, methods, tracings",
        "Two raters, two methods or two tracings of the same radiographs: do they agree?",
    ),
]
_ALLOCATIONS = [
    Entry(
        "RANDOM",
        "By chance: a randomised trial",
        "A random list or sealed envelopes decided. Alternation and dates of birth are not chance.",
    ),
    Entry(
        "SEVERITY",
        "By how severe they were at the start",
        "Those with an overjet over 7 mm were treated, and the others were watched.",
    ),
    Entry(
        "OBSERVED",
        "They came as they were",
        "Skeletal classes, records from the archive, or a treatment that the clinician chose.",
    ),
]
_MOST_LISTED = 8


def kind(session: Session, likely: StudyKind) -> StudyKind:
    title = "What kind of study is it? (? gives examples; a code such as E goes straight on)"
    code = session.dialogue.choose(title, _KINDS, likely.upper(), prompt="Kind")
    return cast(StudyKind, code.lower())


def allocation(session: Session, present: Allocation | None, *, paired: bool) -> Allocation:
    title = "How did the subjects come to be in their groups?"
    if paired:
        title = "How was it decided which side, or which period, had which treatment?"
    default = (present or "observed").upper()
    code = session.dialogue.choose(title, _ALLOCATIONS, default, prompt="Allocation")
    return cast(Allocation, code.lower())


def groups(
    session: Session, table: Dataset, offered: Sequence[str], likely: Sequence[str]
) -> tuple[str, ...]:
    names = list(dict.fromkeys([*likely, *offered]))[:_MOST_LISTED]
    entries = [Entry(name, listing(table.column(name).categories()[1], 4)) for name in names]
    none = Entry("NONE", "Everyone is in one group")

    def several(answer: str) -> tuple[str, ...]:
        if answer == ",".join(likely):
            return tuple(likely)
        words = [word.strip() for word in answer.split(",")]
        if all(
            word.isdecimal() and len(word) < 3 and 0 < int(word) <= len(names) for word in words
        ):
            return tuple(names[int(word) - 1] for word in words)
        return choosing.pick(answer, table.names)

    return session.dialogue.menu(
        "What makes the groups? For two factors, name both, with a comma between them.",
        [*entries, none],
        lambda entry: () if entry is none else (entry.code,),
        default=",".join(likely) or none.code,
        otherwise=several,
        completing=Completing(table.names),
        prompt="Groups",
    )


def _one_or_none(
    session: Session, label: str, title: str, names: Sequence[str], default: str | None, help: str
) -> str | None:
    def parse(answer: str) -> str | None:
        if answer not in names and answer.lower() in ("none", "no"):
            return None
        if answer.isdecimal() and not matches(answer, names):
            return choosing.pick(answer, names, "choice")[0]
        return names[find(answer, names, "choice")]

    numbered = listing(
        (f"({number}) {name}" for number, name in enumerate(names, 1)), 30, last="or"
    )
    session.screen.heading(title)
    session.screen.say(f"{numbered}; or none.")
    completing = Completing([*names, "none"])
    return session.dialogue.ask(
        label, parse, default=default or "none", help=help, completing=completing
    )


def baseline(session: Session, visits: Sequence[str], present: str | None) -> str | None:
    help = (
        "The records that were taken before anything was done. Answer none if every visit came "
        "after, as with pain at 6 hours, 1 day and 3 days after an archwire was placed."
    )
    likely = None if start_after_treatment(visits) else visits[0]
    default = likely if present is None else present
    title = "Which visit came before treatment?"
    return _one_or_none(session, "Baseline", title, visits, default, help)


def control(session: Session, labels: Sequence[str], present: str | None) -> str | None:
    help = (
        "The untreated group, or the usual treatment. Each difference is then another group less "
        "this one."
    )
    default = present if present in labels else next(filter(CONTROL.matches, labels), None)
    return _one_or_none(session, "Control", "Which group is the control?", labels, default, help)


def outcome(session: Session, outcomes: Sequence[str], present: str | None) -> str | None:
    help = (
        "The one that the protocol named before the data were seen, such as the overjet. Its "
        "p-value is then the verdict. Do not pick it for its result: with none, all count alike."
    )
    default = present if present in outcomes else None
    return _one_or_none(session, "Outcome", "Is there one main outcome?", outcomes, default, help)


def whole_plots(session: Session, factors: Sequence[str], present: str | None) -> str | None:
    help = (
        "In a split plot, one factor such as irrigation goes to large plots, and each of those is "
        "split for the other. Answer none if every combination was drawn for its own plot."
    )
    title = "Was one factor given to large plots, which were then split for the other?"
    default = present if present in factors else None
    return _one_or_none(session, "Plots", title, factors, default, help)
