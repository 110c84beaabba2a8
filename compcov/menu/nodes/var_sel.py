"""VAR_SEL: the role of each column."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from compcov import limits
from compcov.errors import CompcovError
from compcov.menu.nodes.cov import announce
from compcov.menu.preparing import landmarks, mending
from compcov.menu.preparing.codes import CODES, preparing
from compcov.menu.preparing.roles import roles_on_offer, show_roles
from compcov.menu.session import Session
from compcov.menu.terminal.dialogue import Jump
from compcov.menu.terminal.prompts import Completing
from compcov.names import matches
from compcov.study import choosing, guessing, headers, proposal, steps
from compcov.study.grouping import occasions

_HELP = (
    "The measurements to analyse: names or numbers with commas between them, a range such as "
    "2-5, all, or all but 3. add 4 and drop 4 change the present choice. SUBJECT, OCCASION and "
    "COVARIATES set those roles, and none after the code takes one away. PREPARE keeps some rows, "
    "derives or recodes a column, joins a table, or takes logarithms."
)


def var_sel(session: Session) -> str:
    landmarks.offer_landmarks(session)
    landmarks.mend_missing(session)
    landmarks.mend_slips(session)
    study, roles = session.study, roles_on_offer(session)
    present = list(study.roles.variables) or _proposed(session, roles)

    def parse(answer: str) -> list[str]:
        # `SUBJECT subject` would also pass for a list of columns.
        if " " in answer and not matches(answer, study.columns):
            if action := preparing(session, answer):
                raise Jump(action)
        return _checked(session, _chosen(session, answer, present, roles))

    session.screen.heading("VAR_SEL: which variables, and what are the other columns?")
    show_roles(session, present, roles)
    chosen = session.dialogue.ask(
        "Variables",
        parse,
        shown="these",
        help=_HELP,
        completing=Completing([*study.columns, *CODES]),
    )
    # What the user names as a measurement is one.
    named = set(chosen) - set(present)
    roles = replace(roles, covariates=tuple(name for name in roles.covariates if name not in named))
    if study.table is not None:
        chosen = [name for name in chosen if mending.mend(session, name, may_drop=len(chosen) > 1)]
        if session.screen.interactive:
            for name in roles.covariates:
                mending.mend_covariate(session, name)
    changes: list[steps.Step] = [steps.ChooseVariables(tuple(chosen))]
    if roles != choosing.roles(session.study):
        changes.insert(0, roles)
    mending.take_mending(session, *changes)
    if study.table is None:
        announce(session)
        return "matrices"
    return "rows"


def _proposed(session: Session, roles: steps.SetRoles) -> list[str]:
    study, table = session.study, session.study.table
    if table is None:
        return [name for name in study.columns if name not in roles.covariates]
    partition = study.roles.partition
    others = [name for name in (roles.subject, roles.occasion, *roles.covariates) if name]
    others += study.roles.times
    if session.screen.interactive:
        others += filter(headers.names_age, table.names)
        if roles.subject and roles.occasion:
            others += proposal.numbers_of_occasions(table, roles.subject)
    factors = partition.taken if partition else guessing.likely_factors(table)
    usual = guessing.default_variables(table, [*others, *factors])
    usual = usual or guessing.default_variables(table, others)
    if roles.occasions and not roles.occasion:
        return [name for name in usual if occasions.split_name(name, roles.occasions)]
    return usual


def _chosen(session: Session, answer: str, present: list[str], roles: steps.SetRoles) -> list[str]:
    study, (verb, _, rest) = session.study, answer.partition(" ")
    if not answer:
        return present
    if verb.lower() in ("add", "drop") and rest and answer not in study.columns:
        named = choosing.pick(rest, study.columns)
        if verb.lower() == "add":
            return [*present, *named]
        return [name for name in present if name not in named]
    chosen = choosing.variables(study.after(roles), answer, grouping_allowed=True)
    if choosing.starts_from_all(answer):
        return [name for name in chosen if name not in roles.covariates]
    return list(chosen)


def _checked(session: Session, chosen: Sequence[str]) -> list[str]:
    if not chosen:
        raise CompcovError("No variable is chosen. Name columns of numbers, or type back.")
    limits.WIDE_VARIABLES.check(len(chosen))
    if (table := session.study.table) is not None:
        for name in chosen:  # it must hold numbers; faulty cells are asked about afterwards
            table.values(name, np.zeros(len(table), dtype=bool))
    return list(dict.fromkeys(chosen))
