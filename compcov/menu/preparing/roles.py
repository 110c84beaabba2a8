"""Showing the columns' roles, and the questions that change them."""

from collections.abc import Iterable, Sequence

from rich.text import Text as StyledLine

from compcov.menu.session import Session
from compcov.menu.terminal.prompts import Completing
from compcov.names import listing
from compcov.render.lines import wrap
from compcov.study import choosing, guessing, proposal, steps
from compcov.study.grouping.occasions import in_order

_MARGIN = 14  # characters, for the names of the roles
_MOST_LISTED = 30  # columns in one role, so that all fit one screen
# Each role's question, and its help.
_QUESTIONS = {
    "subject": (
        "Which column says whose row it is?",
        "A patient, a cage or a plot. Rows that share it count as one individual, by their mean.",
    ),
    "occasion": (
        "Which column holds the visit or side? (or words such as T0,T1)",
        "With one row for each visit, name its column. With one row for each subject, give the "
        "words that begin or end the columns' names, as T0,T1 for SNA_T0 and SNA_T1.",
    ),
    "covariates": (
        "Which columns shall be allowed for?",
        "Numbers such as age, or labels such as sex. Groups are then compared as if they were "
        "alike in those.",
    ),
}


def roles_on_offer(session: Session) -> steps.SetRoles:
    """The present roles; but at a terminal, until any is chosen, those that the table suggests."""
    study, present = session.study, choosing.roles(session.study)
    settled = session.state.roles_given or study.roles.variables
    if settled or study.table is None or not session.screen.interactive:
        return present
    return proposal.propose(study.table, present.subject)


def show_roles(session: Session, variables: Sequence[str], roles: steps.SetRoles) -> None:
    study, table = session.study, session.study.table
    numbers = {name: number for number, name in enumerate(study.columns, 1)}

    def numbered(names: Iterable[str]) -> str:
        return listing((f"{numbers[name]} {name}" for name in names), _MOST_LISTED)

    groups = list(study.roles.groupings)
    if table is not None and not study.roles.partition:
        groups = list(filter(None, [proposal.likely_group(table, roles)]))
        groups = [name for name in groups if name not in variables]
    others = [*groups, *filter(None, [roles.subject, roles.occasion]), *roles.covariates]
    measured = [name for name in variables if name not in others]
    rows = {"Measurements": numbered(measured) or "none"}
    if table is not None and table.landmarks and tuple(measured) == table.landmarks.columns:
        rows["Measurements"] = f"the shapes of {len(table.landmarks.names)} landmarks, superimposed"
    if groups:
        rows["Groups"] = numbered(groups) + ("" if study.roles.partition else " (PART asks next)")
    if roles.subject:
        rows["Subject"] = f"{numbered([roles.subject])}: its rows are one individual"
    if roles.occasion and table is not None:
        labels = roles.occasions or in_order(table.column(roles.occasion).categories()[1])
        rows["Occasions"] = f"{numbered([roles.occasion])}: {listing(labels, 6)}"
    elif roles.occasions:
        rows["Occasions"] = f"{listing(roles.occasions, 6)}, in the columns' names"
    if roles.covariates:
        rows["Allow for"] = numbered(roles.covariates)
    reasons = {} if table is None else guessing.unmeasured(table, ())
    unused = [
        f"{number} {name} ({reasons[name]})" if name in reasons else f"{number} {name}"
        for name, number in numbers.items()
        if name not in (*measured, *others)
    ]
    if unused:
        rows["Not used"] = listing(unused)
    session.screen.write(
        [line for role in rows.items() for line in labelled_lines(*role, session.screen.width)]
    )
    session.screen.say(
        "Enter accepts. Or list other variables; or type COVARIATES, SUBJECT or OCCASION to "
        "change those, PREPARE to filter, derive or take logarithms."
    )


def labelled_lines(role: str, columns: str, width: int) -> list[StyledLine]:
    first, *others = wrap(columns, width - _MARGIN)
    leading = StyledLine.assemble((f"{role:<{_MARGIN}}", "bold"), first)
    return [leading, *(StyledLine(" " * _MARGIN + line) for line in others)]


def with_role(session: Session, role: str, answer: str) -> steps.SetRoles:
    """The roles on offer, with one changed."""
    return choosing.roles(session.study.after(roles_on_offer(session)), **{role: answer})


def ask_role(session: Session, role: str) -> steps.SetRoles:
    question, help = _QUESTIONS[role]
    offered = roles_on_offer(session)
    present = {
        "subject": offered.subject,
        "occasion": ",".join(offered.occasions) or offered.occasion,
        "covariates": ",".join(offered.covariates),
    }

    def parse(answer: str) -> steps.SetRoles:
        step = with_role(session, role, answer)
        session.study.after(step)
        return step

    return session.dialogue.ask(
        question,
        parse,
        default=present[role] or "none",
        help=f"{help} none takes the role away.",
        completing=Completing([*session.study.columns, "none"]),
    )
