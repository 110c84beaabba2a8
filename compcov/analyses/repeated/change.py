"""CHANGE."""

from dataclasses import replace
from math import isnan

import numpy as np

from compcov.analyses.common import options, wording
from compcov.analyses.common.analysis import Analysis, Needs, Resampling, RowUse, Section
from compcov.analyses.common.tables import cautions, on_request, table, versus
from compcov.analyses.measures import outcomes, phrases
from compcov.analyses.measures.comparison import MOST_ACROSS, pairs_table
from compcov.analyses.measures.phrases import Standing
from compcov.analyses.repeated import figures
from compcov.analyses.repeated.words import words_for
from compcov.analyses.shape import moves
from compcov.names import count, listing
from compcov.render.document import Block, Table, TableColumn, Text
from compcov.render.numbers import p_phrase
from compcov.stats import needs
from compcov.stats.covariance.null_distributions.tails import close_call
from compcov.stats.repeated.change import change
from compcov.stats.repeated.change_result import Change, GroupChange, MeasureChange
from compcov.vocabulary.occasions import OccasionKind


def _ends(result: Change) -> tuple[str, str]:
    names = needs.occasions(result.data).names
    return names[0], names[-1]


def _is_adjusted(result: Change) -> bool:
    return bool(result.data.covariates) or result.data.design.adjusts_for_baseline


def _score_in_words(result: Change, measure: MeasureChange) -> str:
    design, (first, last) = result.data.design, _ends(result)
    if result.data.k == 1:
        (group,) = measure.groups
        way = "higher" if group.change > 0 else "lower"
        medians = f"{group.median_before:g} at {first} and {group.median_after:g} at {last}"
        return f"{way} at {last}; the median is {medians}"
    what = f"is higher at {last}" if design.adjusts_for_baseline else "rose more, or fell less,"
    what = what if design.has_baseline else "is higher on average"
    return outcomes.score_in_words(measure.pairs, result.alpha, paired=design.paired, what=what)


def _in_words(result: Change, measure: MeasureChange, standing: Standing) -> str:
    if measure.is_score:
        return _score_in_words(result, measure)
    if result.data.k == 1:
        (group,) = measure.groups
        direction = "higher" if group.change > 0 else "lower"
        low, high = sorted([abs(group.lower), abs(group.upper)])
        size = phrases.amount(abs(group.change), measure)
        where = words_for(result.data).preposition
        return f"{size} {direction} {where} {_ends(result)[1]} ({phrases.span(low, high, measure)})"
    if not result.data.design.has_baseline:
        means = {group.name: float(group.course.mean()) for group in measure.groups}
        return phrases.widest_gap(measure, means, standing)
    if result.data.k > 2:
        means = {group.name: group.change for group in measure.groups}
        if _is_adjusted(result):  # the adjusted differences may rank the groups otherwise
            noun = words_for(result.data).noun
            return f"in adjusted {noun}, {phrases.widest_gap(measure, means, standing)}"
        return phrases.ranking(measure, means, standing, signed=True)
    changes = [
        f"{phrases.amount(group.change, measure, signed=True)} in {group.name}"
        for group in measure.groups
    ]
    pair = measure.pairs[0]
    gap = phrases.amount(pair.difference, measure, signed=True)
    adjusted = "adjusted " if _is_adjusted(result) else ""
    interval = phrases.span(pair.lower, pair.upper, measure)
    return f"{', '.join(changes)}; {adjusted}difference {gap} ({interval})"


def _claim(result: Change) -> str:
    (first, last), words = _ends(result), words_for(result.data)
    if result.data.k > 1 and not result.data.design.has_baseline:
        return "the groups differ, on average over the occasions,"
    if not words.ordered:
        return f"{words.claim(result.data.k)} ({last} less {first})"
    what = words.between if result.data.k > 1 else "there is a change"
    adjusted = result.data.k > 1 and result.data.design.adjusts_for_baseline
    return f"{what} from {first} to {last}" + ", adjusted for baseline," * adjusted


def among_conditions(result: Change) -> bool:
    """Of three or more, none is the first or the last. Each measure needs its test of them all."""
    untested = all(isnan(measure.adjusted_course_p_value) for measure in result.variables)
    return result.data.k == 1 and not untested and not words_for(result.data).ordered


