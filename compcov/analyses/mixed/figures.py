"""Figures of a mixed model: the groups' courses or means, and the residuals."""

import numpy as np

from compcov.analyses.common.figures import MOST_POINTS, MOST_SERIES
from compcov.analyses.measures import phrases
from compcov.analyses.measures.figures import sheets, to_draw
from compcov.render.plots import Figure, Layer, Line, Panel, Points
from compcov.stats.mixed.result import Mixed, MixedVariable
from compcov.stats.montecarlo import FIXED_SEED

_MOST_LINES = 100  # of a group
_APART = 0.06  # between the groups' bars, where visits are one unit apart
_JITTER, _BESIDE = 0.16, 0.3


def means(result: Mixed, most: int | None = None) -> list[Figure]:
    fitted = [one for one in result.variables if not one.problem]
    shown, which = to_draw([one.p_value for one in fitted], most)
    bars = f"Bars are the model's means with their {phrases.confidence(result.alpha)} CI."
    if result.data.occasions is None:
        panels = [_means_panel(result, fitted[j]) for j in shown]
        return sheets("The model's means", panels, (), f"{bars} Each dot is a value.{which}")
    panels = [_courses_panel(result, fitted[j]) for j in shown]
    caption = f"{bars} Each faint line is a subject."
    if result.baseline:
        caption += " The means are adjusted for baseline, so all start from the common one."
    legend = [group.name for group in fitted[0].groups][:MOST_SERIES]
    return sheets("Each group's course", panels, legend, caption + which)


def _courses_panel(result: Mixed, variable: MixedVariable) -> Panel:
    observations = result.data.observations
    assert observations is not None
    names, k = observations.occasions, min(len(variable.groups), MOST_SERIES)
    courses = observations.courses[:, observations.measures.index(variable.name)]
    times = np.arange(1.0, len(names) + 1)
    layers: list[Layer] = []
    for g, name in enumerate(observations.groups[:MOST_SERIES]):
        own = courses[observations.individuals.codes == g][:_MOST_LINES]
        # One line with a gap after each subject draws much faster than many lines.
        x, y = np.tile([*times, np.nan], len(own)), np.pad(own, [(0, 0), (0, 1)]).ravel()
        attended = ~np.isnan(y)
        series = g if g < k and variable.groups[g].name == name else None
        layers.append(Line(x[attended], (y + 0 * x)[attended], series, faint=True))
    for g in range(k):
        x = times[[names.index(visit.name) for visit in variable.occasions]]
        x = x + _APART * (g - (k - 1) / 2)
        y = np.array([visit.groups[g].value for visit in variable.occasions])
        errors = np.nan_to_num([visit.groups[g].upper for visit in variable.occasions] - y)
        if result.baseline:
            x, y, errors = (
                np.append(1, x),
                np.append(np.nanmean(courses[:, 0]), y),
                np.append(0, errors),
            )
        layers.append(Line(x, y, g, marked=True, errors=errors))
    return Panel(layers, y_label=phrases.label(variable), x_ticks=names)


def _means_panel(result: Mixed, variable: MixedVariable) -> Panel:
    observations, rng = result.data.observations, np.random.default_rng(FIXED_SEED)
    assert observations is not None
    values = observations.values[:, observations.measures.index(variable.name)]
    shown = variable.groups[:MOST_SERIES]
    layers: list[Layer] = []
    for g, group in enumerate(shown):
        levels = set(group.name.split(":"))
        inside = [levels <= set(name.split(":")) for name in observations.groups]
        own = values[np.array(inside)[observations.group] & ~np.isnan(values)]
        own = own[: MOST_POINTS // len(shown)]
        layers.append(Points(g + 1 + rng.uniform(-_JITTER, _JITTER, len(own)), own, g))
        margin = np.nan_to_num([group.upper - group.value])
        at = np.array([g + 1 + _BESIDE])
        layers.append(Line(at, np.array([group.value]), marked=True, errors=margin))
    return Panel(layers, y_label=phrases.label(variable), x_ticks=[group.name for group in shown])


def residuals(result: Mixed) -> list[Figure]:
    from scipy.special import ndtri

    panels = []
    for variable in (one for one in result.variables if not one.problem):
        step = -(-variable.n // MOST_POINTS)
        fitted, errors = variable.fitted[::step], variable.residuals[::step]
        title, zero = (
            phrases.label(variable),
            Line(np.sort(fitted)[[0, -1]], np.zeros(2), dashed=True),
        )
        panels.append(Panel([Points(fitted, errors, 0), zero], "fitted", "residual", title))
        normal = ndtri((np.arange(len(errors)) + 0.5) / len(errors))
        line = Line(normal[[0, -1]], normal[[0, -1]] * errors.std(), dashed=True)
        layers: list[Layer] = [Points(normal, np.sort(errors), 0), line]
        panels.append(Panel(layers, "normal quantile", "residual", title))
    caption = "From the fixed effects alone. Look for a fan, a bend, or a point far from the rest."
    return sheets("Residuals", panels, (), caption)
