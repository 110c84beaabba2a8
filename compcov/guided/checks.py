"""What could make every conclusion wrong, sought before anything is tested."""

from collections import Counter
from dataclasses import replace

import numpy as np

from compcov import ways
from compcov.guided import background
from compcov.guided.findings import Check
from compcov.guided.occasions import compared_on
from compcov.guided.untold import untold
from compcov.names import count, listing
from compcov.notes import Note, Remedy
from compcov.stats import case_selection, mixed_units, needs
from compcov.stats.description.outliers import Cell, suspect_cells
from compcov.stats.description.suspect_values import screen_values
from compcov.stats.groups import Groups, measure_of, variables_by_measure
from compcov.stats.linalg import Array
from compcov.study import headers

MANY_LOST = 0.15  # of the rows, to gaps
_MOST_VALUES = 10  # that are named; OUTLIERS has them all
# Spread grows with size if log SD on log mean has about the slope 1, and this many standard errors.
_SIZE_SLOPES, _CLEAR_SLOPE = (0.5, 1.7), 3
_SEVERAL_SLIPS, _SHARE_OF_SLIPS = 5, 0.1  # in one variable: so many have some other cause
_FEWEST_ROWS = 4
_MOSTLY = 0.5  # of the lost rows, that come back without one variable


def checks(groups: Groups) -> tuple[Check, ...]:
    """From the one that matters most. Without rows, only units can be checked."""
    everyone = case_selection.available_cases(case_selection.with_pairs(groups))
    measured = case_selection.available_cases(case_selection.without_ages(groups))
    if not case_selection.quantitative_measures(measured):
        return tuple(_repeats(everyone))
    responses = case_selection.available_cases(compared_on(measured))
    return (
        *_values(everyone),
        *_repeats(everyone),
        *untold(everyone, responses),
        *(_second_factor(everyone, measured) or _confounders(everyone, responses)),
        *(_size(measured) or _units(measured)),
        *_gaps(measured),
    )


def _values(groups: Groups) -> list[Check]:
    raised = [
        Check("value", note.column, note, mendable=note.kind == "value")
        for note in groups.warnings
        if note.kind in ("value", "digitising", "mirrored") and note.severity == "doubt"
    ]
    if mixed := [
        note for note in groups.warnings if note.kind == "units" and note.severity == "doubt"
    ]:
        # Values in another unit are no slips to correct.
        return [*(Check("units", note.column, note, mendable=False) for note in mixed), *raised]
    if groups.rows is None or groups.scale.reduction or groups.scale.without_size is not None:
        return raised
    cells = _beyond_skew(groups, suspect_cells(groups)[0])
    raised += _too_many_slips(
        groups, [c for c in cells if c.variable not in {f.column for f in raised}]
    )
    coded = {check.column for check in raised}
    for cell in [c for c in cells if _column_of(groups, c.variable) not in coded][:_MOST_VALUES]:
        column = _column_of(groups, cell.variable)
        if column not in coded:
            fact = (
                f"Individual {cell.name} has {cell.variable} = {cell.value:g} (line {cell.line}), "
                f"where the others lie between {cell.usual_low:g} and {cell.usual_high:g}."
            )
            remedies = [Remedy("If it is a slip, correct it in the file"), _without(groups, cell)]
            note = Note("value", fact, *remedies, severity="doubt", column=column, rows=[cell.line])
            raised.append(Check("value", column, note, cell))
    return raised


def _beyond_skew(groups: Groups, cells: list[Cell]) -> list[Cell]:
    """Without scores, and without high values that are usual among the logarithms."""
    rows, scale = needs.rows(groups), groups.scale
    cells = [c for c in cells if measure_of(groups, c.variable) not in groups.design.scores]
    if scale.logarithms or scale.standards:
        return cells
    usual = set()
    for variable in {cell.variable for cell in cells}:
        column = rows.values[:, groups.variables.index(variable)]
        if np.nanmin(column) >= 0:
            logs = np.log(np.where(column > 0, column, np.nan))
            far = {one.row for one in screen_values(logs[:, None], rows.codes).suspects}
            usual |= {(variable, row) for row in range(len(column)) if row not in far}
    return [c for c in cells if c.value < c.usual_high or (c.variable, c.index) not in usual]


