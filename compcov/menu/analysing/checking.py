"""The guide's checks, each as one question whose default is the remedy."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from compcov import ways
from compcov.analyses.common.options import real
from compcov.analyses.common.wording import data_line
from compcov.errors import CompcovError
from compcov.guided.checks import checks
from compcov.guided.findings import Check, Kind
from compcov.guided.untold import as_labels
from compcov.menu.preparing import individuals, mending
from compcov.menu.session import CheckKey, Session
from compcov.menu.terminal.prompts import Completing
from compcov.names import listing
from compcov.stats.description.outliers import Cell
from compcov.study import choosing, proposal, steps
from compcov.study.roster import Roster

_MOST_ASKED = 1  # suspect values; more get one question together
_SLIPS = (10, 0.1, 100, 0.01)  # what a misplaced decimal point does to a number


def settle_checks(session: Session) -> None:
    """A remedy may raise or remove other checks, so all are run again after each."""
    before, asked = session.study, set[CheckKey]()
    study, raised = before, checks(before.groups)
    while due := [
        check
        for check in raised
        if check.mendable and not (check.kind == "units" and study.roles.design.kind)
        if _key(session, check) not in asked | session.declined
    ]:
        first = due[0]
        together = [c for c in due if c.kind == first.kind == "confounder"] or [first]
        if first.cell and sum(bool(check.cell) for check in due) > _MOST_ASKED:
            together = [check for check in due if check.cell]
        keys = {_key(session, check) for check in together}
        try:
            _QUESTIONS[first.kind](session, together)
        except CompcovError as error:
            session.screen.refusal(error)
        session.dialogue.forget()
        asked |= keys
        if session.study is study:
            session.declined |= keys
        else:
            study, raised = session.study, checks(session.study.groups)
    if data_line(study.groups) != data_line(before.groups):
        session.screen.say(data_line(study.groups))


def _key(session: Session, check: Check) -> CheckKey:
    cell = (check.cell.name, check.cell.variable) if check.cell else None
    return CheckKey(session.study.name, check.kind, check.column, cell)


def _agrees(session: Session, raised: Sequence[Check], question: str, default: bool = True) -> bool:
    for check in raised:
        session.screen.caution(check.message.fact)
    help = "With no, the guide goes on, and its conclusions mention this. Your file is not changed."
    return session.dialogue.confirm(question, default, help)


def _value(session: Session, raised: Sequence[Check]) -> None:
    check, *others = raised
    if others:
        if _agrees(session, raised, "Go through them, to correct any slip?", default=False):
            for one in raised:
                _value(session, [one])
    elif check.cell:
        session.screen.caution(check.message.fact)
        _correct(session, check.cell)
    elif check.column:
        mending.mend_codes(session, check.column)


def _correct(session: Session, cell: Cell) -> None:
    roster, table = Roster(session.study), session.study.rows_for("CORRECT")
    column, rows = roster.cells(roster.names.index(cell.name), cell.variable)
    values = table.values(column)
    row = rows[individuals.furthest(values, rows)]
    if len(rows) > 1:
        place = table.place(row, column)
        session.screen.say(f"That is a mean of {len(rows)} rows. {place} has {values[row]:g}.")
    meant = (values[row] * slip for slip in _SLIPS)
    likely = next((f"{v:.10g}" for v in meant if cell.usual_low <= v <= cell.usual_high), None)
    if likely:
        session.screen.say(f"With its decimal point moved, it would be {likely}.")

    def parse(answer: str) -> steps.Step | None:
        if answer.lower() in ("keep", "n", "no"):
            return None
        value = None if answer.lower() == "missing" else real(answer)
        return steps.Correct(column, (int(table.positions[row]),), value)

    if step := session.dialogue.ask(
        "The right number, or missing, or keep?",
        parse,
        default="keep",
        help="Look it up in your records. If you keep it, the guide says whether the conclusion "
        "depends on it. The report lists any correction, and your file is not changed.",
        completing=Completing(("missing", "keep")),
    ):
        session.take(step)
        assert isinstance(step, steps.Correct)
        now = "missing" if step.value is None else f"{step.value:g}"
        session.screen.say(f"{values[row]:g} is now {now}. Check that against your records.")


def _repeated(session: Session, raised: Sequence[Check]) -> None:
    (check,), study = raised, session.study
    offered = [remedy.way for remedy in check.message.remedies]
    if ways.PAIRED in offered:
        if _agrees(session, raised, f"Compare the groups within each {check.column}?"):
            kept = tuple(name for name in study.roles.variables if name != check.column)
            mending.take_mending(
                session,
                steps.ChooseVariables(kept),
                choosing.roles(study, check.column),
                steps.SetDesign(replace(study.roles.design, paired=True)),
            )
        return
    if ways.step("subject", check.column) not in offered:  # blocks
        _confounders(session, raised)
        return
    question = f"Count each {check.column} once, by its mean?"
    plots = (
        ways.step(
            "covariates", ",".join(dict.fromkeys([*study.roles.covariates, check.column or ""]))
        )
        in offered
    )
    if plots:
        question = "Count each plot once, by its mean?"
    if not _agrees(session, raised, question):
        return
    others = (check.column, *study.roles.covariates)
    kept = tuple(name for name in study.roles.variables if name not in others)
    changes: list[steps.Step] = []
    if kept != study.roles.variables:
        changes.append(steps.ChooseVariables(kept))
    assert check.column is not None
    table, within = (
        study.rows_for("This"),
        [check.column, *study.roles.groupings],
    )
    covariates = study.roles.covariates
    fixed = [name for name in covariates if proposal.is_constant(table, table.column(name), within)]
    allowed = list(dict.fromkeys([*fixed, check.column])) if plots else fixed
    mending.take_mending(session, *changes, choosing.roles(study, check.column, None, allowed))
    if varying := [name for name in covariates if name not in fixed]:
        session.screen.caution(
            f"No longer allowed for, since it varies within a {check.column}: {listing(varying)}."
        )


def _confounders(session: Session, raised: Sequence[Check]) -> None:
    names = [check.column for check in raised if check.column]
    roles = session.study.roles
    if raised[0].crossed:
        if roles.groupings and _agrees(session, raised, f"Make {names[0]} a second factor?"):
            session.take(steps.MakeGroups(columns=(*roles.groupings, *names)))
    elif _agrees(session, raised, f"Allow for {listing(names)}?"):
        every = (*roles.covariates, *names)
        mending.take_mending(session, choosing.roles(session.study, covariates=every))


def _design(session: Session, raised: Sequence[Check]) -> None:
    (check,), study = raised, session.study
    if time := study.groups.design.untold_time:
        if check.column == time[0]:
            if _agrees(session, raised, "Allow for the follow-up?"):
                session.take(choosing.times(study, time))
            return
    assert check.column is not None
    if len(check.message.remedies) == 1:
        _confounders(session, raised)
    elif _agrees(session, raised, f"Allow for {check.column}, as labels?"):
        labels = as_labels(check.column, study.rows_for("This").values(check.column))
        every = (*study.roles.covariates, check.column)
        session.take(steps.Recode(check.column, labels), choosing.roles(study, covariates=every))


def _units(session: Session, raised: Sequence[Check]) -> None:
    if _agrees(session, raised, "Put the variables on one scale?"):
        session.take(steps.Transform("standardize"))


def _size(session: Session, raised: Sequence[Check]) -> None:
    if _agrees(session, raised, "Take logarithms?", default=False):
        session.take(steps.Transform("log"))


def _gaps(session: Session, raised: Sequence[Check]) -> None:
    (check,) = raised
    if _agrees(
        session, raised, f"Most of them lack only {check.column}. Leave it out?", default=False
    ):
        roles = session.study.roles
        if check.column in roles.covariates:
            others = [name for name in roles.covariates if name != check.column]
            session.take(choosing.roles(session.study, covariates=others or "none"))
        kept = tuple(name for name in roles.variables if name != check.column)
        session.take(steps.ChooseVariables(kept))


_QUESTIONS: dict[Kind, Callable[[Session, Sequence[Check]], None]] = {
    "value": _value,
    "repeated": _repeated,
    "confounder": _confounders,
    "units": _units,
    "size": _size,
    "gaps": _gaps,
    "design": _design,
}
