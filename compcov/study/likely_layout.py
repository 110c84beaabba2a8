"""Given the kind of study, how the table most likely holds it.

The structure proposes and words only break ties, so all this works in any language.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from compcov.data.dataset import Column, Dataset
from compcov.data.readers.options import GROUP, MEASURE, OCCASION, ReadOptions
from compcov.errors import CompcovError
from compcov.stats.rows import Occasions
from compcov.stats.study_design import StudyKind
from compcov.study import guessing, headers, likely_names, proposal, steps
from compcov.study.grouping import dated, occasions
from compcov.vocabulary.grades import ROMAN
from compcov.vocabulary.occasions import are_numbered, likely_kind, tells_time
from compcov.vocabulary.words import CONTROL

_FEWEST_SUBJECTS, _MOST_OCCASIONS = 4, 12
_NEARLY_ALL = 0.9


class Layout(NamedTuple):
    """With `paired`, the `groups` are treatments that each subject had."""

    roles: steps.SetRoles
    groups: tuple[str, ...] = ()
    paired: bool = False


def likely_study(table: Dataset) -> StudyKind:
    roles = proposal.propose(table)
    if table.axes.paired:
        return "paired"
    if roles.subject and roles.occasion:  # as a treatment and its period, or its side
        within = _within(table, roles.subject)
        alone = [name for name in within if _identify(table, [roles.subject, name])]
        if any(_cells(table, a) ** 2 == _cells(table, a, b) for a, b in combinations(alone, 2)):
            return "paired"
    if len(likely_names.named_by_time(table)) > 1 or likely_names.ends_with_amounts(table):
        return "follow"
    if roles.occasion or roles.occasions:
        kind = likely_kind(Occasions(occasion_names(table, roles), (), roles.occasion))
        return "follow" if kind == "visits" else "raters" if kind == "tracings" else "paired"
    return "factors" if len(table.axes.groups) > 1 or _crossed(table, roles) else "once"


def _cells(table: Dataset, *names: str) -> int:
    return int(proposal.combinations_of(table, names).max()) + 1


def occasion_names(table: Dataset, roles: steps.SetRoles) -> tuple[str, ...]:
    if roles.occasions or not roles.occasion:
        return roles.occasions
    column = table.column(roles.occasion)
    if column.kind == "date" and roles.subject:
        with suppress(CompcovError):  # ambiguous dates are refused when the roles are taken
            column, _ = dated.numbered(
                table, column, proposal.combinations_of(table, [roles.subject])
            )
    return tuple(occasions.in_order(column.categories()[1]))


def readings_for(kind: StudyKind, table: Dataset, options: ReadOptions) -> list[ReadOptions]:
    """Other ways to read the sheets and the header, if this one cannot hold such a study."""
    axes, roles = table.axes, [role for role, _ in table.axes.header]
    layout = likely_layout(kind, table)
    if options.headings or options.sheets_are:  # the user has said
        return []

    def headed(old: str, new: str) -> list[ReadOptions]:
        varying = [i for i, (role, labels) in enumerate(axes.header) if role == old and labels[1:]]
        changed = ([*roles[:i], new, *roles[i + 1 :]] for i in reversed(varying))
        return [replace(options, headings=",".join(headings)) for headings in changed]

    if kind == "paired":
        return [] if layout.paired else [replace(options, paired=True)]
    if kind in ("follow", "raters"):
        if layout.roles.occasion or layout.roles.occasions:
            return []
        by_sheet = [replace(options, sheets_are="visits")] * (table.origin == "sheet")
        return [*headed(GROUP, OCCASION), *by_sheet, *headed(MEASURE, OCCASION)]
    if axes.occasion:
        return [replace(options, sheets_are="groups")]
    if len(layout.groups) > (kind == "factors"):
        return []
    return (
        [*headed(OCCASION, GROUP), *headed(MEASURE, GROUP)]
        if roles
        else [replace(options, headings=GROUP)] * (not layout.groups)
    )


def holds(kind: StudyKind, table: Dataset) -> bool:
    """Whether the table, as it was read, can hold a study of this kind."""
    layout = likely_layout(kind, table)
    if kind in ("follow", "raters"):
        return bool(layout.roles.occasion or layout.roles.occasions)
    return layout.paired if kind == "paired" else bool(layout.groups)


def likely_layout(kind: StudyKind, table: Dataset) -> Layout:
    axes, by_name = table.axes, replace(proposal.propose(table), covariates=())
    if axes.paired:
        return Layout(by_name, axes.groups[-1:] or axes.groups, paired=True)
    subject = by_name.subject or (
        _subject(table) if kind in ("follow", "paired", "raters") else None
    )
    within = _within(table, subject) if subject else []
    if kind in ("once", "factors"):
        # Rows of one subject are its teeth or its plots, and what tells them apart is allowed for.
        groups = _groups(kind, table, steps.SetRoles(subject))
        sites = [
            name for name in within if table.column(name).kind == "text" and name not in groups
        ]
        return Layout(steps.SetRoles(subject, covariates=tuple(sites)), groups)
    if kind == "paired" and subject and (layout := _paired(table, subject, within)):
        return layout
    roles = by_name
    if not (roles.occasion or roles.occasions):
        occasion = _occasion(table, subject, within) if subject else None
        words = () if occasion else likely_names.occasions_in_names(table)
        roles = steps.SetRoles(subject if occasion else by_name.subject, occasion, words)
    if subject and roles.occasion and not axes.occasion and kind == "follow":
        if _visits_are_in_names(table, subject, roles.occasion):
            roles = steps.SetRoles(subject, None, likely_names.words_in_names(table, subject))
    return Layout(roles, _groups(kind, table, roles) if kind == "follow" else ())


def _groups(kind: StudyKind, table: Dataset, roles: steps.SetRoles) -> tuple[str, ...]:
    if table.axes.groups and (kind != "factors" or len(table.axes.groups) > 1):
        return table.axes.groups
    if kind == "factors" and (factors := _crossed(table, roles, planned=False)):
        return factors
    likely = proposal.likely_group(table, roles)
    if likely and headers.names_group(likely):
        return (likely,)
    # Groups are mostly typed one after another, and sexes as they come.
    in_runs = [name for name in candidates(table, roles) if _in_runs(table.column(name))]
    return tuple(in_runs[:1] or filter(None, [likely]))


def candidates(table: Dataset, roles: steps.SetRoles) -> list[str]:
    """The columns that could make groups, in the table's order."""
    coded, taken = guessing.likely_factors(table), (roles.subject, roles.occasion)
    likely = proposal.groupings(table, roles.subject)
    return [
        column.name
        for column in table.columns
        if column.name in likely
        and column.name not in taken
        and (column.kind == "text" or column.name in coded)
        and not (guessing.holds_subjects(column) or headers.names_age(column.name))
        and not (roles.occasions and occasions.split_name(column.name, roles.occasions))
    ]


