"""Building a linear model from questions, so that nobody needs the formula syntax."""

from typing import Any

from compcov.analyses.common.analysis import Analysis
from compcov.analyses.common.arguments import parse_words
from compcov.analyses.common.options import reals
from compcov.analyses.running import study_for
from compcov.errors import CompcovError
from compcov.menu.session import Session
from compcov.menu.terminal.dialogue import Entry
from compcov.menu.terminal.prompts import Completing
from compcov.names import choose, listing
from compcov.stats.groups import Groups
from compcov.stats.means.manova import check_contrast
from compcov.stats.model import terms
from compcov.stats.model.design import cells_by_level, empty_cell
from compcov.stats.model.linear_model import LinearModel
from compcov.study import accounts, guessing


def ask_design(session: Session, analysis: Analysis[Any]) -> list[str]:
    study, groups = session.study, session.study.groups
    columns = [] if study.table is None else study.columns
    factors = list(dict.fromkeys([*groups.factors, *columns]))
    code = _kind_of_design(session, several_factors=len(factors) > 1)
    words = session.design if code == "SAME" else []
    if code in ("FACTORS", "FORMULA"):
        model = _built(session, factors) if code == "FACTORS" else _typed(session, factors)
        parsed = terms.parse(model, factors)
        words = [f"--model={model}", *_error(session, parsed), *_covariates(session, optional=True)]
        cells = study_for(study, {"model": model}).groups
        sizes = _cell_sizes(cells, parsed)
        if any(empty_cell(term, parsed, cells.factors) for term in parsed):
            words += _type(session, empty=True)
        elif len(parsed) > 1 and min(sizes) < max(sizes):
            words += _type(session)
    elif code == "COVARIATES":
        words = _covariates(session, optional=False)
    values = parse_words(analysis, words)
    cells = study_for(study, values).groups
    fit = LinearModel(
        cells,
        model=values.get("model"),
        error=values.get("error"),
        ss_type=values.get("ss_type", 3),
    )
    session.design = words
    if analysis.takes("contrast"):
        return [*words, *_contrast(session, fit)]
    if analysis.takes("effect"):
        return [*words, *_effect(session, fit, "Which effect?")[1]]
    return list(words)


def _kind_of_design(session: Session, *, several_factors: bool) -> str:
    groups = session.study.groups
    entries = [
        Entry(
            "GROUPS",
            "The present groups, as one factor",
            lacking=None if groups.k > 1 else "needs two groups",
        ),
        Entry(
            "FACTORS",
            "Several factors, crossed or nested",
            lacking=None if several_factors else "needs rows",
        ),
        Entry("COVARIATES", "The present groups, adjusted for covariates"),
        Entry("FORMULA", "A model that you type, such as a*b + c(a*b)"),
    ]
    default = "FACTORS" if len(groups.factors) > 1 or groups.k < 2 else "GROUPS"
    if session.design:
        entries.insert(0, Entry("SAME", f"As before: {session.design[0].partition('=')[2]}"[:60]))
        default = "SAME"
    return session.dialogue.choose("Which design?", entries, default)


def _cell_sizes(groups: Groups, model: list[terms.Term]) -> list[int]:
    """The groups may be finer than the model's own cells."""
    cells = cells_by_level(groups.factors, terms.factors_of(model))
    return [int(groups.sizes[inside].sum()) for inside in cells.values()]


def _built(session: Session, columns: list[str]) -> str:
    study, dialogue = session.study, session.dialogue
    present = list(study.groups.factors) if study.groups.k > 1 else []
    likely = columns if study.table is None else guessing.group_candidates(study.table)
    roles = study.roles
    others = [*study.groups.variables, roles.subject, roles.occasion, *roles.covariates]
    likely = [name for name in dict.fromkeys([*present, *likely]) if name not in others]
    session.screen.say(f"Likely factors: {listing(likely) or 'none'}.")

    def named(answer: str) -> list[str]:
        chosen = [columns[j] for j in choose(answer, columns, "column")] if answer else []
        _refuse_measurements(session, chosen)
        return list(map(terms.quote, chosen))

    crossed = dialogue.ask(
        "Which factors are crossed?",
        lambda answer: named(answer or ","),
        default=",".join(present if len(present) > 1 else likely[:2]),
        help="Factors are crossed when each level of one occurs with each level of the other.",
        completing=Completing(columns),
    )
    interacting = len(crossed) < 2 or dialogue.confirm(
        "Include their interactions?",
        True,
        "An interaction lets one factor's effect depend on another.",
    )
    nested = dialogue.ask(
        "A factor nested within them?",
        named,
        shown="none",
        help="A nested factor has its own levels inside each combination of the others, as plots "
        "within treatments do. Name several from the outermost in.",
        completing=Completing(columns),
    )
    parts = [("*" if interacting else " + ").join(crossed)]
    parts += [f"{name}({'*'.join(crossed + nested[:i])})" for i, name in enumerate(nested)]
    return " + ".join(parts)


