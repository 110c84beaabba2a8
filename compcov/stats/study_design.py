"""The design of a study: what the user has told us, and no file can."""

from dataclasses import dataclass, field
from typing import Literal

Allocation = Literal["random", "severity", "observed"]
ALLOCATIONS: tuple[Allocation, ...] = ("random", "severity", "observed")
StudyKind = Literal["once", "follow", "paired", "factors", "raters"]
STUDY_KINDS: tuple[StudyKind, ...] = ("once", "follow", "paired", "factors", "raters")
NO_BASELINE = ""


@dataclass(frozen=True)
class Design:
    """How the study was done. None stands for what has not been said.

    Attributes
    ----------
    paired : bool
        Whether a subject stands in several groups, as in a split mouth or a crossover.
    control : str or None
        The group that the others are compared with, or its level of one factor.
    allocation : {"random", "severity", "observed"} or None
        Subjects were randomised; were assigned by their first values; or came as they were, which
        is what None is taken for.
    baseline : str or None
        The occasion before treatment, which is then the first. Empty if there was none, and None
        for whichever is first.
    time : tuple of str
        The columns that say when each occasion was, as dates or as ages.
    born : str or None
        The column of dates of birth.
    scores, categories : tuple of str
        The outcomes that are compared by ranks, and those that are labels. In the design of groups
        they are measures; in that of a study, their columns.
    kind : {"once", "follow", "paired", "factors", "raters"} or None
        Groups measured once; followed over time; every treatment in each subject; factors combined;
        or the same things measured again. It says what the occasions are.
    primary : str or None
        The main outcome, whose p-value is the guide's verdict.
    also : tuple of str
        In a study with visits, the columns of the outcomes that were measured once.
    whole_plots : str or None
        In a split plot, the factor that was given to whole plots. The subjects are the blocks.
    untold_time : tuple of str
        In the design of groups that have no `time`: the columns that seem to give one.
    age_column, interval_column : str or None
        In the design of groups that have a `time`: the keys, in `rows.background`, of each
        subject's age at the first occasion and of the time from the first to the last, in years.
    """

    paired: bool = False
    control: str | None = None
    allocation: Allocation | None = None
    baseline: str | None = None
    time: tuple[str, ...] = ()
    born: str | None = None
    scores: tuple[str, ...] = ()
    categories: tuple[str, ...] = ()
    kind: StudyKind | None = None
    primary: str | None = None
    also: tuple[str, ...] = ()
    whole_plots: str | None = None
    untold_time: tuple[str, ...] = field(default=(), metadata={"journal": False})
    age_column: str | None = field(default=None, metadata={"journal": False})
    interval_column: str | None = field(default=None, metadata={"journal": False})

    @property
    def unit(self) -> str:
        """What is independent. Where factors are combined within units, those are blocks."""
        in_blocks = self.paired and (self.kind == "factors" or self.whole_plots)
        return "block" if in_blocks else "subject"

    @property
    def has_baseline(self) -> bool:
        """Whether the first occasion, if there are any, came before treatment."""
        return self.baseline != NO_BASELINE

    @property
    def adjusts_for_baseline(self) -> bool:
        """Whether groups that start alike would, untreated, be expected to end alike.

        That holds if the allocation rested on chance or on the first values alone. Populations
        that came as they were each regress to a mean of their own (Lord 1967).
        """
        return self.has_baseline and self.allocation in ("random", "severity")
