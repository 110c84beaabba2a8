"""The codes that state a fact of the design, as in `CONTROL untreated` or `PAIRED yes`."""

from compcov.errors import CompcovError
from compcov.menu.session import Session
from compcov.stats.study_design import Design
from compcov.study import choosing, designing, scales, steps

_QUESTIONS = {
    "paired": "Does a subject stand in several groups? (yes or no)",
    "control": "Which group is the control? (or none)",
    "allocation": "How did subjects come to be in their groups? (random, severity or observed)",
    "baseline": "Which visit came before treatment? (or none)",
    "kind": "What kind of study is it? (once, follow, paired, factors or raters)",
    "primary": "Which is the main outcome? (or none)",
    "time": "Which columns hold each visit's date or age? (or none)",
    "born": "Which column holds the date of birth? (or none)",
    "scores": "Which outcomes are ordered, or very skewed? (or none)",
    "categories": "Which outcomes are labels, or yes and no? (or none)",
    "also": "Beside those with visits, which outcomes were measured once? (or none)",
    "whole_plots": "Which factor was given to whole plots, which were then split? (or none)",
}
CODES = tuple(fact.upper() for fact in _QUESTIONS)
_YES_OR_NO = {"yes": True, "y": True, "no": False, "n": False}


def is_yes_or_no(answer: str) -> bool:
    return answer.strip().lower() in _YES_OR_NO


def step(session: Session, fact: str, typed: str) -> steps.SetDesign:
    """The step for what was `typed` after the code. With nothing typed, it asks."""

    def parse(answer: str) -> steps.SetDesign:
        design = session.study.roles.design
        if fact in ("time", "born"):
            return choosing.times(session.study, **{fact: answer})
        if fact == "also":
            return choosing.measured_once(session.study, answer)
        if fact in ("scores", "categories"):
            table = session.study.rows_for("A score or a category")
            return steps.SetDesign(scales.with_scales(table, session.study.roles, **{fact: answer}))
        if fact != "paired":
            return steps.SetDesign(designing.with_facts(design, **{fact: answer}))  # type: ignore[arg-type]
        if not is_yes_or_no(answer):
            raise CompcovError("Answer yes or no.")
        return steps.SetDesign(designing.with_facts(design, paired=_YES_OR_NO[answer.lower()]))

    return parse(typed) if typed else session.dialogue.ask(_QUESTIONS[fact], parse)


def in_words(design: Design) -> str:
    baseline = "the first visit" if design.baseline is None else design.baseline or "none"
    time = f" Time: {', '.join(design.time)}." if design.time else ""
    born = f" Born: {design.born}." if design.born else ""
    kinds = {
        "Scores": design.scores,
        "Categories": design.categories,
        "Measured once": design.also,
        "Whole plots": tuple(filter(None, [design.whole_plots])),
        "Kind": tuple(filter(None, [design.kind])),
        "Main outcome": tuple(filter(None, [design.primary])),
    }
    scored = "".join(f" {kind}: {', '.join(names)}." for kind, names in kinds.items() if names)
    return (
        f"Allocation: {design.allocation or 'observed'}. Control: {design.control or 'none'}. "
        f"Baseline: {baseline}. Paired: {'yes' if design.paired else 'no'}.{time}{born}{scored}"
    )