def _refuse_measurements(session: Session, factors: list[str]) -> None:
    """A script goes on, and the result cautions it."""
    study = session.study
    if study.table is None or not session.screen.interactive:
        return
    for name in set(factors) & set(study.columns):
        if (
            accounts.looks_measured(study.table, name, study.roles)
            and name in study.roles.variables
        ):
            raise CompcovError(
                f"'{name}' is a measurement, and each of its values would be a level. For a slope, "
                "leave it out here and name it as a covariate next. If it does make groups, take "
                "it out of the variables first (VAR_SEL)."
            )


def _typed(session: Session, columns: list[str]) -> str:
    def parse(answer: str) -> str:
        _refuse_measurements(session, terms.factors_of(terms.parse(answer, columns)))
        return answer

    return session.dialogue.ask(
        "The model",
        parse,
        default="*".join(map(terms.quote, session.state.groups.factors)),
        help="a + b is additive, a:b an interaction, a*b all three, and c(a) nests c in a.",
        completing=Completing(columns),
    )


def _spelt(term: terms.Term) -> str:
    return ":".join(map(terms.quote, term.crossed + term.within))


def _error(session: Session, model: list[terms.Term]) -> list[str]:
    if len(model) < 2:
        return []
    entries = [
        Entry("residual", "The variation between individuals"),
        *(Entry(term.name, "") for term in model[1:]),
    ]
    nested = [term.name for term in model if term.within]
    code = session.dialogue.choose(
        "Test the effects against which error?", entries, nested[0] if nested else None
    )
    return [f"--error={_spelt(term)}" for term in model[1:] if term.name == code]


def _covariates(session: Session, *, optional: bool) -> list[str]:
    study = session.study
    present = listing(study.roles.covariates)

    def parse(answer: str) -> list[str]:
        if not answer and (optional or present):
            return []
        if not answer:
            raise CompcovError(f"Name a column, of: {listing(study.columns)}.")
        study_for(study, {"covariates": answer}).groups  # noqa: B018
        return [f"--covariates={answer}"]

    return session.dialogue.ask(
        "Covariates?",
        parse,
        shown=present or ("none" if optional else ""),
        help="Numbers such as age, or labels such as sex, to allow for in this analysis. The code "
        "COVARIATES sets them for every analysis.",
        completing=Completing(study.columns),
    )


def _type(session: Session, *, empty: bool = False) -> list[str]:
    entries = [
        Entry("III", "Each term after all the others, as in SAS"),
        Entry("II", "Each term after those that do not contain it"),
        Entry("I", "Each term after those before it"),
    ]
    reason = "A cell is empty" if empty else "The cells differ in size"
    possible = entries[1:] if empty else entries
    code = session.dialogue.choose(f"{reason}. Which sums of squares?", possible)
    return [f"--type={len(code)}"]


def _effect(session: Session, fit: LinearModel, question: str) -> tuple[terms.Term, list[str]]:
    tested = [term for term in fit.terms if term != fit.error]
    if not tested:
        raise CompcovError("The model has no factor to analyse. Choose FACTORS, or PART first.")
    if len(tested) == 1:
        return tested[0], []
    code = session.dialogue.choose(question, [Entry(term.name, "") for term in tested])
    term = next(term for term in tested if term.name == code)
    return term, [f"--effect={_spelt(term)}"]


def _contrast(session: Session, fit: LinearModel) -> list[str]:
    cells = cells_by_level(fit.factors, terms.factors_of(fit.terms)) if fit.terms else {}
    if len(cells) < 3 or not session.dialogue.confirm(
        "Test a contrast of your own too?",
        False,
        "A contrast compares some levels with others, as 2,-1,-1 does.",
    ):
        return []
    term, words = _effect(session, fit, "On which effect?")
    levels = fit.levels(term)[0]

    def parse(answer: str) -> str:
        check_contrast(reals(answer), term.name, levels)
        return answer

    default = ",".join([str(len(levels) - 1), *["-1"] * (len(levels) - 1)])
    weights = session.dialogue.ask(
        f"Weights for {listing(levels)}", parse, default=default, help="They must sum to zero."
    )
    return [*words, f"--contrast={weights}"]
