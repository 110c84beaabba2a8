"""The role that each column most likely has, for the user to accept or change."""

import re
from collections import Counter
from collections.abc import Collection, Sequence

import numpy as np

from compcov.data.dataset import Column, Dataset
from compcov.errors import CompcovError
from compcov.names import fold
from compcov.stats.linalg import Array
from compcov.stats.moments import cross
from compcov.study import arms, guessing, headers, steps
from compcov.study.grouping import occasions
from compcov.study.grouping.dependence import Repeat
from compcov.study.grouping.repeats import RepeatWatch
from compcov.study.preparation import merging
from compcov.vocabulary.occasions import tells_time
from compcov.vocabulary.words import OCCASION_PAIRS

_MOST_OCCASIONS = 12
_ONCE_EACH = 0.9  # of the rows, that are alone with their subject and occasion
# A number entered twice by mistake deserves a caution, but is no design to propose.
_SHARE_REPEATED = 0.3
_FEWEST_REPEATS = 12  # rows beyond each subject's first; in fewer, a score may never tie by chance


def propose(table: Dataset, subject: str | None = None) -> steps.SetRoles:
    """`subject` is given where it is known already."""
    axes = table.axes
    if axes.occasion or axes.occasions or axes.paired:
        return steps.SetRoles(subject or axes.subject, axes.occasion, axes.occasions)
    subject = subject or _repeated_subject(table)
    occasion = _occasion(table, subject) if subject else None
    group = likely_group(table, steps.SetRoles(subject, occasion))
    if occasion is None:
        repeat = likely_repeat(table, [group] if group else [])
        if repeat and repeat.pattern not in (
            "subjects",
            "occasions",
        ):  # the guide asks, once the groups are settled
            repeat = None
        subject = repeat.column if repeat and repeat.share >= _SHARE_REPEATED else None
        if repeat and subject and repeat.pattern == "occasions":
            occasion = group
        elif subject:
            occasion = _occasion(table, subject)
        group = likely_group(table, steps.SetRoles(subject, occasion))
    taken = [name for name in (subject, occasion, group) if name]
    words = () if occasion else occasion_words(measured_columns(table, taken, subject))
    units = [subject] if occasion else [subject, group]
    covariates = [
        column.name
        for column in table.columns
        if column.name not in taken
        and _is_usual_covariate(column)
        and group is not None
        and not is_constant(table, column, [group])
        and (subject is None or is_constant(table, column, [name for name in units if name]))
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
        and not (headers.names_age(name) or guessing.holds_subjects(table.column(name)))
        and not guessing.is_sparse(table.column(name))
        and not guessing.holds_blocks(table.column(name))
        and can_group(table, name, roles.subject, roles.occasion)
    ]

    def preference(name: str) -> tuple[bool, bool, bool]:
        unnamed_codes = table.column(name).kind != "text" and not headers.names_sex(name)
        if name == table.origin or headers.names_group(name):
            return False, False, False
        return True, unnamed_codes, headers.names_sex(name)

    return min(candidates, key=preference, default=None)


def groupings(table: Dataset, subject: str | None) -> list[str]:
    """The candidates for groups. One written once for each subject is no column of notes."""
    candidates = guessing.group_candidates(table)
    if subject is None:
        return candidates
    subjects = combinations_of(table, [subject])

    def once_for_each(column: Column) -> bool:
        filled = np.unique(subjects[column.categories()[0] >= 0])
        everyone = len(filled) >= _ONCE_EACH * (subjects.max() + 1)
        return guessing.holds_notes(column) and everyone and is_constant(table, column, [subject])

    few = guessing.with_few_labels(table)
    return [name for name in few if name in candidates or once_for_each(table.column(name))]


def can_group(table: Dataset, name: str, subject: str | None, occasion: str | None) -> bool:
    """Whether a column can group subjects: not if it changes by occasion, as a side does.

    Nor is a trial in which each subject has every treatment about their sequence, or about sex.
    """
    if not subject or not occasion:
        return True
    if headers.names_sequence(name) or (headers.names_sex(name) and headers.names_group(occasion)):
        return False
    numbered_anew = combinations_of(table, [subject, occasion]).max() + 1 < _ONCE_EACH * len(table)
    return bool(numbered_anew or is_constant(table, table.column(name), [subject]))


def numbers_of_occasions(table: Dataset, subject: str) -> list[str]:
    """The columns that number a subject's occasions, such as a crossover trial's period."""
    most_rows = np.bincount(combinations_of(table, [subject])).max()
    return [
        column.name
        for column in table.columns
        if headers.names_occasion(column.name) and 0 < (guessing.levels(column) or 0) <= most_rows
    ]


def measured_columns(table: Dataset, taken: Collection[str], subject: str | None) -> list[str]:
    """The numbers that could be outcomes: no age, and nothing that only tells rows apart."""
    sites = numbers_of_sites(table, subject) if subject else []
    names = guessing.default_variables(table, [*taken, *sites])
    return [name for name in names if not headers.names_age(name)]


