"""CLASS: a classification rule, its error rate, and the groups of new individuals."""

from dataclasses import replace
from typing import Any

import numpy as np

from compcov.analyses.common import options, tables
from compcov.analyses.common.analysis import Analysis, Needs, Option, RowUse, Section
from compcov.analyses.common.tables import cautions, matrix, on_request
from compcov.names import listing
from compcov.render.document import Block, Table, TableColumn, Text
from compcov.stats.groups import Groups
from compcov.stats.means.discriminant.classification import Assigned, Classification, classify

_RULES = {
    "lda": "linear: one matrix for all",
    "qda": "quadratic: each group's own matrix",
    "canonical": "linear, on the first canonical axes",
    "cpc": "matrices with common axes, between linear and quadratic",
    "proportional": "proportional matrices",
    "shrinkage": "linear, for many variables: correlations shrunk toward 0",
}


def _run(groups: Groups, *, new: Groups | None = None, **more: Any) -> Classification:
    if new is None:
        return classify(groups, **more)
    assert new.rows is not None
    result = classify(groups, new=new.rows.values, new_names=list(map(str, new.rows.names)), **more)
    return replace(result, cautions=(*result.cautions, *new.warnings))


def _priors(text: str) -> str | list[float]:
    return text.lower() if text[:1].isalpha() else options.reals(text)


def _of_no_group(new: Assigned, alpha: float) -> list[Block]:
    strangers = [name for name, odd in zip(new.names, new.atypical, strict=True) if odd]
    if not strangers:
        return []
    sentence = (
        f"{len(strangers):,} of the new individuals {'seems' if len(strangers) == 1 else 'seem'} "
        f"to belong to no group, with a typicality of at most {alpha:g} in each: "
        f"{listing(strangers)}."
    )
    return [Text(sentence, "verdict")]


def _new_individuals(new: Assigned, names: tuple[str, ...]) -> list[Block]:
    assigned = [
        f"none ({group})" if odd else group
        for group, odd in zip(new.groups, new.atypical, strict=True)
    ]
    leading = [
        TableColumn("individual", new.names, "text"),
        TableColumn("assigned to", assigned, "text"),
        TableColumn("variables", new.variables_used, "whole"),
        TableColumn("typicality", new.typicality, "unit"),
    ]
    chances = tables.columns_of([f"P({name})" for name in names], new.posteriors, "unit")
    meaning = (
        "Typicality is the chance that a member of the likeliest group lies as far from its mean. "
        "The posterior probabilities assume that the individual belongs to one of the groups."
    )
    return [
        Table("New individuals", leading),
        Table("Their posterior probabilities", [leading[0], *chances]),
        Text(meaning, "note"),
    ]


def _blocks(result: Classification) -> list[Block]:
    groups, names = result.data, result.data.names
    priors = listing(
        f"{name} {prior:.3g}" for name, prior in zip(names, result.priors, strict=True)
    )
    blocks: list[Block] = [Text(f"Rule {result.rule}: {result.methods[0].name}. Priors: {priors}.")]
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
    if result.new:
        blocks += _of_no_group(result.new, result.alpha)
    blocks += cautions(result)
    if result.new:
        blocks += _new_individuals(result.new, names)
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
                    on_screen=counts is result.loo_confusion or result.loo_confusion is None,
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
            blocks += on_request(tables.individuals(title, groups, [assigned, *chances]))
    if result.mapped_back:
        order = f"The axes below are the groups' linear scores, in order: {listing(names)}."
        blocks.append(Text(order, "note"))
    return blocks


CLASSIFICATION = Analysis(
    code="CLASS",
    command="classify",
    aliases=("lda",),
    title="To which group does an individual belong?",
    help="Builds a rule that assigns individuals to groups, estimates how often it errs, and "
    "applies it to new individuals from a file.",
    section=Section.MEANS,
    needs=Needs(RowUse.ALL_KNOWN, means=True, matrices=False),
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
    instead=("CLASS", "--rule=shrinkage"),
)