def _in_runs(column: Column) -> bool:
    codes, labels = column.categories()
    return bool(np.count_nonzero(np.diff(codes[codes >= 0])) + 1 == len(labels))


def _crossed(table: Dataset, roles: steps.SetRoles, *, planned: bool = True) -> tuple[str, ...]:
    """Two columns, or three, of which every combination occurs: if `planned`, about as often."""
    names = [
        name
        for name in candidates(table, roles)
        if not (headers.names_block(name) or (planned and headers.names_sex(name)))
    ][:5]
    names.sort(key=lambda name: _only_counts(table.column(name)))
    for size, evenly in ((3, True), (2, True), *[(2, False)] * (not planned)):
        for chosen in combinations(names, size):
            sizes = np.bincount(proposal.combinations_of(table, chosen))
            cells = np.prod([len(table.column(name).categories()[1]) for name in chosen])
            even = sizes.min() > 1 and np.ptp(sizes) <= 0.2 * sizes.max()
            # A third column of numbers mostly counts the plots of each combination.
            named = size < 3 or all(table.column(name).kind == "text" for name in chosen)
            if len(sizes) == cells and named and (even or not evenly):
                return chosen
    return ()


def _only_counts(column: Column) -> bool:
    """Whether its labels are 1, 2, 3 or I, II, III, as those of blocks and replicates are."""
    labels = column.categories()[1]
    numbers = {"".join(filter(str.isdecimal, label)) for label in labels}
    in_digits = numbers == {str(number + 1) for number in range(len(labels))}
    in_roman = set(labels) == {numeral.upper() for numeral in ROMAN[1 : len(labels) + 1]}
    return len(labels) > 2 and (in_digits or in_roman)


def with_blocks(table: Dataset, layout: Layout) -> Layout:
    """Where each block holds every combination of the factors, they are compared within blocks."""
    roles = layout.roles
    if len(layout.groups) < 2 or roles.occasion or roles.occasions:
        return layout
    if roles.subject and _cells(table, roles.subject) < len(table):
        return layout
    others = [c for c in table.columns if c.name not in layout.groups and guessing.levels(c)]
    repeat = proposal.likely_repeat(table, layout.groups)
    seen = repeat.column if repeat and repeat.pattern in ("blocks", "plots") else None
    for column in others:
        cells = _cells(table, column.name) * _cells(table, *layout.groups)
        complete = _cells(table, column.name, *layout.groups) >= _NEARLY_ALL * cells
        if complete and (headers.names_block(column.name) or column.name == seen):
            return Layout(steps.SetRoles(column.name), layout.groups, paired=True)
    return layout


