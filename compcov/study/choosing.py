"""Turning the words that name columns for a role into their exact names."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from compcov import ways
from compcov.errors import CompcovError
from compcov.names import choose, listing, matches
from compcov.notes import Remedy
from compcov.study import guessing, steps
from compcov.study.grouping import occasions
from compcov.study.study import Study

Names = str | Sequence[str] | None


def pick(asked: str | Sequence[str], names: Sequence[str], kind: str = "column") -> tuple[str, ...]:
    return tuple(names[j] for j in choose(asked, names, kind))


def _is_none(asked: str | Sequence[str], columns: Sequence[str]) -> bool:
    """The word `none`, or nothing, takes a role away."""
    if not isinstance(asked, str):
        return not len(asked)
    return asked.strip().lower() in ("", "none") and not matches(asked, columns)


def one_column(asked: str, columns: Sequence[str], role: str) -> str:
    named = pick(str(asked), columns)
    if len(named) > 1:
        raise CompcovError(f"One column is {role}, but {listing(named)} are named. Choose one.")
    return named[0]


def starts_from_all(asked: str | Sequence[str]) -> bool:
    words = asked.lower().split() if isinstance(asked, str) else []
    return bool(words) and words[0] in ("all", "*", "but", "except")


def variables(study: Study, asked: Names, *, grouping_allowed: bool = False) -> tuple[str, ...]:
    """`all` and `all but ...` start from the default variables; names may be any column.

    The menus can change the groups afterwards, so there a grouping is allowed.
    """
    table, roles = study.table, study.roles
    usual = study.columns if table is None else guessing.default_variables(table, roles.structure)
    if asked is None:
        return tuple(usual)
    try:
        chosen = pick(asked, study.columns, "variable" if table is None else "column")
    except CompcovError:
        if not roles.wide:
            raise
        measures = occasions.by_measure(usual, roles.occasions)
        named = pick(asked, list(measures), "measure")
        return tuple(name for measure in named for name in measures[measure].values())
    if starts_from_all(asked) and len(chosen) != 1:
        return tuple(name for name in chosen if name in usual)
    for name in chosen:
        if name in roles.groupings and not grouping_allowed:
            raise CompcovError(
                f"'{name}' cannot be both a grouping and a variable. Choose one role."
            )
    return chosen


def roles(
    study: Study, subject: str | None = None, occasion: Names = None, covariates: Names = None
) -> steps.SetRoles:
    """The study's roles, with those that are named in place of its own."""
    present, columns = study.roles, study.columns
    subject_column = present.subject
    if subject is not None:
        study.rows_for("A subject")
        absent = _is_none(str(subject), columns)
        subject_column = None if absent else one_column(subject, columns, "the subject")
    column, order = present.occasion, present.occasions
    if occasion is not None:
        column, order = _occasions(study, occasion, subject_column)
    elif column and not subject_column:
        column, order = None, ()
    names = present.covariates
    if covariates is not None:
        names = () if _is_none(covariates, columns) else pick(covariates, columns)
    return steps.SetRoles(subject_column, column, order, names)


def times(study: Study, time: Names = None, born: str | None = None) -> steps.SetDesign:
    """The study's design, with the columns of times and of births that are named."""
    study.rows_for("A time")
    assert study.preparation is not None
    design, columns = study.roles.design, study.preparation.table.names
    if time is not None:
        design = replace(design, time=() if _is_none(time, columns) else pick(time, columns))
    if born is not None:
        absent = _is_none(str(born), columns)
        design = replace(design, born=None if absent else one_column(born, columns, "the birth"))
    return steps.SetDesign(design)


def measured_once(study: Study, asked: str | Sequence[str]) -> steps.SetDesign:
    """The study's design, with the outcomes that have no visits."""
    columns = study.rows_for("An outcome that was measured once").names
    also = () if _is_none(asked, columns) else pick(asked, columns)
    return steps.SetDesign(replace(study.roles.design, also=also))


def _occasions(
    study: Study, asked: str | Sequence[str], subject: str | None
) -> tuple[str | None, tuple[str, ...]]:
    """A column; words in the columns' names; or some of a column's labels, in their order."""
    columns, table = study.columns, study.table
    if _is_none(asked, columns):
        return None, ()
    if isinstance(asked, str):
        asked = [asked] if matches(asked, columns) else asked.split(",")
    words = tuple(dict.fromkeys(filter(None, (str(word).strip() for word in asked))))
    if len(words) < 2:
        return _occasion_column(words[0] if words else "", columns), ()
    if table is not None and table.axes.occasions:  # T1 will do for T1 (pre-treatment)
        with suppress(CompcovError):
            return None, pick(words, table.axes.occasions)
    in_names = any(
        len(by_occasion) > 1 for by_occasion in occasions.by_measure(columns, words).values()
    )
    if table is not None and not in_names:
        holders = [
            name
            for name in guessing.with_few_labels(table)
            if name != subject
            and all(matches(word, table.column(name).categories()[1]) for word in words)
        ]
        if len(holders) == 1:
            return holders[0], words
    return None, words


def _occasion_column(word: str, columns: Sequence[str]) -> str:
    if not matches(word, columns) and occasions.by_measure(columns, [word] if word else []):
        raise CompcovError(
            f"'{word}' is one occasion only. Name two or more, with commas between them."
        )
    return one_column(word, columns, "the occasion")


def pivot(study: Study, asked: str | Sequence[str], subject: str | None) -> steps.Pivot:
    columns = study.rows_for("A pivot").names
    named = pick(asked, columns)
    if len(named) != 2:
        raise CompcovError(
            "A pivot takes two columns: the one that names the measures, then the one that holds "
            "their values. Write it like measure,value."
        )
    subject = subject or study.roles.subject
    if not subject:
        raise CompcovError(
            "A pivot must know whose value each row holds.",
            Remedy("Name the column of subjects", ways.step("subject")),
        )
    return steps.Pivot(*named, one_column(subject, columns, "the subject"))
