"""The ways in which a column can show that rows are not independent, and what to do about each."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from compcov import ways
from compcov.names import listing
from compcov.notes import Note, Remedy

Pattern = Literal[
    "subjects",  # a label has several rows within a group
    "occasions",  # one subject has a row in each group
    "pairs",  # two like individuals, one in each of two groups
    "blocks",  # like individuals, in several groups
    "plots",  # a block has several like rows in each group
]


class Repeat(NamedTuple):
    """A column whose labels recur on a `share` of the rows. `lines` are those of one label."""

    column: str
    pattern: Pattern
    share: float
    unit: str
    lines: list[int]

    def note(self, covariates: Sequence[str]) -> Note:
        remedies = self._remedies(covariates)
        return Note(
            "repeated",
            self._fact(),
            *remedies,
            severity="doubt",
            column=self.column,
            rows=self.lines,
        )

    def _fact(self) -> str:
        where = f"(as on {self.unit}s {listing(self.lines, 3)})"
        if self.pattern in ("pairs", "blocks"):
            return (
                f"'{self.column}' marks like individuals in different groups {where}, as "
                f"{'matched pairs' if self.pattern == 'pairs' else 'blocks'} do. The tests ignore "
                "that, and so may miss a difference."
            )
        how = {
            "subjects": f"repeats its values {where}, like a subject or a cluster",
            "occasions": f"repeats from group to group, with like measurements {where}, like a "
            "subject or a cluster",
            "plots": f"has several like rows in each group {where}, like the samples of one plot",
        }[self.pattern]
        return (
            f"'{self.column}' {how}. The tests take every row as independent, so their p-values "
            "may be wrong."
        )

    def _remedies(self, covariates: Sequence[str]) -> list[Remedy]:
        subject = ways.step("subject", self.column)
        allowing = ways.step("covariates", ",".join(dict.fromkeys([*covariates, self.column])))
        paired = Remedy("And say that the study is paired", ways.PAIRED)
        return {
            "subjects": [
                Remedy("To count each once, by its mean, make it the subject", subject),
                Remedy(
                    "If its rows are visits or sides, name their column too", ways.step("occasion")
                ),
            ],
            "occasions": [Remedy("Make it the subject", subject), paired],
            "pairs": [
                Remedy("To compare within pairs, make it the subject", subject),
                paired,
            ],
            "blocks": [Remedy("Allow for it", allowing)],
            "plots": [
                Remedy("To count each plot once, by its mean, make it the subject", subject),
                Remedy("And allow for it", allowing),
            ],
        }[self.pattern]
