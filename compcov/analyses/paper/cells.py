"""What each group showed on each occasion, as the cells of a table."""

from collections.abc import Sequence

import numpy as np

from compcov.analyses.measures import outcomes, phrases
from compcov.guided.headlines import Headline
from compcov.guided.result import Guide
from compcov.render.document import Table, TableColumn
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array
from compcov.stats.measures.categories import ComparedCategory
from compcov.stats.measures.linear_combinations import LinearCombinations
from compcov.stats.model.sample import Sample
from compcov.stats.scale import unstandardized

MOST_ACROSS = 4  # groups; more go down the page


class Cells:
    """As measured, on every value that there is. Several rows of a subject count by their mean."""

    def __init__(self, result: Guide) -> None:
        self._result, self._groups = result, unstandardized(result.data)
        self._combinations = LinearCombinations(self._groups, covariates=False)
        self._samples: dict[tuple[str, int], Sample] = {}
        self.occasions = self._groups.occasions.names if self._groups.occasions else ("",)

    def sample(self, name: str, t: int) -> Sample:
        if (name, t) not in self._samples:
            self._samples[name, t] = self._combinations.on(name, t)
        return self._samples[name, t]

    def category(self, one: Headline) -> ComparedCategory:
        alone = self._result.comparison or self._result.change
        assert alone is not None
        return next(category for category in alone.categories if category.name == one.name)

    def labels(self, one: Headline) -> Sequence[str]:
        """Those of a category that get a line: its event, or else all."""
        if one.scale != "category":
            return ("",)
        category = self.category(one)
        return (category.event,) if category.event else category.labels

    def of(self, one: Headline, g: int, t: int, label: str = "") -> str:
        """Mean (SD); median [quartiles] for a score; n/N (%) of a `label` for a category."""
        if one.scale == "category":
            return self._counted(one, g, t, label)
        sample = self.sample(one.name, t)
        if not sample.sizes[g]:
            return ""
        if one.scale == "measure" or sample.values is None:
            return phrases.with_spread(sample.means[g, 0], np.sqrt(sample.variances[g]), one)
        values, levels = (
            sample.values[sample.codes == g, 0],
            self._groups.scale.labels.get(one.name),
        )
        if levels:
            places = np.quantile(values, [0.5, 0.25, 0.75], method="nearest")
            return "{} [{}, {}]".format(*(levels.labels[round(place)] for place in places))
        return "{:.4g} [{:.4g}, {:.4g}]".format(*np.quantile(values, [0.5, 0.25, 0.75]))

    def summaries(self, one: Headline) -> list[str]:
        """By group, mean (SD) of the changes or, with no baseline, of the means over the visits."""
        each = self._combinations.occasions
        level = self._result.question.contrast == "level"
        weights = each.mean(axis=1) if level else each[:, -1] - each[:, 0]
        sample = self._combinations.of([one.name], weights[:, None])
        by_group = zip(sample.sizes, sample.means[:, 0], np.sqrt(sample.variances), strict=True)
        return [phrases.with_spread(mean, sd, one) if n else "" for n, mean, sd in by_group]

    def _counted(self, one: Headline, g: int, t: int, label: str) -> str:
        labelled: Groups | None = self._groups.categories
        rows = labelled.observations if labelled else None
        if rows is None or (name := self._groups.names[g]) not in rows.groups:
            return ""
        here = (rows.group == rows.groups.index(name)) & (rows.occasion == t)
        places: Array = rows.values[here, rows.measures.index(one.name)]
        events, n = (
            int((places == self.category(one).labels.index(label)).sum()),
            int((places >= 0).sum()),
        )
        return f"{events}/{n} ({outcomes.percent(events, n)})" if n else ""


def by_group(
    title: str,
    names: Sequence[str],
    lines: Sequence[tuple[str, Sequence[str]]],
    p_values: Sequence[str] | None = None,
) -> Table:
    """A line for each label, and a column for each group. With many groups it is turned."""
    labels = [label for label, _ in lines]
    if len(names) > MOST_ACROSS:
        heads = [*names, *["p"] * bool(p_values)]
        tests = [[p_value] for p_value in p_values] if p_values else [[]] * len(lines)
        turned = [TableColumn(a, [*cells, *p]) for (a, cells), p in zip(lines, tests, strict=True)]
        return Table(title, [TableColumn("Group", heads, "text"), *turned])
    columns = [TableColumn(name, [cells[g] for _, cells in lines]) for g, name in enumerate(names)]
    last = [TableColumn("p", p_values)] if p_values else []
    return Table(title, [TableColumn("", labels, "text"), *columns, *last])
