"""A study as the flags of one command."""

from dataclasses import fields
from pathlib import Path

from compcov.data.readers.options import ReadOptions
from compcov.notes import flag, shell_word
from compcov.study import guessing, scales, steps
from compcov.study.preparation.recoding import quoted
from compcov.study.roles import Roles
from compcov.study.study import Study


def as_command(study: Study, command: str) -> str | None:
    """None if it has a step that no flag stands for, such as a corrected value."""
    roles, reading = study.roles, study.reading
    if not reading.files or study.table is None or study.dropped:
        return None
    if roles.partition is None or roles.partition.kind != "columns":
        return None
    assert study.preparation is not None
    values: dict[str, object] = {
        f.name: getattr(reading.options, f.name) for f in fields(ReadOptions)
    }
    values["dates"] = study.preparation.read.date_order
    prepared = []
    for step in study.preparation.steps:
        if isinstance(step, steps.Correct) and (words := _unread(study, step)):
            values["missing"] = tuple(dict.fromkeys([*words, *values["missing"]]))  # type: ignore[misc]
        elif isinstance(step, steps.Recode):
            labels = ", ".join(f"{quoted(old)}={quoted(new)}" for old, new in step.labels.items())
            prepared.append(flag("recode", f"{step.column}: {labels}"))
        elif isinstance(step, steps.Derive):
            prepared.append(flag("derive", step.formula))
        elif isinstance(step, steps.Where):
            prepared.append(flag("where", step.condition))
        else:
            return None
    values |= _roles(study)
    flags = [
        flag(name, _joined(value))
        for name, value in values.items()
        if value or (name == "header" and value == 0)
    ]
    files = (shell_word(_short(file)) for file in reading.files)
    return " ".join(["compcov", command, *files, *prepared, *flags])


def _joined(value: object) -> object:
    return ",".join(map(str, value)) if isinstance(value, tuple) else value


def _short(file: str) -> str:
    return Path(file).name if Path(file).parent == Path.cwd() else file


def _unread(study: Study, step: steps.Correct) -> list[str]:
    """The words in the cells that a step takes as missing. Empty if it does anything else."""
    assert study.preparation is not None
    table = study.preparation.read
    faults = table.column(step.column).faults if step.column in table.names else {}
    if step.value is not None or not set(step.rows) <= set(faults):
        return []
    return [faults[row] for row in step.rows]


def _outcomes(columns: tuple[str, ...], roles: Roles) -> tuple[str, ...]:
    once = (name for name in columns if name in roles.design.also)
    return tuple(dict.fromkeys([*scales.by_measure(columns, roles), *once]))


def _roles(study: Study) -> dict[str, object]:
    roles, design, table = study.roles, study.roles.design, study.rows_for("This")
    others = [*roles.structure, *roles.covariates, *roles.scaled, *design.also]
    measured = [name for name in roles.measurements if name not in roles.scaled]
    usual = guessing.default_variables(table, others)
    if roles.wide:
        usual = [name for names in scales.by_measure(usual, roles).values() for name in names]
    retraced = study.retraced and (study.retraced.options.sheet or _short(str(study.retraced.file)))
    return {
        "group": roles.groupings,
        "only": study.only,
        "vars": () if set(measured) == set(usual) else tuple(scales.by_measure(measured, roles)),
        "subject": roles.subject,
        "occasion": roles.occasions or roles.occasion,
        "kind": design.kind,
        "paired": design.paired,
        "allocation": design.allocation,
        "baseline": "none" if design.baseline == "" else design.baseline,
        "control": design.control,
        "primary": design.primary,
        "time": design.time,
        "born": design.born,
        "covariates": roles.covariates,
        "scores": _outcomes(design.scores, roles),
        "categories": _outcomes(design.categories, roles),
        "also": design.also,
        "whole_plots": design.whole_plots,
        "retraced": retraced,
        "transform": study.transformation,
        "reduce": study.components,
    }