def _by_condition(result: Change, tested: list[MeasureChange], standing: Standing) -> list[Text]:
    names, items = needs.occasions(result.data).names, []
    for measure in tested:
        if standing.holds(measure, measure.adjusted_course_p_value):
            course = measure.groups[0].course
            means = (
                f"{phrases.amount(course[i], measure)} in {names[i]}" for i in np.argsort(-course)
            )
            p_words = phrases.p_words(measure.adjusted_course_p_value, result.alpha)
            items.append(Text(f"{phrases.bare(measure)}: {', '.join(means)}; {p_words}.", "item"))
    claim = f"{words_for(result.data).alone} in {{}}"
    return [phrases.tally(len(items), tested, "measure", claim, result.adjust), *items]


def verdict(result: Change, standing: Standing | None = None) -> list[Text]:
    alpha, standing = result.alpha, standing or Standing(result.alpha)
    tested = [measure for measure in result.variables if not isnan(measure.adjusted_p_value)]
    categories = [one for one in result.categories if not isnan(one.p_value)]
    if not (tested or categories):
        return [Text("No measure could be tested.", "verdict")]
    if among_conditions(result):
        return _by_condition(result, tested, standing)
    items = [
        Text(
            f"{phrases.bare(measure)}: {_in_words(result, measure, standing)}; "
            f"{phrases.p_words(measure.adjusted_p_value, alpha)}.",
            "item",
        )
        for measure in tested
        if standing.holds(measure, measure.adjusted_p_value)
    ]
    claim = f"{_claim(result)} in ".replace("{", "{{").replace("}", "}}") + "{}"
    items += outcomes.category_items(categories, standing)
    lead = phrases.tally(len(items), [*tested, *categories], "measure", claim, result.adjust)
    tested = [measure for measure in tested if not measure.is_score]
    midway = [measure.name for measure in _only_midway(result, standing)]
    quiet = [
        measure
        for measure in tested
        if measure.name not in midway and not standing.holds(measure, measure.adjusted_p_value)
    ]
    unseen = (
        phrases.unseen(tested, standing, midway)
        if result.data.k > 1
        else _unseen_change(result, quiet)
    )
    return [
        lead,
        *items,
        *_on_the_way(result, standing),
        *unseen,
        *_within_groups(result, standing),
        *([] if items else levels(result)),
    ]


def _unseen_change(result: Change, measures: list[MeasureChange]) -> list[Text]:
    limits = [
        f"{phrases.amount(max(-measure.groups[0].lower, measure.groups[0].upper), measure)} in "
        f"{phrases.bare(measure)}"
        for measure in measures
    ]
    noun = words_for(result.data).noun
    what = f"{'an' if noun[0] in 'aeiou' else 'a'} {noun}"
    sentence = f"The data cannot exclude {what} of {listing(limits, last='or')}."
    return [Text(sentence)] if limits else []


def _within_groups(result: Change, standing: Standing) -> list[Text]:
    """A change that the groups share is no difference between them, but is worth knowing."""
    if not 1 < result.data.k <= MOST_ACROSS:
        return []
    changed = []
    for measure in result.variables:
        sizes = [
            f"{phrases.amount(group.change, measure, signed=True)} in {group.name} "
            f"({p_phrase(group.adjusted_p_value)})"
            for group in measure.groups
            if group.adjusted_p_value <= result.alpha
            and not standing.holds(measure, measure.adjusted_p_value)
        ]
        if sizes:
            changed.append(f"{phrases.bare(measure)} {listing(sizes)}")
    first, last = _ends(result)
    differ = any(standing.holds(measure, measure.adjusted_p_value) for measure in result.variables)
    lead = "In other measures too," if differ else "Yet"
    sentence = f"{lead} {last} differs from {first} within a group: {'; '.join(changed)}."
    return [Text(sentence, "verdict")] if changed else []


def levels(result: Change) -> list[Text]:
    """Groups that change alike may still differ throughout, as when no visit precedes treatment."""
    gaps = []
    for measure in (one for one in result.variables if not one.is_score):
        if measure.level and measure.level.pairs and measure.adjusted_level_p_value <= result.alpha:
            means = {group.name: float(group.course.mean()) for group in measure.groups}
            levels = replace(measure, pairs=measure.level.pairs)
            gap = phrases.widest_gap(levels, means, Standing(result.alpha))
            p_value = p_phrase(measure.adjusted_level_p_value)
            gaps.append(f"in {phrases.bare(measure)}, {gap}, {p_value}")
    sentence = f"Averaged over the occasions, the groups do differ: {'; '.join(gaps)}."
    return [Text(sentence, "verdict")] if gaps else []


