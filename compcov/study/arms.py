"""Parting the arm from the visit, where one label holds both, as in REDCap's long export."""

from itertools import count

import numpy as np

from compcov.data.dataset import Column, Dataset
from compcov.study import steps
from compcov.vocabulary import redcap


def events_and_arms(column: Column, subject: Column) -> dict[str, tuple[str, str]]:
    """Each label's event and arm. Empty unless there are several arms, and one for a subject."""
    parts = {}
    for label in column.labels:
        if (pair := redcap.event_and_arm(label)) is None:
            return {}
        parts[label] = pair
    names, arms = np.unique([arm for _, arm in parts.values()], return_inverse=True)
    if len(names) < 2:
        return {}
    codes, subjects = column.categories()[0], subject.categories()[0]
    known = (codes >= 0) & (subjects >= 0)
    memberships = np.unique(subjects[known] * len(names) + arms[codes[known]])
    return parts if len(memberships) == len(np.unique(subjects[known])) else {}


def column_name(table: Dataset) -> str:
    """The name that the column of arms will have."""
    names = (redcap.ARM if copy == 1 else f"{redcap.ARM}.{copy}" for copy in count(1))
    return next(name for name in names if name not in table.names)


def with_events(table: Dataset, roles: steps.SetRoles) -> steps.SetRoles:
    """The roles with the column whose events, without their arms, are these roles' occasions."""
    for column in table.columns if roles.subject else ():
        parts = events_and_arms(column, table.column(str(roles.subject)))
        if set(roles.occasions) <= {event for event, _ in parts.values()}:
            return steps.SetRoles(roles.subject, column.name)
    return roles


def parting(table: Dataset | None, roles: steps.SetRoles) -> list[steps.Step]:
    """The steps that give the arms their own column, if these roles' occasions hold them."""
    if table is None or not roles.subject or roles.occasion not in table.names or roles.occasions:
        return []
    assert roles.occasion is not None
    parts = events_and_arms(table.column(roles.occasion), table.column(roles.subject))
    if not parts:
        return []
    name = column_name(table)
    return [
        steps.Derive(f"{name} = `{roles.occasion}`"),
        steps.Recode(name, {label: arm for label, (_, arm) in parts.items()}),
        steps.Recode(roles.occasion, {label: event for label, (event, _) in parts.items()}),
    ]