def _too_many_slips(groups: Groups, cells: list[Cell]) -> list[Check]:
    """Corrected one by one, each towards its own group, they could create a difference."""
    raised = []
    for variable, number in Counter(cell.variable for cell in cells).items():
        if number < max(_SEVERAL_SLIPS, _SHARE_OF_SLIPS * groups.sizes.sum()):
            continue
        lines = sorted(cell.line for cell in cells if cell.variable == variable)
        fact = (
            f"{variable} has {number} values far from the rest of their group (lines "
            f"{listing(lines, 6)}): too many for slips. They may be in another unit."
        )
        remedy, column = Remedy("If so, convert them in the file"), _column_of(groups, variable)
        note = Note("value", fact, remedy, severity="doubt", column=column, rows=lines)
        raised.append(Check("value", column, note, mendable=False))
    return raised


def _without(groups: Groups, cell: Cell) -> Remedy:
    """A code for missing values holds in every column, so it must match no other cell."""
    assert groups.rows is not None
    value = f"{cell.value:.12g}"
    if np.isclose(groups.rows.values, cell.value).sum() == 1 and not cell.value.is_integer():
        return Remedy("Or take it as missing", ways.reading("missing", value))
    condition = f"{_column_of(groups, cell.variable)} != {value}"
    return Remedy("Or leave that row out", ways.step("where", condition))


def without_cells(groups: Groups, cells: list[Cell]) -> Groups:
    """The groups with those cells missing."""
    rows = groups.observations
    assert rows is not None
    values = rows.values.copy()
    for j, names in enumerate(variables_by_measure(groups).values()):
        for cell in (cell for cell in cells if cell.variable in names):
            here = rows.occasion == names.index(cell.variable)
            values[here & (rows.individual == cell.index), j] = np.nan
    return case_selection.on_observations(groups, replace(rows, values=values))


def _column_of(groups: Groups, variable: str) -> str:
    """In a long file, a measure's occasions all stand in one column."""
    long = groups.occasions and groups.occasions.column
    return measure_of(groups, variable) if long else variable


def _repeats(groups: Groups) -> list[Check]:
    return [
        Check("repeated", note.column, note)
        for note in groups.warnings
        if note.kind == "repeated" and note.severity == "doubt"
    ]


def _left_out(everyone: Groups) -> list[tuple[Array, background.Trait]]:
    return [
        (column, background.trait(everyone, name, column))
        for name, column in background.columns(everyone).items()
        if name not in everyone.covariates
    ]


def _second_factor(everyone: Groups, measured: Groups) -> list[Check]:
    """Averaged over its labels, opposite differences cancel, and pass for unequal variation."""
    if everyone.k < 2 or everyone.rows is None or measured.occasions:
        return []
    for column, described in _left_out(everyone):
        if background.interacts(measured, column, described):
            name = described.name
            fact = f"How the groups differ depends on '{name}', which is left out."
            both = ",".join([*everyone.factors, name])
            remedy = Remedy("Test both, and their interaction", ways.grouping(both))
            note = Note("roles", fact, remedy, severity="doubt", column=name)
            return [Check("confounder", name, note, crossed=True)]
    return []


def sharpening(groups: Groups, raised: tuple[Check, ...]) -> list[Note]:
    """A column that is spread evenly creates no difference, but what it explains can hide one."""
    everyone, known = case_selection.available_cases(groups), {check.column for check in raised}
    names = [
        described.name
        for column, described in _left_out(everyone)
        if described.name not in (*known, "centroid_size")
        and background.predicts(everyone, column, described)
    ]
    if not names:
        return []
    fact = f"Some of the variation goes with {listing(names)}, and could hide a difference."
    every = ",".join([*everyone.covariates, *names])
    return [Note("roles", fact, Remedy("Allow for that", ways.step("covariates", every)))]


def _confounders(everyone: Groups, responses: Groups) -> list[Check]:
    """In a randomised trial an imbalance is chance, for which the tests allow."""
    design = everyone.design
    if everyone.k < 2 or everyone.rows is None or design.allocation == "random":
        return []
    traits = [
        described
        for name, column in background.columns(everyone).items()
        if name not in (*everyone.covariates, design.interval_column)
        and not (name == "centroid_size" and "log_size" in everyone.covariates)
        and background.confounds(
            responses, column, described := background.trait(everyone, name, column)
        )
    ]
    every = ",".join([*everyone.covariates, *(described.name for described in traits)])
    every = every.replace("centroid_size", "log_size")
    remedy = Remedy("Allow for it", ways.step("covariates", every))
    raised = []
    for described in traits:
        ends = background.imbalance(everyone, described)
        fact = (
            f"'{described.name}' differs between the groups ({ends}) "
            "and goes with the measurements, so it could pass for an effect of the groups."
        )
        note = Note("roles", fact, remedy, severity="doubt", column=described.name)
        is_interval = headers.names_interval(described.name)
        raised.append(Check("design" if is_interval else "confounder", described.name, note))
    return raised