def _only_midway(result: Change, standing: Standing) -> list[MeasureChange]:
    """What the first and the last occasion alone would miss."""
    return [
        measure
        for measure in result.variables
        if standing.holds(measure, measure.adjusted_course_p_value)
        and result.alpha < measure.adjusted_p_value
    ]


def _furthest(result: Change, measure: MeasureChange) -> str:
    """The occasion where the changes are furthest apart or, with one group, largest."""
    names = needs.occasions(result.data).names
    groups = [group for group in measure.groups if not np.isnan(group.course).any()]
    changes = np.array([group.course - group.course[0] for group in groups])
    at = int((np.ptp(changes, axis=0) if len(groups) > 1 else np.abs(changes[0])).argmax())
    sizes = [
        phrases.amount(changes[g, at], measure, signed=True)
        + (f" in {groups[g].name}" if len(groups) > 1 else "")
        for g in dict.fromkeys([changes[:, at].argmax(), changes[:, at].argmin()])
    ]
    return f"{', '.join(sizes)} from {names[0]} to {names[at]}"


def _on_the_way(result: Change, standing: Standing) -> list[Text]:
    midway = [
        f"{phrases.bare(measure)} ({_furthest(result, measure)}; "
        f"{phrases.p_words(measure.adjusted_course_p_value, result.alpha)})"
        for measure in _only_midway(result, standing)
    ]
    what = "the groups' courses differ" if result.data.k > 1 else "there is a change"
    if not (words := words_for(result.data)).ordered:
        what = words.claim(result.data.k)
    sentence = f"Over all the occasions, {what} in {listing(midway, len(midway))}."
    return [Text(sentence, "verdict")] if midway else []


def joint_verdict(result: Change) -> list[Text]:
    if result.recommended_p_value is None:
        return []
    words = words_for(result.data)
    claim = words.claim(result.data.k)
    if words.ordered and result.data.k == 1:
        claim = "the occasions differ"
    sentence = wording.evidence(result.recommended_p_value, result.alpha, claim)
    return [Text(f"Everything together: {sentence[0].lower()}{sentence[1:]}", "verdict")]


def variation_verdict(result: Change) -> list[Text]:
    test, (first, last) = result.matrices, _ends(result)
    measured = [one for one in result.variables if not one.is_score]
    if not measured or (result.data.design.paired and result.data.k > 1):
        return []
    if test is None or test.recommended_p_value is None:
        return [Text(f"Too few subjects to tell whether they vary alike at {first} and {last}.")]
    where = words_for(result.data).preposition
    claim = f"the subjects vary differently {where} {last} than {where} {first}"
    sentence = wording.evidence(test.recommended_p_value, result.alpha, claim)
    with np.errstate(divide="ignore"):
        j = int(np.nan_to_num(np.abs(np.log(test.variance_ratios)), posinf=0).argmax())
    if test.recommended_p_value <= result.alpha and not result.data.scale.shapes:
        sentence += (
            f" The variance differs most in {phrases.bare(measured[j])}: {where} {last} it "
            f"is {wording.times(test.variance_ratios[j], 2)} that {where} {first}."
        )
    if test.resampled is None:
        sentence += " This needs many subjects and normal data: resampling, from rows, does not."
    borderline = close_call(
        test.recommended_p_value, result.alpha, "That test", "groups are small and skewed"
    )
    return [Text(sentence, "verdict"), *(Text(note, "caution") for note in borderline)]


def _change_cell(measure: MeasureChange, group: GroupChange) -> str:
    if measure.is_score:
        return f"{group.median_before:g} to {group.median_after:g}" if group.n else ""
    return phrases.with_spread(group.change, group.sd, measure)


