"""HIER."""

import numpy as np

from compcov.analyses.common import options, references, wording
from compcov.analyses.common.analysis import Analysis, Needs, Option, Section
from compcov.analyses.common.tables import cautions, table, versus
from compcov.names import listing
from compcov.render.document import Block, Text
from compcov.render.plots import Figure, Line, Panel
from compcov.stats.covariance.equality import WELCH_ADVICE
from compcov.stats.covariance.hierarchy import Hierarchy, hierarchy

CRITERIA = {"aic": "AIC", "bic": "BIC", "step_up": "step-up", "jump_up": "jump-up"}


def choices(result: Hierarchy) -> dict[str, list[str]]:
    """Each model that is chosen, and what chooses it."""
    chosen: dict[str, list[str]] = {}
    for key, criterion in CRITERIA.items():
        if model := getattr(result.selected, key):
            chosen.setdefault(model, []).append(criterion)
    return chosen


def selection_sentence(result: Hierarchy) -> str:
    chosen = choices(result)
    parts = [
        f"{listing(criteria)} choose{'s' * (len(criteria) == 1)} {model} "
        f"({wording.model_in_words(model)})"
        for model, criteria in chosen.items()
    ]
    if not parts:
        return "No model can be chosen without p-values. Resampling gives them (--resamples)."
    return (
        f"{'The criteria disagree' if len(parts) > 1 else 'The criteria agree'}: "
        f"{'; '.join(parts)}."
    )


def _blocks(result: Hierarchy) -> list[Block]:
    models, drawn = result.models, result.resampled
    header = ["chi-square", "df:w", "p:p", "resampled p:p"]
    extras = ["Flury's", "axes:t"] if result.exact else []
    rows = [
        (
            m.name,
            m.statistic,
            m.df,
            m.p_value if m.df else None,
            m.resampled and m.resampled.p_value,
            m.aic,
            m.bic,
            *((m.flury_statistic, ",".join(map(str, m.components or ()))) if extras else ()),
        )
        for m in models
    ]
    steps = [
        (
            versus([s.name, s.against]),
            s.statistic,
            s.df,
            s.p_value,
            s.resampled and s.resampled.p_value,
        )
        for s in result.steps
    ]
    blocks: list[Block] = [
        table(
            "Each model against unrelated matrices",
            ["model:t", *header, "AIC", "BIC", *extras],
            rows,
        ),
        Text(selection_sentence(result), "verdict"),
        Text("E equal, P proportional, DST all axes common, DSP(q) q axes common.", "note"),
        Text("Step-up tests each model against the next below, jump-up against unrelated.", "note"),
    ]
    if drawn:
        note = (
            f"Step-up and jump-up use {drawn.resamples:,} resamples of each model, seed "
            f"{drawn.seed}."
        )
        blocks.append(Text(note, "note"))
        errors = [own.resampled.standard_error for own in (*models, *result.steps) if own.resampled]
        blocks.append(Text(f"Their Monte Carlo error is at most {max(errors):.3f}.", "note"))
    if not result.data.standardized and (models[0].recommended_p_value or 0) <= result.alpha:
        blocks.append(Text(WELCH_ADVICE, "hint"))
    if result.exact:
        search = (
            f", on the axes most nearly common (search: {result.search})" if result.search else ""
        )
        blocks.append(Text(f"DSP is by exact maximum likelihood{search}.", "note"))
    blocks += [
        *cautions(result),
        table("The chi-square of E, step by step", ["step:t", *header], steps),
    ]
    if models[0].aic is not None:
        places = np.arange(1, len(models) + 1)
        lines = [
            Line(places, np.array([getattr(m, key) for m in models]), i, marked=True)
            for i, key in enumerate(("aic", "bic"))
        ]
        panel = Panel(lines, "model", "criterion", x_ticks=[m.name for m in models])
        caption = "The lowest is preferred. BIC leans to simpler models, on the left."
        blocks.append(Figure("AIC and BIC of each model", [panel], ["AIC", "BIC"], caption))
    return blocks


HIERARCHY = Analysis(
    code="HIER",
    command="hierarchy",
    title="Which of these models fits best?",
    help="Fits every model from equal to unrelated, splits the chi-square of E into steps, and "
    "chooses by AIC, BIC and two sequences of tests.",
    section=Section.TESTS,
    needs=Needs(variables=2, correlations=True),
    options=(
        Option("exact", "exact maximum likelihood for DSP, not Flury's approximation", None),
        Option("best", "use the axes most nearly common, not the first; implies --exact", None),
        *options.RESAMPLING,
    ),
    run=hierarchy,
    result=Hierarchy,
    blocks=_blocks,
    method="The covariance matrices were placed in Flury's (1988) hierarchy (equal, proportional, "
    "common and partly common principal components) by likelihood ratios, AIC and BIC.",
    references=(references.FLURY,),
)