def _could_label(column: Column) -> bool:
    if column.kind == "number" and column.numbers is not None:
        return guessing.is_whole(column.numbers)
    return column.kind == "text" and not guessing.holds_notes(column)


def _subject(table: Dataset) -> str | None:
    """The first column whose labels each have a few rows, which some other column tells apart."""
    for column in filter(_could_label, table.columns):
        sizes = np.bincount(proposal.combinations_of(table, [column.name]))
        if len(sizes) >= max(_FEWEST_SUBJECTS, np.median(sizes)) and np.median(sizes) > 1:
            within = _within(table, column.name)
            if any(
                _identify(table, [column.name, *x]) for x in combinations([*within, *within], 2)
            ):
                return column.name
    return None


def _within(table: Dataset, subject: str) -> list[str]:
    """The columns with a few labels, of which most subjects have most."""
    subjects, names = _cells(table, subject), []
    for column in table.columns:
        labels = len(column.categories()[1])
        if (
            column.name != subject
            and 1 < labels <= _MOST_OCCASIONS
            and not guessing.holds_notes(column)
        ):
            each = _cells(table, subject, column.name) / subjects
            if each > max(1.3, labels / 2):
                names.append(column.name)
    return names


def _identify(table: Dataset, names: Sequence[str]) -> bool:
    return _cells(table, *names) >= _NEARLY_ALL * len(table)


def _is_timed(table: Dataset, name: str) -> bool:
    labels = occasions.in_order(table.column(name).categories()[1])
    return (headers.names_occasion(name) and not headers.names_side(name)) or are_numbered(labels)


def _occasion(table: Dataset, subject: str, within: Sequence[str]) -> str | None:
    ranked = sorted(within, key=lambda name: not _is_timed(table, name))
    alone = [name for name in ranked if _identify(table, [subject, name])]
    return next(iter(alone or ranked), None)


def _paired(table: Dataset, subject: str, within: list[str]) -> Layout | None:
    """In a long table: the treatment, any visits, and the side or period that goes with it."""

    def preference(name: str) -> tuple[bool, ...]:
        labels = table.column(name).categories()[1]
        named = headers.names_group(name) or any(map(CONTROL.matches, labels))
        # Sides and periods are listed in one order for everybody, and are mostly initials.
        return (
            not named,
            _is_timed(table, name),
            headers.names_side(name),
            max(map(len, labels)) < 2,
        )

    if not within:
        return None
    treatment = min(within, key=preference)
    others = [name for name in within if name != treatment]
    fixed = [
        n for n in others if proposal.is_constant(table, table.column(n), [subject, treatment])
    ]
    visits = [n for n in others if n not in fixed and _identify(table, [subject, treatment, n])]
    several = not _identify(table, [subject, treatment])
    occasion = _occasion(table, subject, visits) if several else None
    words = (
        () if occasion else proposal.occasion_words(guessing.default_variables(table, [subject]))
    )
    # A side that always goes with one treatment cannot be told from it.
    covariates = [n for n in fixed if not proposal.is_constant(table, table.column(n), [treatment])]
    covariates = [
        n for n in covariates if _identify(table, [subject, n, *filter(None, [occasion])])
    ]
    return Layout(
        steps.SetRoles(subject, occasion, words, tuple(covariates[:1])), (treatment,), True
    )


def _visits_are_in_names(table: Dataset, subject: str, column: str) -> bool:
    """Whether a subject's rows are sites, such as teeth, with a column for each visit.

    Then `column` says nothing of time, and each measure stands in columns that go together.
    """
    labels = table.column(column).categories()[1]
    words = likely_names.words_in_names(table, subject)
    bare = all(label.isdecimal() for label in labels)
    says_time = headers.names_occasion(column) or any(map(tells_time, labels))
    if not words or says_time or (_is_timed(table, column) and not bare):
        return False
    if not (bare or are_numbered(words) or all(map(tells_time, words))):
        return False  # between two sets of unknown words, those in a column are likelier visits
    names = proposal.measured_columns(table, [subject, column], subject)
    measures = [list(x.values()) for x in occasions.by_measure(names, words).values()]
    whole = [columns for columns in measures if len(columns) == len(words)]
    return (
        likely_kind(Occasions(words, ())) == "visits"
        and 2 * len(whole) * len(words) > len(names)
        and all(likely_names.hold_one_measure(table, columns) for columns in whole)
    )