def summary_table(result: Change) -> Table:
    """The table that a journal prints."""
    measures, groups, (first, last) = result.variables, result.data, _ends(result)
    rows = [
        outcomes.Row(
            phrases.label(one),
            "/".join(str(group.n) for group in one.groups),
            [_change_cell(one, group) for group in one.groups],
            "ranks" if one.is_score else "means",
            one.p_value,
            one.adjusted_p_value,
        )
        for one in measures
    ]
    rows += [row for one in result.categories for row in outcomes.category_rows(one, groups.names)]
    columns = [TableColumn("measure", [row.label for row in rows], "text")]
    if groups.k <= MOST_ACROSS:
        columns.append(TableColumn("n", [row.sizes for row in rows]))
        names = groups.names if groups.k > 1 else [words_for(result.data).noun]
        columns += [
            TableColumn(name, [row.cells[g] for row in rows]) for g, name in enumerate(names)
        ]
    columns += outcomes.test_columns(rows)
    title = f"Mean {words_for(result.data).noun} (SD), {last} less {first}"
    title += f"; for a score, its median at {first} and {last}" * any(
        one.is_score for one in measures
    )
    title += f"; for a category, n (%) at {last}" * bool(result.categories)
    if groups.k > 1 and groups.design.adjusts_for_baseline:
        title += ". Tests of means are adjusted for baseline"
    if groups.k > 1 and not groups.design.has_baseline:
        title += ". The p-values are of the mean over the occasions, in those who have them all"
    return Table(title, columns)


def table_note(result: Change) -> Text:
    tests = {measure.name: measure.method for measure in result.variables}
    tests |= {one.name: one.method for one in result.categories}
    return phrases.tests_note(tests, result.adjust, "measures")


def groups_table(result: Change, kind: OccasionKind | None = None) -> Table:
    rows, decimals = [], []
    for measure in result.variables:
        for group in measure.groups:
            levels = (
                phrases.with_spread(group.before, group.sd_before, measure),
                phrases.with_spread(group.after, group.sd_after, measure),
            )
            name = group.name if result.data.k > 1 else None
            changes = group.change, group.lower, group.upper, group.p_value
            rows.append((phrases.label(measure), name, *levels, *changes))
            decimals.append(measure.decimals)
    first, last = _ends(result)
    interval = f"with its {phrases.confidence(result.alpha)} interval and paired test"
    title = f"Mean (SD) before ({first}) and after ({last}), and the change {interval}"
    header = ["measure:t", "group:t", "before:m", "after:m", "change", "from", "to", "p:s"]
    by_visit = table(title, header, rows, decimals, alpha=result.alpha)
    words = words_for(result.data, kind)
    if words.ordered:
        return by_visit
    names = {"before": first, "after": last, "change": "difference"}
    columns = [replace(one, name=names.get(one.name, one.name)) for one in by_visit.columns]
    title = f"Mean (SD) {words.preposition} each, and {last} less {first} {interval}"
    return replace(by_visit, title=title, columns=columns)


def differences_table(result: Change, *, baseline: bool) -> Table:
    rows, decimals = [], []
    for measure in (one for one in result.variables if not one.is_score):
        compared = measure.baseline_adjusted if baseline else measure.unadjusted
        for pair in compared.pairs if compared else ():
            sizes = pair.difference, pair.lower, pair.upper, pair.p_value
            rows.append((phrases.label(measure), versus(pair.groups), *sizes))
            decimals.append(measure.decimals)
    noun = words_for(result.data).noun
    title = f"Differences in {noun}, with {phrases.confidence(result.alpha)} intervals"
    if baseline:
        lead = f"Differences in {noun}" if result.data.design.adjusts_for_baseline else "The same"
        title = f"{lead}, adjusted for baseline ({_ends(result)[0]})"
    return table(
        title,
        ["measure:t", "pair:t", "difference", "from", "to", "p:s"],
        rows,
        decimals,
        alpha=result.alpha,
    )


def _joint_tables(result: Change) -> list[Block]:
    named = {"Level": result.level, "Occasion": result.occasion, "Interaction": result.interaction}
    rows = [
        (name, test.value, test.f, test.df1, test.df2, test.p_value)
        for name, test in named.items()
        if test
    ]
    blocks: list[Block] = []
    if rows:
        title = f"All the measures together, on {count(result.complete, 'complete subject')}"
        blocks.append(table(title, [":t", "Wilks", "F", "df1:w", "df2:w", "p:p"], rows))
    if result.interaction and result.recommended_p_value != result.interaction.p_value:
        fact = (
            "These assume equal matrices. The verdict is from WELCH on the changes, which does not."
        )
        blocks.append(Text(fact, "note"))
    if test := result.matrices:
        row = ("Likelihood ratio", test.statistic, test.df, *wording.p_cells(test))
        blocks.append(wording.test_table("The same matrix on the first and last occasions?", [row]))
        blocks += wording.resampling_note(test.resampled)
    return blocks


