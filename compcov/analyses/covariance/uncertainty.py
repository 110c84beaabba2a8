"""SE: standard errors of the common axes and of the proportionality constants."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from compcov import ways
from compcov.analyses.common import options
from compcov.analyses.common.analysis import Analysis, Needs, Resampling, Section
from compcov.analyses.common.tables import cautions, numbered, on_request, table
from compcov.notes import Note, Remedy
from compcov.render.document import Block, Table, TableColumn, Text
from compcov.stats.covariance.uncertainty import Errors, Uncertainty, uncertainty
from compcov.stats.linalg import Array

_NO_BOOTSTRAP = Note(
    "assumption",
    "",
    Remedy("Resampling adds bootstrap errors, which do not assume normality", ways.RESAMPLES),
)


def _with_errors(title: str, names: Sequence[str], columns: Mapping[str, Array]) -> Table:
    numbers = [TableColumn(heading, values) for heading, values in columns.items()]
    return Table(title, [TableColumn("", names, "text"), *numbers])


def _estimate_tables(result: Uncertainty) -> list[Table]:
    groups = result.data
    sources: dict[str, Uncertainty | Errors] = {
        "estimate": result,
        "asymptotic SE": result.asymptotic,
    }
    if result.bootstrap:
        sources["bootstrap SE"] = result.bootstrap
    constants = {heading: source.constants for heading, source in sources.items()}
    tables = [_with_errors("Proportionality constants", groups.names, constants)]
    for j, axis in enumerate(numbered("axis", groups.p)):
        coefficients = {heading: source.axes[j] for heading, source in sources.items()}
        variances = {heading: source.variances[:, j] for heading, source in sources.items()}
        tables.append(_with_errors(f"Common {axis}", groups.variables, coefficients))
        tables.append(_with_errors(f"Variances on {axis}", groups.names, variances))
    return tables


def _bootstrap_note(result: Uncertainty) -> Text:
    if result.bootstrap is None:
        return Text(_NO_BOOTSTRAP, "note")
    return Text(f"Bootstrap SE is from {result.methods[-1].name}.", "note")


def _blocks(result: Uncertainty) -> list[Block]:
    constants, *axes = _estimate_tables(result)
    return [
        table(
            "How well each common axis is determined",
            [":t", "standard error of its direction (degrees)"],
            zip(numbered("axis", result.data.p), result.axis_angles, strict=True),
        ),
        _bootstrap_note(result),
        *cautions(result),
        constants,
        *on_request(*axes),
    ]


UNCERTAINTY = Analysis(
    code="SE",
    command="uncertainty",
    title="How precise are the common axes and constants?",
    help="Standard errors of the common axes, of each group's variances on them and of the "
    "proportionality constants, by large-sample theory and by the bootstrap.",
    section=Section.TRUST,
    needs=Needs(variables=2),
    options=(
        replace(options.RESAMPLING[0], help="add standard errors from N bootstrap samples"),
        options.RESAMPLING[1],
    ),
    run=uncertainty,
    result=Uncertainty,
    blocks=_blocks,
    resampling=Resampling.ALWAYS,
)