def _units(groups: Groups) -> list[Check]:
    if groups.occasions or groups.design.scores or not groups.df.any():
        return []
    notes = mixed_units.cautions(groups, "Directions of variation then mean little")
    return [Check("units", note.column, note) for note in notes]


def _size(groups: Groups) -> list[Check]:
    """Do the larger groups vary more, about in proportion?"""
    rows, scale = groups.rows, groups.scale
    if rows is None or groups.k < 2 or scale.logarithms or scale.standards or scale.reduction:
        return []
    values = rows.values[:, np.isin(groups.variables, groups.measurements)]
    parts = [values[rows.codes == g] for g in range(groups.k)]
    counts = np.array([np.isfinite(part).sum(axis=0) for part in parts])
    if (values <= 0).any() or counts.min() < _FEWEST_ROWS:
        return []
    means = np.array([np.nanmean(part, axis=0) for part in parts])
    spreads = np.array([np.nanstd(part, axis=0, ddof=1) for part in parts])
    if not spreads.all():
        return []
    weights = 2.0 * (counts - 1)  # a log SD has about the inverse of this for its variance

    def centred(table: Array) -> Array:
        return np.asarray(np.log(table) - np.average(np.log(table), axis=0, weights=weights))

    x, y = centred(means), centred(spreads)
    information = float((weights * x * x).sum())
    slope = float((weights * x * y).sum()) / information if information else 0.0
    standard = np.nan_to_num((values - means[rows.codes]) / spreads[rows.codes])
    # Correlated variables say the same thing several times.
    repeats = (
        float((np.linalg.svd(standard, compute_uv=False) ** 4).sum())
        / standard.size
        / len(standard)
    )
    low, high = _SIZE_SLOPES
    if not low < slope < high or slope * np.sqrt(information / max(repeats, 1)) < _CLEAR_SLOPE:
        return []
    large, small = int(x.mean(axis=1).argmax()), int(x.mean(axis=1).argmin())
    sizes, scatter = (float(np.exp((logs[large] - logs[small]).mean())) for logs in (x, y))
    fact = (
        f"Spread grows with size: {groups.names[large]} is {sizes:.1f} times as large as "
        f"{groups.names[small]}, and spreads {scatter:.1f} times as widely. That alone can "
        "make the matrices differ."
    )
    remedy = Remedy("Take logarithms", ways.step("transform", "log"))
    return [Check("size", None, Note("assumption", fact, remedy, severity="doubt"))]


def _gaps(groups: Groups) -> list[Check]:
    if groups.rows is None:
        return []
    gaps = np.isnan(groups.rows.values)
    lost = int(gaps.any(axis=1).sum())
    by_mixed_model = groups.occasions and len(groups.occasions.names) > 2
    if lost < MANY_LOST * len(gaps) or by_mixed_model:
        return []
    regained = gaps[gaps.sum(axis=1) == 1].sum(axis=0)
    j = int(np.lexsort([gaps.sum(axis=0), regained])[-1])
    column = _column_of(groups, groups.variables[j])
    cost = "The means use every value, but variation is compared on fewer individuals."
    if groups.occasions:
        cost = "Each test takes only those who have the occasions that it compares."
    fact = f"{lost:,} of {count(len(gaps), 'individual')} lack some value. {cost}"
    one_culprit = regained[j] >= _MOSTLY * lost and len(groups.measurements) > 2
    one_culprit = one_culprit and not groups.occasions
    remedy = Remedy("See what the gaps cost", ways.analysis("GAPS", "gaps"))
    if one_culprit:
        remedy = Remedy(f"Without {column}, {regained[j]:,} come back", ways.all_but(column))
    return [
        Check("gaps", column, Note("gaps", fact, remedy, column=column), mendable=bool(one_culprit))
    ]