def _course_tables(result: Change) -> list[Block]:
    tested = [(measure, measure.sphericity) for measure in result.variables if measure.sphericity]
    if not tested:
        return []
    mauchly = [
        (measure.name, test.w, test.p_value, test.greenhouse_geisser, test.huynh_feldt)
        for measure, test in tested
    ]
    effects = [
        (measure.name, name, *vars(effect).values())
        for measure, test in tested
        for name, effect in (("occasion", test.occasion), ("interaction", test.interaction))
        if effect
    ]
    by_group = [(measure, group) for measure in result.variables for group in measure.groups]
    decimals = [measure.decimals for measure, _ in by_group]
    means = [
        TableColumn("measure", [phrases.label(measure) for measure, _ in by_group], "text"),
        TableColumn("group", [group.name for _, group in by_group], "text"),
    ]
    for i, name in enumerate(needs.occasions(result.data).names):
        means.append(
            TableColumn(name, [group.course[i] for _, group in by_group], decimals=decimals)
        )
    epsilons = ["Greenhouse-Geisser:u", "Huynh-Feldt:u"]
    header = ["measure:t", "effect:t", "F", "df1:w", "df2:w", "p:s", "G-G p:s", "H-F p:s"]
    return [
        Table("Means on each occasion", means),
        table("Sphericity", ["measure:t", "Mauchly's W:u", "p:s", *epsilons], mauchly),
        table("Each measure's whole course", header, effects),
    ]


def _of_shapes(result: Change) -> list[Block]:
    """The principal components are no measures to list."""
    blocks: list[Block] = [*(joint_verdict(result) or verdict(result))]
    if result.recommended_p_value is not None and result.recommended_p_value <= result.alpha:
        blocks.append(Text(moves.where(result)))
    blocks += [*variation_verdict(result), *cautions(result), moves.figure(result)]
    return [*blocks, *_joint_tables(result), *on_request(summary_table(result))]


def _blocks(result: Change) -> list[Block]:
    if result.data.scale.shapes:
        return _of_shapes(result)
    blocks: list[Block] = [*verdict(result)]
    if len(result.data.measurements) > 2:
        blocks += joint_verdict(result)
    blocks += [*variation_verdict(result), *cautions(result)]
    blocks += [summary_table(result), table_note(result)]
    blocks += [groups_table(result)] if result.variables else []
    measured = [one for one in result.variables if not one.is_score]
    if any(measure.pairs for measure in measured):
        design = result.data.design
        if design.has_baseline:  # the one that the verdict uses comes first
            order = (design.adjusts_for_baseline, not design.adjusts_for_baseline)
            blocks += [differences_table(result, baseline=adjusted) for adjusted in order]
        else:
            title = "Differences in the mean over the occasions"
            blocks.append(pairs_table(title, measured, result.alpha))
    blocks += outcomes.superiority_table(result.variables, result.alpha)
    blocks += outcomes.risks_tables(result.categories, result.alpha)
    blocks += [*_course_tables(result), *_joint_tables(result)]
    if result.variables:
        blocks += [*figures.subjects_lines(result), *figures.mean_changes(result)]
    return [*blocks, *outcomes.bars(outcomes.category_bars(result.categories))]


CHANGE = Analysis(
    code="CHANGE",
    command="change",
    aliases=("paired",),
    title="Before and after: did the groups change differently?",
    help="For the same subjects on two or more occasions, or on two sides: each measure's change, "
    "how the groups' changes differ, and whether the subjects still vary in the same way.",
    section=Section.MEASURES,
    needs=Needs(RowUse.USED, means=True, groups=1, occasions=True, matrices=False),
    options=(options.ADJUST, *options.RESAMPLING, options.TEXTBOOK),
    resampling=Resampling.NEVER,
    seeds_itself=True,
    run=change,
    result=Change,
    blocks=_blocks,
)
