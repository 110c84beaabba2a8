"""CLASS."""

from dataclasses import replace
from typing import Any

import numpy as np

from compcov.analyses.common import options, tables
from compcov.analyses.common.analysis import Analysis, Needs, Option, RowUse, Section
from compcov.analyses.common.tables import cautions, matrix
from compcov.names import listing
from compcov.render.document import Block, Table, TableColumn, Text
from compcov.stats.groups import Groups
from compcov.stats.means.classification import Classification, classify

_RULES = {
    "lda": "linear: one matrix for all",
    "qda": "quadratic: each group's own matrix",
    "canonical": "linear, on the first canonical axes",
    "cpc": "matrices with common axes, between linear and quadratic",
    "proportional": "proportional matrices",
}


def _run(groups: Groups, *, new: Groups | None = None, **more: Any) -> Classification:
    if new is None:
        return classify(groups, **more)
    assert new.rows is not None
    result = classify(groups, new=new.rows.values, new_names=list(map(str, new.rows.names)), **more)
    return replace(result, cautions=(*result.cautions, *new.warnings))


def _priors(text: str) -> str | list[float]:
    return text.lower() if text[:1].isalpha() else options.reals(text)


def _blocks(result: Classification) -> list[Block]:
    groups, names = result.data, result.data.names
    priors = listing(
        f"{name} {prior:.3g}" for name, prior in zip(names, result.priors, strict=True)
    )
    axes = f" ({result.axes})" if result.axes else ""
    blocks: list[Block] = [
        Text(f"Rule {result.rule}, {_RULES[result.rule]}{axes}. Priors: {priors}.")
    ]
    n = int(groups.sizes.sum())
    if result.errors is not None:
        sentence = (
            f"The rule misplaces {result.errors:,} of the {n:,} individuals that it was trained on"
        )
        if result.loo_errors is not None:
            sentence += (
                f", and {result.loo_errors:,} ({result.loo_errors / n:.1%}) when each is left out "
                "in turn, which is the error to expect"
            )
        blocks.append(Text(f"{sentence}.", "verdict"))
    blocks += cautions(result)
    if new := result.new:
        leading = [
            TableColumn("individual", new.names, "text"),
            TableColumn("assigned to", new.groups, "text"),
        ]
        chances = tables.columns_of([f"P({name})" for name in names], new.posteriors, "unit")
        blocks.append(Table("New individuals", [*leading, *chances]))
    for title, counts in (
        ("leaving each row out", result.loo_confusion),
        ("on the training rows", result.confusion),
    ):
        if counts is not None:
            blocks.append(
                matrix(
                    f"Confusion table, {title}",
                    names,
                    names,
                    counts,
                    "whole",
                    corner="true / assigned",
                )
            )
    for title, posteriors in (
        ("Posterior probabilities", result.posteriors),
        ("The same, leaving each row out", result.loo_posteriors),
    ):
        if posteriors is not None:
            assigned = TableColumn(
                "assigned to", np.array(names, dtype=object)[posteriors.argmax(axis=1)], "text"
            )
            chances = tables.columns_of([f"P({name})" for name in names], posteriors, "unit")
            blocks.append(tables.individuals(title, groups, [assigned, *chances]))
    return blocks


CLASSIFICATION = Analysis(
    code="CLASS",
    command="classify",
    aliases=("lda",),
    title="To which group does an individual belong?",
    help="Builds a rule that assigns individuals to groups, estimates how often it errs, and "
    "applies it to new individuals from a file.",
    section=Section.MEANS,
    needs=Needs(RowUse.ALL_KNOWN, means=True),
    options=(
        options.choice("rule", "the rule", _RULES, question="Which rule?"),
        Option(
            "axes",
            "canonical axes to use (default: as DIM finds)",
            options.whole,
            "D",
            question="How many canonical axes? (Enter: as DIM finds)",
            when=lambda groups, values: values.get("rule") == "canonical",
        ),
        Option(
            "priors",
            "equal (the default), proportional, or one number for each group",
            _priors,
            "PRIORS",
            question="Priors: equal, proportional, or a number for each group?",
            suggest=lambda groups: "equal",
        ),
        Option(
            "new",
            "a file of individuals to assign",
            str,
            "FILE",
            question="A file of new individuals?",
            names_file=True,
        ),
    ),
    run=_run,
    result=Classification,
    blocks=_blocks,
    method="Individuals were classified by normal densities, and the error rate was estimated by "
    "leaving each out in turn.",
)
