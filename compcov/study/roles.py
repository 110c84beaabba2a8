"""Which column is the group, the subject, the occasion, a covariate or a measurement."""

from dataclasses import dataclass, field

from compcov import ways
from compcov.errors import CompcovError
from compcov.notes import Remedy
from compcov.stats.study_design import Design
from compcov.study import headers
from compcov.study.grouping.partition import Partition


def _is_block(name: str) -> bool:
    return headers.names_block(name) or headers.names_replicate(name)


@dataclass(frozen=True)
class Roles:
    """The part that each column plays in the analysis, by the columns' exact names.

    Attributes:
        variables: those chosen to be analysed. One that has another role too serves in that role.
        partition: how the rows form groups; None until that is said.
        factors: the columns that a linear model names, which cut the groups into its cells.
        subject: rows that share it are one individual.
        occasion: in a long file, the visit, side or tracing of each row.
        occasions: in a wide file, the words that begin or end the columns' names. In a long one,
            the occasions to keep, in their order, if not all.
        covariates: numbers or labels to allow for.
        random: the columns of a mixed model's random terms.
        design: what the user has said of the study.
        computed: the columns that the design's times add: the age, the interval, and any others.
        on_categories: the measurements are the categories, for the groups that hold those.
        set_aside: the outcomes that belong to the study's other part, with visits or without.
    """

    variables: tuple[str, ...] = ()
    partition: Partition | None = None
    factors: tuple[str, ...] = ()
    subject: str | None = None
    occasion: str | None = None
    occasions: tuple[str, ...] = ()
    covariates: tuple[str, ...] = ()
    random: tuple[str, ...] = ()
    design: Design = field(default_factory=Design)
    computed: tuple[str, ...] = ()
    on_categories: bool = False
    set_aside: tuple[str, ...] = ()

    @property
    def groupings(self) -> tuple[str, ...]:
        taken = self.partition.taken if self.partition else ()
        return tuple(dict.fromkeys([*taken, *self.factors]))

    @property
    def times(self) -> tuple[str, ...]:
        """The columns of dates, ages and intervals: they are variables only if asked for."""
        return (*self.design.time, *filter(None, [self.design.born]), *self.computed)

    @property
    def structure(self) -> tuple[str, ...]:
        """The columns that say whose row it is, and when."""
        return (*self._placing, *self.times)

    @property
    def _placing(self) -> tuple[str, ...]:
        return (*self.groupings, *filter(None, [self.subject, self.occasion]), *self.random)

    @property
    def measurements(self) -> tuple[str, ...]:
        if self.on_categories:
            return self.design.categories
        others = {*self._placing, *self.covariates, *self.design.categories, *self.design.also}
        chosen = dict.fromkeys([*self.variables, *self.design.scores])
        return tuple(name for name in chosen if name not in others)

    @property
    def scaled(self) -> tuple[str, ...]:
        """The columns of scores and of categories."""
        return (*self.design.scores, *self.design.categories)

    @property
    def wide(self) -> bool:
        return bool(self.occasions) and self.occasion is None

    def check(self) -> None:
        if self.occasion and not self.subject:
            raise CompcovError(
                f"'{self.occasion}' says when each row was measured, but not whose it is.",
                Remedy("Name the column of subjects too", ways.step("subject")),
            )
        if self.design.paired and not self.subject:
            raise CompcovError(
                "A paired study must say which rows belong together.",
                Remedy("Name the column of patients, or of matched pairs", ways.step("subject")),
            )
        columns = {
            "a grouping": self.groupings,
            "the subject": [self.subject] if self.subject else [],
            "the occasion": [self.occasion] if self.occasion else [],
            "a covariate": self.covariates,
            "an outcome": (*self.scaled, *self.design.also),
        }
        held: dict[str, str] = {}
        for role, names in columns.items():
            for name in names:
                # The samples of a plot are averaged by their block, which can then be allowed for.
                blocks = name == self.subject and role == "a covariate" and _is_block(name)
                if held.setdefault(name, role) != role and not blocks:
                    raise CompcovError(
                        f"'{name}' cannot be both {held[name]} and {role}. Choose one role."
                    )
