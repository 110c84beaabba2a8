"""The questions that an analysis asks. Their answers become its options, as words."""

from typing import Any

from compcov.analyses.common.analysis import Analysis, Option, Resampling, Section
from compcov.analyses.common.arguments import parse_words
from compcov.analyses.common.options import whole, wholes
from compcov.errors import CompcovError
from compcov.menu.analysing.design import ask_design
from compcov.menu.session import Session
from compcov.menu.sources.reading import unquoted
from compcov.menu.terminal.dialogue import Entry
from compcov.menu.terminal.prompts import Completing
from compcov.names import choose, listing
from compcov.render.console import showing_progress
from compcov.stats import covariates, montecarlo, resampling
from compcov.stats.groups import Groups
from compcov.study.journal import checksum


def ask_options(session: Session, analysis: Analysis[Any]) -> list[str]:
    groups, words = covariates.without(session.state.groups), []
    if analysis.section is Section.TESTS and analysis.needs.groups > 1 and groups.k > 2:
        words += _which_groups(session, groups)
    if analysis.takes("model") and analysis.asks_design:
        words += ask_design(session, analysis)
    for option in analysis.options:
        asked = option.question and (session.screen.interactive or not option.terminal_only)
        if asked and option.when(groups, parse_words(analysis, words)):
            words += _ask(session, option, groups)
    if analysis.takes("best") and groups.p > 2:
        words += _which_axes(session, analysis, words)
    if session.state.resamples is None and resamples_apply(
        session, analysis, parse_words(analysis, words)
    ):
        words += _resamples(session, analysis)
    return words


def _which_groups(session: Session, groups: Groups) -> list[str]:
    def parse(answer: str) -> list[str]:
        chosen = choose(answer, groups.names, "group")
        if len(chosen) < 2:
            raise CompcovError("A comparison needs at least two groups.")
        return [] if len(chosen) == groups.k else [f"--only={answer}"]

    help = (
        f"Names or numbers with commas between them, or all but some, of: {listing(groups.names)}."
    )
    return session.dialogue.ask(
        "Which groups?", parse, default="all", help=help, completing=Completing(groups.names)
    )


def _ask(session: Session, option: Option, groups: Groups) -> list[str]:
    dialogue, question, default = session.dialogue, option.question or "", option.suggest(groups)
    if option.parse is None:
        return [option.flag] if dialogue.confirm(question, False, option.help) else []
    if option.choices:
        entries = [Entry(code, meaning) for code, meaning in option.choices.items()]
        return [f"{option.flag}={dialogue.choose(question, entries, default)}"]
    convert, is_file = option.parse, option.names_file

    def parse(answer: str) -> list[str]:
        if not answer:
            return []
        answer = unquoted(answer)
        value = checksum(answer) if is_file else convert(answer)
        if option.check:
            option.check(groups, value)
        return [f"{option.flag}={answer}"]

    shown = default or ("none" if is_file else "")
    completing = Completing(groups.names, paths=is_file)
    return dialogue.ask(
        question, parse, default=default, shown=shown, help=option.help, completing=completing
    )


def _which_axes(session: Session, analysis: Analysis[Any], words: list[str]) -> list[str]:
    numbered = analysis.takes("components")
    q, p = parse_words(analysis, words).get("q", 1), len(session.state.groups.measurements)

    def parse(answer: str) -> list[str]:
        if answer.lower() in ("first", "best") or (answer.lower() == "exact" and not numbered):
            return [] if answer.lower() == "first" else [f"--{answer.lower()}"]
        axes = wholes(answer) if numbered and answer[:1].isdigit() else []
        if len(set(axes)) != q or len(axes) != q or not set(axes) <= set(range(1, p + 1)):
            raise CompcovError(
                f"Answer first, best, or {f'{q} of the numbers 1 to {p}' if numbered else 'exact'}."
            )
        return [f"--components={answer}"]

    return session.dialogue.ask(
        "Which axes: first, best, or their numbers?"
        if numbered
        else "DSP on which axes: first, best, or exact?",
        parse,
        default="first",
        help="first takes the axes with the largest pooled variances, and best searches for those "
        "most nearly common."
        + ("" if numbered else " exact is first, by exact maximum likelihood."),
        completing=Completing(("first", "best", "exact")),
    )


def resamples_apply(session: Session, analysis: Analysis[Any], values: dict[str, Any]) -> bool:
    if analysis.resampling is Resampling.ONE_FACTOR:
        if values.keys() & {"model", "covariates"} or session.study.table is None:
            return False
    return analysis.takes("resamples")


def _resamples(session: Session, analysis: Analysis[Any]) -> list[str]:
    if analysis.resampling is Resampling.NEVER:
        return []
    if analysis.resampling is not Resampling.ALWAYS:
        if session.state.correlations and not analysis.needs.correlations:
            return []
        groups = session.state.groups
        with showing_progress("Checking normality"):
            reason = (
                None
                if groups.no_matrices
                else resampling.why_chi_square_fails(covariates.allowed_for(groups))
            )
        if reason is None:
            return []
        session.screen.caution(reason)

    def parse(answer: str) -> int:
        montecarlo.check_resamples(whole(answer))
        return whole(answer)

    resamples = session.dialogue.ask(
        "How many resamples? (0 for none)",
        parse,
        default=str(resampling.USUAL),
        help="Resampling reshuffles your own data to find the p-value, without assuming "
        "normality. SET makes one answer hold for every test.",
    )
    return [f"--resamples={resamples}"]
