"""HIER: Flury's hierarchy of covariance models."""

from dataclasses import astuple

import numpy as np

from compcov import ways
from compcov.analyses.common import options, wording
from compcov.analyses.common.analysis import Analysis, Needs, Option, Section
from compcov.analyses.common.tables import cautions, on_request, table, versus
from compcov.analyses.covariance.shared import WELCH_HINT, where_chi_square_may_fail
from compcov.methods import covariance as methods
from compcov.notes import Note, Remedy
from compcov.render.document import Block, Table, Text
from compcov.render.numbers import p_phrase
from compcov.render.plots import Figure, Line, Panel
from compcov.stats import resampling
from compcov.stats.covariance.hierarchy import Hierarchy, hierarchy

_TEST_HEADER = ("chi-square", "df:w", *wording.P_COLUMNS)
_NO_CHOICE = Note(
    "fit",
    "No model can be chosen without p-values.",
    Remedy("Resampling gives them", ways.RESAMPLES),
)


def selection_sentence(result: Hierarchy) -> str:
    """The one model to report, and why."""
    if (model := result.recommended) is None:
        return _NO_CHOICE
    lead = f"The recommended model is {model} ({wording.model_in_words(result, model)}):"
    if result.alike_p_value is None:
        return f"{lead} it is the simplest that the tests do not reject."
    shown = p_phrase(result.alike_p_value)
    if model == result.models[0].name:
        return f"{lead} there is no evidence that the groups vary differently ({shown})."
    return (
        f"{lead} the groups vary differently ({shown}), and of the models that allow for that, "
        "this one fits best for its size (the lowest AIC)."
    )


def _criteria_table(result: Hierarchy) -> Table:
    rules = ("AIC", "BIC", "step-up", "jump-up")
    chosen = zip(rules, astuple(result.selected), strict=True)
    return table(
        "What each criterion alone would choose",
        ["criterion:t", "model:t"],
        [x for x in chosen if x[1]],
    )


def _models_table(result: Hierarchy) -> Table:
    header = ["model:t", *_TEST_HEADER, "AIC", "BIC"]
    if result.exact:
        header += ["Flury's", "axes:t"]
    rows = []
    for model in result.models:
        row = [
            model.name,
            model.statistic,
            model.df,
            *(wording.p_cells(model) if model.df else [None] * len(wording.P_COLUMNS)),
            model.aic,
            model.bic,
        ]
        if result.exact:
            axes = ",".join(str(axis) for axis in model.components or ())
            row += [model.flury_statistic, axes]
        rows.append(row)
    return wording.with_one_p(table("Each model against unrelated matrices", header, rows))


def _steps_table(result: Hierarchy) -> Table:
    rows = [
        (
            versus([step.name, step.against]),
            step.statistic,
            step.df,
            *wording.p_cells(step),
        )
        for step in result.steps
    ]
    return table("The chi-square of E, step by step", ["step:t", *_TEST_HEADER], rows)


def _resampling_notes(result: Hierarchy) -> list[Text]:
    drawn = result.resampled
    tests = (*result.models, *result.steps)
    if drawn is None:
        return wording.correction_note(*tests, methods=result.methods)
    how = f"Step-up and jump-up use {wording.up_to(tests)} of each model, seed {drawn.seed}."
    return [Text(how, "note")]


def _fitting_notes(result: Hierarchy) -> list[Text]:
    """How the DSP models were fitted, if there are any."""
    fitting = [method for method in result.methods if method.purpose == methods.PARTIAL_MODELS]
    return [Text(f"DSP is by {method.name}.", "note") for method in fitting]


def _criteria_figure(result: Hierarchy) -> Figure:
    models = result.models
    places = np.arange(1, len(models) + 1)
    lines = [
        Line(places, np.array([model.aic for model in models]), series=0, marked=True),
        Line(places, np.array([model.bic for model in models]), series=1, marked=True),
    ]
    panel = Panel(lines, "model", "criterion", x_ticks=[model.name for model in models])
    caption = "The lowest is preferred. BIC leans to simpler models, on the left."
    return Figure("AIC and BIC of each model", [panel], ["AIC", "BIC"], caption)


def _blocks(result: Hierarchy) -> list[Block]:
    blocks: list[Block] = [
        Text(selection_sentence(result), "verdict"),
        _models_table(result),
        Text("E equal, P proportional, DST all axes common, DSP(q) q axes common.", "note"),
        *_resampling_notes(result),
    ]
    equal = result.models[0]
    p_value = equal.recommended_p_value
    rejected = p_value is not None and p_value <= result.alpha
    if rejected and not result.data.standardized:
        blocks.append(WELCH_HINT)
    if result.exact:
        blocks += _fitting_notes(result)
    blocks += cautions(result)
    blocks += [*on_request(_steps_table(result)), *on_request(_criteria_table(result))]
    if equal.aic is not None:
        blocks.append(_criteria_figure(result))
    return blocks


HIERARCHY = Analysis(
    code="HIER",
    command="hierarchy",
    title="Which of these models fits best?",
    help="Fits every model from equal to unrelated, splits the chi-square of E into steps, and "
    "recommends one.",
    section=Section.TESTS,
    needs=Needs(variables=2, correlations=True),
    options=(
        Option("exact", "exact maximum likelihood for DSP, not Flury's approximation", None),
        Option("best", "use the axes most nearly common, not the first; implies --exact", None),
        *options.RESAMPLING,
    ),
    unasked=where_chi_square_may_fail(
        lambda groups, values: resampling.seconds_for_hierarchy(
            groups, search=bool(values.get("best"))
        )
    ),
    run=hierarchy,
    result=Hierarchy,
    blocks=_blocks,
)