def numbers_of_sites(table: Dataset, subject: str) -> list[str]:
    """The columns of a few whole numbers that no subject has twice, such as those of teeth."""
    sizes = np.bincount(combinations_of(table, [subject]))
    repeats = len(table) - len(sizes)
    return [
        column.name
        for column in table.columns
        if column.kind == "number"
        and column.name != subject
        and repeats >= _FEWEST_REPEATS
        and 0 < (guessing.levels(column) or 0) <= 2 * sizes.max()
        and combinations_of(table, [subject, column.name]).max() + 1 == len(table)
    ]


def _is_usual_covariate(column: Column) -> bool:
    if headers.names_age(column.name):
        return column.kind == "number" and not guessing.is_sparse(column)
    return headers.names_sex(column.name) and bool(guessing.levels(column))


def combinations_of(table: Dataset, names: Sequence[str]) -> Array:
    """(n,) a code for each row's combination of labels."""
    return cross([merging.cell_codes(table.column(name)) + 1 for name in names])[0]


def is_constant(table: Dataset, column: Column, within: Sequence[str]) -> bool:
    targets = combinations_of(table, within)
    return not merging.disagreeing(merging.cell_codes(column), targets, targets.max() + 1).any()


def _repeated_subject(table: Dataset) -> str | None:
    candidates = []
    for column in table.columns:
        if guessing.holds_subjects(column):
            targets = combinations_of(table, [column.name])
            if (np.bincount(targets)[targets] > 1).mean() >= _SHARE_REPEATED and targets.max() > 1:
                candidates.append((targets.max(), column.name))
    return max(candidates)[1] if candidates else None


def _occasion(table: Dataset, subject: str) -> str | None:
    """A column of which each subject has each label about once."""
    others = [column for column in table.columns if column.name != subject]
    for column in others:
        if arms.events_and_arms(column, table.column(subject)):
            return column.name
    # Otherwise the column may be the groups, each of which numbers its subjects from 1.
    has_groups = any(
        column.kind == "text" and guessing.levels(column) and is_constant(table, column, [subject])
        for column in others
    )
    most_rows = np.bincount(combinations_of(table, [subject])).max()
    candidates = []
    for column in others:
        labels = column.categories()[1]
        if not 2 <= len(labels) <= min(most_rows, _MOST_OCCASIONS):
            continue
        if is_constant(table, column, [subject]):
            continue
        named = headers.names_occasion(column.name) or headers.names_age(column.name)
        once_each = combinations_of(table, [subject, column.name]).max() + 1 >= _ONCE_EACH * len(
            table
        )
        if named or (once_each and column.kind == "text" and has_groups):
            candidates.append(column.name)
    if not candidates:
        dated = (column.name for column in others if column.kind == "date")
        varying = (name for name in dated if not is_constant(table, table.column(name), [subject]))
        return next(varying, None) if most_rows <= _MOST_OCCASIONS else None
    candidates.sort(key=headers.names_side)  # visits come before sides
    # Each subject has each treatment, on one side or in one period: those are what is compared.
    alone = combinations_of(table, [subject, candidates[0]]).max() + 1 >= _ONCE_EACH * len(table)
    treatments = (
        column.name
        for column in others
        if alone
        and headers.names_group(column.name)
        and 2 <= len(column.categories()[1]) <= most_rows
        and combinations_of(table, [subject, column.name]).max() + 1 >= _ONCE_EACH * len(table)
    )
    return next(treatments, candidates[0])


def likely_repeat(table: Dataset, groupings: Sequence[str]) -> Repeat | None:
    """The column that marks subjects, plots or blocks, given the groups."""
    codes = combinations_of(table, groupings) if groupings else np.zeros(len(table), dtype=int)
    for name in groupings:
        codes = np.where(table.column(name).categories()[0] < 0, -1, codes)
    names = guessing.default_variables(table, groupings)
    numbers = [table.column(name).numbers for name in names[:10]]
    values = np.column_stack([codes, *(column for column in numbers if column is not None)])
    rows = np.flatnonzero((codes >= 0) & ~np.isnan(values).any(axis=1))
    watch = RepeatWatch(groupings)
    watch.add(table, rows, codes[rows], values[rows, 1:])
    return watch.likeliest(range(codes.max() + 1))


def _ends(name: str) -> list[str]:
    """Its first and its last word, before any unit in brackets."""
    words = re.split(r"[ _.:/-]+", re.sub(r"\s*[(\[].*", "", name))
    return [words[0], words[-1]] if words[1:] else []


def occasion_words(variables: Sequence[str]) -> tuple[str, ...]:
    """Words such as T0 and T1, if most of the variables' names have them."""
    numbered = Counter(
        word.upper() for name in variables for word in re.findall(r"(?i)(?<![a-z])t[0-9]+", name)
    )
    ends = (end for name in variables for end in _ends(name) if tells_time(end))
    timed = occasions.in_order(list({fold(end): end for end in ends}.values()))
    for words in [tuple(occasions.in_order(list(numbered))), tuple(timed), *OCCASION_PAIRS]:
        try:
            columns_by_measure = occasions.by_measure(variables, words)
        except CompcovError:
            continue
        whole = [columns for columns in columns_by_measure.values() if len(columns) == len(words)]
        if len(words) > 1 and 2 * len(whole) * len(words) > len(variables):
            return words
    return ()
