"""The role that each column most likely has, for the user to accept or change."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from compcov.data.dataset import Column, Dataset
from compcov.errors import CompcovError
from compcov.names import fold
from compcov.stats.linalg import Array
from compcov.stats.moments import cross
from compcov.study import guessing, steps
from compcov.study.grouping import occasions
from compcov.study.grouping.repeats import Repeat, RepeatWatch
from compcov.study.preparation import merging

_OCCASION = re.compile(
    r"(?:time|timepoint|visit|visite|visita|occasion|session|seance|temps|tiempo|tempo|zeit\w*|side"
    r"|cote|lado|lato|seite|tracing|trace|rater|judge|examiner|observer|week|month|day|year|phase"
    r"|period|wave)(?:[ _.-]?(?:no|point|number))?"
)
_OCCASION_WORDS = [
    *[("pre", "post"), ("before", "after"), ("initial", "final"), ("baseline", "final")],
    *[("avant", "après"), ("antes", "después"), ("antes", "depois"), ("prima", "dopo")],
    *[("vor", "nach"), ("left", "right"), ("gauche", "droite"), ("links", "rechts"), ("L", "R")],
]
_MOST_OCCASIONS = 12
# A number entered twice by mistake deserves a caution, but is no design to propose.
_SHARE_REPEATED = 0.3


def propose(table: Dataset, subject: str | None = None) -> steps.SetRoles:
    """`subject` is given where it is known already."""
    subject = subject or _repeated_subject(table)
    occasion = _occasion(table, subject) if subject else None
    group = likely_group(table, steps.SetRoles(subject, occasion))
    if occasion is None:
        repeat = _repeat(table, group)
        subject = repeat.column if repeat and repeat.share >= _SHARE_REPEATED else None
        if repeat and subject and repeat.across_groups:
            occasion = group
        group = likely_group(table, steps.SetRoles(subject, occasion))
    taken = [name for name in (subject, occasion, group) if name]
    words = () if occasion else _occasion_words(guessing.default_variables(table, taken))
    units = [subject] if occasion else [subject, group]
    covariates = [
        column.name
        for column in table.columns
        if column.name not in taken
        and _is_usual_covariate(column)
        and group is not None
        and not _is_constant(table, column, [group])
        and (subject is None or _is_constant(table, column, [name for name in units if name]))
    ]
    return steps.SetRoles(subject, occasion, words, tuple(covariates))


def likely_group(table: Dataset, roles: steps.SetRoles) -> str | None:
    """The study's own groups come before the sexes."""
    coded = guessing.likely_factors(table)
    candidates = [
        name
        for name in guessing.group_candidates(table)
        if name not in (roles.subject, roles.occasion, *roles.covariates)
        and (table.column(name).kind == "text" or name in coded)
        and not (guessing.names_age(name) or guessing.holds_subjects(table.column(name)))
        and not guessing.is_sparse(table.column(name))
    ]

    def doubt(name: str) -> tuple[bool, bool, bool]:
        unnamed_codes = table.column(name).kind != "text" and not guessing.names_sex(name)
        if name == table.origin or guessing.names_group(name):
            return False, False, False
        return True, unnamed_codes, guessing.names_sex(name)

    return min(candidates, key=doubt, default=None)


def _is_usual_covariate(column: Column) -> bool:
    if guessing.names_age(column.name):
        return column.kind == "number" and not guessing.is_sparse(column)
    return guessing.names_sex(column.name) and bool(guessing.levels(column))


def _targets(table: Dataset, names: Sequence[str]) -> Array:
    return cross([merging.cell_codes(table.column(name)) + 1 for name in names])[0]


def _is_constant(table: Dataset, column: Column, within: Sequence[str]) -> bool:
    targets = _targets(table, within)
    return not merging.disagreeing(merging.cell_codes(column), targets, targets.max() + 1).any()


def _repeated_subject(table: Dataset) -> str | None:
    found = []
    for column in table.columns:
        if guessing.holds_subjects(column):
            targets = _targets(table, [column.name])
            if (np.bincount(targets)[targets] > 1).mean() >= _SHARE_REPEATED and targets.max() > 1:
                found.append((targets.max(), column.name))
    return max(found)[1] if found else None


def _occasion(table: Dataset, subject: str) -> str | None:
    """A column of which each subject has each label about once."""
    others = [column for column in table.columns if column.name != subject]
    # Otherwise the column may be the groups, each of which numbers its subjects from 1.
    has_groups = any(
        column.kind == "text" and guessing.levels(column) and _is_constant(table, column, [subject])
        for column in others
    )
    most_rows = np.bincount(_targets(table, [subject])).max()
    for column in others:
        labels = column.categories()[1]
        if not 2 <= len(labels) <= min(most_rows, _MOST_OCCASIONS):
            continue
        if _is_constant(table, column, [subject]):
            continue
        named = bool(_OCCASION.fullmatch(fold(column.name))) or guessing.names_age(column.name)
        once_each = _targets(table, [subject, column.name]).max() + 1 >= 0.9 * len(table)
        if named or (once_each and column.kind == "text" and has_groups):
            return column.name
    return None


def _repeat(table: Dataset, group: str | None) -> Repeat | None:
    codes = table.column(group).categories()[0] if group else np.zeros(len(table), dtype=int)
    names = guessing.default_variables(table, [group] if group else [])
    numbers = [table.column(name).numbers for name in names[:10]]
    values = np.column_stack([codes, *(column for column in numbers if column is not None)])
    rows = np.flatnonzero((codes >= 0) & ~np.isnan(values).any(axis=1))
    watch = RepeatWatch([group] if group else [])
    watch.add(table, rows, codes[rows], values[rows, 1:])
    return watch.found(range(codes.max() + 1))


def _occasion_words(variables: Sequence[str]) -> tuple[str, ...]:
    """Words such as T0 and T1, if most of the variables' names have them."""
    numbered = Counter(
        word.upper() for name in variables for word in re.findall(r"(?i)(?<![a-z])t[0-9]+", name)
    )
    for words in [tuple(occasions.in_order(list(numbered))), *_OCCASION_WORDS]:
        try:
            found = occasions.by_measure(variables, words)
        except CompcovError:
            continue
        whole = [columns for columns in found.values() if len(columns) == len(words)]
        if len(words) > 1 and 2 * len(whole) * len(words) > len(variables):
            return words
    return ()
