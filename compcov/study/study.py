"""Study: a table or matrices, with their preparation and roles. The only route to Groups."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from math import inf

import numpy as np

from compcov.data.dataset import Dataset
from compcov.data.readers.options import ReadOptions
from compcov.errors import CompcovError
from compcov.notes import Note
from compcov.stats import case_selection
from compcov.stats.groups import Groups, variables_by_measure, with_warnings
from compcov.stats.reduction import Components, reduced
from compcov.stats.rows import UNTOLD, Levels
from compcov.stats.scale import standardized
from compcov.stats.shape.size import without_size
from compcov.study import accounts, designing, guessing, headers, scales, steps
from compcov.study.grouping import column_warnings, measured_once, occasions, retraced, timing
from compcov.study.grouping.batch import Batch
from compcov.study.grouping.building import GroupBuilder
from compcov.study.grouping.individuals import individuals
from compcov.study.grouping.partition import Partition
from compcov.study.grouping.variables import in_order
from compcov.study.likely_times import likely_times
from compcov.study.preparation.joining import read_table
from compcov.study.preparation.pipeline import Pipeline, Preparation
from compcov.study.roles import Roles

LOGARITHMIC = ("log", "log-shape", "burnaby", "allometry")


@dataclass(frozen=True, eq=False)
class Study:
    """The data and all that was chosen for them. Immutable: `after` gives the next study.

    Attributes:
        preparation, matrices: what was read, as rows or as matrices. The other is None.
        only: the groups kept, if not all.
        dropped: the positions of the rows that are left out on request.
        components: how many principal components replace the measurements, if any do.
        guesses: notes on what was chosen for the user.
        reading: the files that the data came from, if any, and how they were read.
        retraced: the repeat tracings of some subjects, if there are any.
    """

    name: str = ""
    preparation: Preparation | None = None
    matrices: Groups | None = None
    roles: Roles = field(default_factory=Roles)
    only: str | tuple[str, ...] | None = None
    dropped: frozenset[int] = frozenset()
    transformation: steps.Transformation | None = None
    components: Components | None = None
    guesses: tuple[Note, ...] = ()
    reading: steps.Read = field(default_factory=lambda: steps.Read((), {}))
    retraced: steps.Retraced | None = None

    @classmethod
    def of(cls, source: Dataset | Groups, name: str = "") -> Study:
        if isinstance(source, Groups):
            return cls(name, matrices=source)
        first = (steps.Landmarks(source.landmarks.dimensions),) if source.landmarks else ()
        return cls(name, Preparation(source, first))

    @property
    def table(self) -> Dataset | None:
        """The prepared table, with every column, and the ages and intervals if it has times."""
        return None if self.preparation is None else self._timing.table

    @cached_property
    def _timing(self) -> timing.Timing:
        assert self.preparation is not None
        table = self.preparation.table
        return timing.timed(table, self.roles) if self.roles.computed else timing.Timing(table)

    @property
    def columns(self) -> list[str]:
        if self.matrices is not None:
            return list(self.matrices.variables)
        return self.rows_for("This").names

    @property
    def has_groups(self) -> bool:
        return bool(self.roles.variables) and (self.matrices or self.roles.partition) is not None

    @property
    def identity(self) -> tuple[object, ...]:
        """Equal for two studies of the same individuals, groups and variables."""
        choices = self.roles, self.only, self.dropped, self.transformation, self.components
        return self.preparation, self.matrices, self.retraced, *choices

    def rows_for(self, what: str) -> Dataset:
        if self.matrices is not None:
            raise CompcovError(
                f"{what} needs the individuals, and only matrices are known. Read a file of rows."
            )
        if self.table is None:
            raise CompcovError("There are no data yet. Read some first.")
        return self.table

    def after(self, step: steps.Step) -> Study:
        """A step that changes nothing gives this same study, whose groups are built already."""
        study = self._changed(step)._with_computed(self.roles)
        return self if study.identity == self.identity else study

    def _with_computed(self, before: Roles) -> Study:
        """With the columns that its times add. Those that are new times cease to be variables."""
        if self.preparation is None or not (self.roles.times or before.times):
            return self
        table = self.preparation.table
        roles = replace(self.roles, computed=timing.computed_names(table, self.roles))
        gone = set(before.computed) - {*roles.computed, *table.names}
        unchosen = gone | (set(roles.times) - set(before.times))
        return self._with_roles(
            computed=roles.computed,
            variables=tuple(name for name in roles.variables if name not in unchosen),
            covariates=tuple(name for name in roles.covariates if name not in gone),
        )

    def _changed(self, step: steps.Step) -> Study:
        roles = self.roles
        match step:
            case steps.ChooseVariables(names):
                return self._with_roles(variables=names)
            case steps.SetRoles(subject, occasion, order, covariates):
                if subject or occasion:
                    self.rows_for("A subject")
                design = replace(roles.design, paired=roles.design.paired and subject is not None)
                if design.baseline and (occasion, order) != (roles.occasion, roles.occasions):
                    design = replace(design, baseline=None)
                return self._with_roles(
                    subject=subject,
                    occasion=occasion,
                    occasions=order,
                    covariates=covariates,
                    design=design,
                )
            case steps.SetDesign(design):
                if design.time or design.born:
                    self.rows_for("A time")
                return self._with_roles(design=design)
            case steps.OrderDates(order):
                if self.preparation is None:
                    return self
                read = replace(self.preparation.read, date_order=ReadOptions(dates=order).dates)
                return replace(self, preparation=replace(self.preparation, read=read))
            case steps.MakeGroups(kind, columns, numbers):
                self.rows_for("Making other groups")
                partition = Partition(kind, columns, numbers)
                if roles.partition in (partition, None):
                    return self._with_roles(partition=partition)
                design = replace(roles.design, control=None)
                return replace(self._with_roles(partition=partition, design=design), only=None)
            case steps.Retraced(file, _, options, table):
                self.rows_for("Matching retracings")
                if file is None:
                    return replace(self, retraced=None)
                table = read_table(file, options) if table is None else table
                return replace(self, retraced=replace(step, table=table))
            case steps.KeepGroups(only):
                return replace(self, only=only)
            case steps.DropIndividuals(dropped):
                return replace(self, dropped=frozenset(dropped))
            case steps.Transform(kind):
                if kind in LOGARITHMIC:
                    self.rows_for("A logarithm")
                return replace(self, transformation=kind)
            case steps.Reduce(components):
                return replace(self, components=components)
        assert isinstance(step, steps.TableStep)
        return self._prepared(step)

    def with_factors(self, factors: Iterable[str], random: Iterable[str] = ()) -> Study:
        """The same individuals, with their groups cut into the cells of a model."""
        names = tuple(factors), tuple(random)
        if names == (self.roles.factors, self.roles.random):
            return self
        if names not in self._by_factors:
            self._by_factors[names] = self._with_roles(factors=names[0], random=names[1])
        return self._by_factors[names]

    @cached_property
    def _by_factors(self) -> dict[tuple[tuple[str, ...], ...], Study]:
        """The cache of `with_factors`, so that the cells of a model are built only once."""
        return {}

    def _with_roles(self, **changes: object) -> Study:
        roles = replace(self.roles, **changes)  # type: ignore[arg-type]
        roles.check()
        return replace(self, roles=roles)

    def _prepared(self, step: steps.TableStep) -> Study:
        self.rows_for(f"The step '{step.do}'")
        assert self.preparation is not None
        preparation = self.preparation.after(step)
        study, table = replace(self, preparation=preparation), preparation.table
        if isinstance(step, steps.Pivot):  # other rows and other columns: start again
            roles = Roles(subject=step.subject)
            return replace(
                study, roles=roles, only=None, dropped=frozenset(), components=None, guesses=()
            )
        if isinstance(step, steps.Landmarks) and self.roles.variables and table.landmarks:
            return study._with_roles(variables=table.landmarks.columns)
        if isinstance(step, steps.Recode) and step.column in self.roles.groupings:
            return replace(study, only=None)
        if isinstance(step, steps.Derive) and self.roles.variables and not table.landmarks:
            new = table.columns[len(self.preparation.table.columns)]
            if new.kind == "number":
                return study._with_roles(variables=(*self.roles.variables, new.name))
        return study

    def batch(self, table: Dataset) -> Batch:
        """Prepared rows, as individuals."""
        table = scales.coded(table, self.roles, self._levels) if self.roles.scaled else table
        return individuals(table, self.roles, self.dropped, log=self.transformation in LOGARITHMIC)

    @cached_property
    def groups(self) -> Groups:
        """The groups to analyse. Until a partition is chosen, all the rows are one group."""
        if self.matrices is not None:
            return self._finished(self._from_matrices(self.matrices))
        return self._of_whole_table(inf)

    def _of_whole_table(self, row_budget: float) -> Groups:
        if self.roles.design.also:
            return self._with_outcomes_measured_once()
        if self.retraced is None or self.retraced.table is None:
            return self._with_categories(row_budget)
        groups = as_measured = self._with_categories(inf)
        if self.transformation or self.components:
            as_measured = replace(self, transformation=None, components=None)._with_categories(inf)
        table = self.rows_for("This")
        retracings, notes = retraced.paired(as_measured, table, self.roles, self.retraced.table)
        return with_warnings(replace(groups, retracings=retracings), *notes)

    def _with_outcomes_measured_once(self) -> Groups:
        table = self.rows_for("This")
        with_visits, once = measured_once.parted_roles(table, self.roles)
        groups = replace(self, roles=with_visits).groups
        rows, dropped = measured_once.rows(table, self.roles, self.dropped)
        apart = Study(self.name, Preparation(rows, ()), roles=once, only=self.only, dropped=dropped)
        apart = replace(apart, transformation="log" if self.transformation in LOGARITHMIC else None)
        notes = measured_once.unallowed(self.roles, once)
        return replace(groups, once=with_warnings(apart.groups, *notes))

    def _with_categories(self, row_budget: float) -> Groups:
        table, roles = self.rows_for("This"), self.roles
        if not roles.design.categories or roles.on_categories:
            return self._built([table], self.table_notes, inf if roles.scaled else row_budget)
        roles = replace(roles, covariates=(), on_categories=True)
        apart = replace(self, roles=roles, retraced=None, transformation=None, components=None)
        categories = case_selection.available_cases(apart.groups)
        groups = (
            self._built([table], self.table_notes, inf) if self.roles.measurements else categories
        )
        return with_warnings(
            replace(groups, categories=categories), *scales.lookalikes(table, roles)
        )

    @cached_property
    def _levels(self) -> dict[str, Levels]:
        return scales.levels(self.rows_for("A score or a category"), self.roles)

    @property
    def table_notes(self) -> list[Note]:
        """The notes on reading the table, on preparing it, and on its ages and intervals."""
        assert self.preparation is not None
        return [*self._timing.table.notes, *self.preparation.notes, *self._timing.notes]

    def groups_with(self, more: Iterable[Dataset], row_budget: float) -> Groups:
        """The groups of a long file, of which this study's table is only the first batch."""
        if self.preparation is None:
            return self.groups
        if (
            self.roles.computed or self.roles.scaled or self.roles.design.also or self.retraced
        ):  # the step that named those has read all the rows
            return self._of_whole_table(row_budget)
        first, pipeline = self.preparation.read, Pipeline(self.preparation.steps)
        notes: list[Note] = []

        def prepared() -> Iterator[Dataset]:
            start, read = 0, dict[Note, None]()
            for table in chain([first], more):
                read |= dict.fromkeys(table.notes)
                positions = np.arange(start, start + len(table))
                start += len(table)
                if len(table):
                    yield pipeline.apply(replace(table, kept_positions=positions))
            notes.extend([*read, *pipeline.notes()])

        return self._built(prepared(), notes, row_budget)

    def _built(self, tables: Iterable[Dataset], notes: list[Note], row_budget: float) -> Groups:
        """`notes` need be complete only once the tables have all been seen."""
        builder = None
        two_ways: dict[str, list[tuple[str, str]]] = {name: [] for name in self.roles.structure}
        on_units: dict[Note, None] = {}
        for table in tables:
            on_units |= dict.fromkeys(column_warnings.about_units(table))
            for name, pairs in two_ways.items():
                pairs += table.column(name).two_ways
            if len(table):
                batch = self.batch(table)
                builder = builder or GroupBuilder(batch, self.roles, row_budget)
                builder.add(batch)
        if builder is None:
            raise CompcovError(f"{self.rows_for('This').source} has no rows. Check the file.")
        on_roles = accounts.of_roles(self.rows_for("This"), self.roles)
        on_labels = [
            column_warnings.about_two_ways(name, pairs) for name, pairs in two_ways.items() if pairs
        ]
        earlier = [*notes, *self.guesses, *on_roles, *on_labels, *on_units]
        groups = builder.groups(self.only, earlier)
        if self.roles.computed:
            return self._finished(self._timing.attached(groups))
        return self._with_untold_times(self._finished(groups))

    def _with_untold_times(self, groups: Groups) -> Groups:
        """So that the guide can say if the groups were followed for different times."""
        table, rows = self.rows_for("This"), case_selection.available_cases(groups).rows
        if (
            not groups.occasions
            or rows is None
            or not np.isin(rows.positions, table.positions).all()
        ):
            return groups
        if not (time := likely_times(table, self.roles).time):
            return groups
        try:
            timed = self.after(steps.SetDesign(replace(self.roles.design, time=time)))._timing
        except CompcovError:
            return groups
        timed = replace(timed, elapsed={UNTOLD: timed.elapsed[groups.occasions.names[-1]]})
        return replace(timed.attached(groups), design=replace(groups.design, untold_time=time))

    def _from_matrices(self, matrices: Groups) -> Groups:
        roles = replace(self.roles, variables=self.roles.variables or matrices.variables)
        measurements, arrangement, notes = list(roles.measurements), None, list[Note]()
        if not measurements:
            raise CompcovError("Every variable is a covariate. Keep at least one as a response.")
        if roles.wide:
            measurements, arrangement, notes = occasions.arranged(
                measurements, roles.occasions, roles.design.baseline
            )
        if roles.covariates or self.components or self.transformation:
            matrices.select(variables=[*measurements, *roles.covariates]).check_matrices()
        variables = in_order(roles.variables, measurements, roles.covariates)
        return replace(
            matrices.select(groups=self.only, variables=variables),
            covariates={name: (name,) for name in roles.covariates},
            occasions=arrangement,
            warnings=(*matrices.warnings, *notes),
        )

    def _ages(self, groups: Groups) -> tuple[str, ...]:
        """Ages, times and serial numbers that are measurements only because all numbers are."""
        roles, measures = self.roles, variables_by_measure(groups)
        ages = tuple(
            name
            for measure, names in measures.items()
            if headers.names_age(measure)
            or headers.names_interval(measure)
            or self._only_places(names[0])
            for name in names
        )
        if not ages or self.table is None:
            return ()
        others = [*roles.structure, *roles.covariates, *roles.scaled, *roles.set_aside]
        measured = [name for name in roles.measurements if name not in roles.scaled]
        return ages if measured == guessing.default_variables(self.table, others) else ()

    def _only_places(self, name: str) -> bool:
        if self.table is None or not self.table.has(name) or name in self.roles.scaled:
            return False
        numbers = self.table.column(name).numbers
        return numbers is not None and column_warnings.are_dates_or_serial(numbers)

    def _finished(self, groups: Groups) -> Groups:
        groups = designing.applied(self._described(groups), self.roles, self.only is not None)
        kind = self.transformation
        if kind == "standardize" and groups.scale.shapes:
            raise CompcovError(
                "Superimposed landmarks cannot take a transformation. Leave that out."
            )
        if kind == "standardize":
            groups = standardized(groups)
        elif kind is not None and kind != "log":
            groups = without_size(groups, kind)
        if groups.scale.shapes or groups.scale.without_size is not None:
            return reduced(groups, self.components or "rank", quiet=True)
        return groups if self.components is None else reduced(groups, self.components)

    def _described(self, groups: Groups) -> Groups:
        logarithms = groups.scale.logarithms or self.transformation in LOGARITHMIC
        scale = replace(groups.scale, logarithms=logarithms, ages=self._ages(groups))
        notes = accounts.of_transformation(self.transformation)
        if self.roles.scaled:  # few distinct values, or many zeros, are no fault of those
            scale = replace(scale, labels=self._levels)
        by_measure = variables_by_measure(groups)
        scaled = [x for name in self.roles.scaled for x in (name, *by_measure.get(name, ()))]
        return with_warnings(replace(groups, scale=scale), *notes, unless_about=scaled)
