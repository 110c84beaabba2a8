"""The columns that seem to say when each subject was born, and when each occasion was."""

from typing import NamedTuple

import numpy as np

from compcov.data import dates
from compcov.data.dataset import Dataset
from compcov.errors import CompcovError
from compcov.study import guessing, headers, proposal
from compcov.study.grouping import occasions
from compcov.study.roles import Roles

_YOUNGEST = 4 * dates.DAYS_IN["years"]  # a first date that is less far before the next is no birth


class Times(NamedTuple):
    time: tuple[str, ...] = ()
    born: str | None = None


def likely_times(table: Dataset, roles: Roles) -> Times:
    """Dates, of which the earliest may be the birth; or else ages, or an interval."""
    by_date = _from_dates(table, roles)
    return by_date if by_date.time else Times(_from_numbers(table, roles))


def _varies(table: Dataset, name: str, roles: Roles) -> bool:
    return not proposal.is_constant(table, table.column(name), [str(roles.subject)])


def _from_dates(table: Dataset, roles: Roles) -> Times:
    middles = {}
    for column in table.columns:
        if column.kind == "date" and not guessing.holds_notes(column):
            try:  # whichever way they are read, the years are the same
                middles[column.name] = float(np.nanmedian(dates.readings(table, column)[0]))
            except CompcovError:
                continue
    names = sorted(middles, key=middles.__getitem__)
    born = None
    if len(names) > 1 and middles[names[1]] - middles[names[0]] > _YOUNGEST:
        if len(names) != len(roles.occasions) or not roles.wide:
            born = names.pop(0)
    if roles.occasion:
        names = [name for name in names if _varies(table, name, roles)][:1]
    fits = len(names) == (len(roles.occasions) if roles.wide else 1)
    return Times(tuple(names), born) if fits and (born or roles.wide or roles.occasion) else Times()


def _from_numbers(table: Dataset, roles: Roles) -> tuple[str, ...]:
    taken = (roles.subject, roles.occasion, *roles.groupings)
    numbers = [c.name for c in table.columns if c.kind == "number" and c.name not in taken]
    lengths = [n for n in numbers if headers.names_interval(n) or headers.names_time_unit(n)]
    if roles.occasion:
        ages = filter(headers.names_age, numbers)
        return tuple(name for name in (*ages, *lengths) if _varies(table, name, roles))[:1]
    if not roles.wide:
        return ()
    parts = {name: occasions.split_name(name, roles.occasions) for name in numbers}
    by_visit = tuple(name for name, part in parts.items() if part and headers.names_age(part[0]))
    return by_visit if len(by_visit) == len(roles.occasions) else tuple(lengths[:1])
