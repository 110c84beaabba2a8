"""From a request in words, as flags or keywords give it, to the steps of a study."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from math import inf

from compcov import ways
from compcov.data.dataset import Axes, Dataset, stacked
from compcov.data.readers.options import ReadOptions
from compcov.errors import AmbiguousError, CompcovError
from compcov.names import listing, matches
from compcov.notes import Note, Remedy
from compcov.stats import needs
from compcov.stats.groups import Groups
from compcov.stats.model import terms
from compcov.study import (
    arms,
    choosing,
    designing,
    expressions,
    guessing,
    headers,
    proposal,
    retracing,
    scales,
    steps,
)
from compcov.study.choosing import Names
from compcov.study.preparation import joining, landmarks
from compcov.study.preparation.recoding import parse_recoding
from compcov.study.study import Study


@dataclass(frozen=True)
class Request:
    """Each field is the flag of that name, which docs/study.md describes. None changes nothing.

    `model` and `random` bring in the columns that a model will need. With `guess_group`, the only
    column that could be a grouping is taken when none is named. With `over_occasions`, so are those
    that a header shows. With `of_raters`, labels that are given on each occasion are categories.
    `options` are those with which the data were read from the `files`, and serve for a joined file
    too.
    """

    group: Names = None
    variables: Names = None
    only: Names = None
    subject: str | None = None
    occasion: Names = None
    covariates: Names = None
    paired: bool | None = None
    control: str | None = None
    allocation: str | None = None
    baseline: str | None = None
    kind: str | None = None
    primary: str | None = None
    scores: Names = None
    categories: Names = None
    also: Names = None
    whole_plots: str | None = None
    time: Names = None
    born: str | None = None
    retraced: str | None = None
    join: str | os.PathLike[str] | Dataset | None = None
    on: str | None = None
    join_sheet: str | None = None
    recode: Sequence[str] = ()
    derive: Sequence[str] = ()
    where: Sequence[str] = ()
    pivot: Names = None
    landmarks: int | None = None
    without_landmarks: Names = None
    reflect: bool = False
    transform: str | None = None
    reduce: int | str | None = None
    model: str | None = None
    random: Names = None
    guess_group: bool = False
    over_occasions: bool = False
    of_raters: bool = False
    options: ReadOptions = field(default_factory=ReadOptions)
    files: tuple[str, ...] = ()


def load(parts: Iterator[Dataset | Groups], request: Request, row_budget: float = inf) -> Groups:
    return open_study(parts, request).groups(row_budget)


def whole_study(parts: Iterator[Dataset | Groups], request: Request) -> Study:
    return open_study(parts, request).whole()


def open_study(parts: Iterator[Dataset | Groups], request: Request) -> "Planner":
    first = next(parts)
    study = replace(Study.of(first), reading=steps.Read(request.files, {}, request.options))
    planner = Planner(study, (part for part in parts if isinstance(part, Dataset)))
    if planner.study.table is not None and planner.study.table.landmarks:
        planner.read_all()
    if isinstance(first, Dataset):
        request = _with_axes(request, first.axes)
    planner.follow(request)
    planner.complete(request)
    return planner


def _with_axes(request: Request, axes: Axes) -> Request:
    """The roles that the sheets and the header give, where the user has named none."""
    named = [request.group] if isinstance(request.group, str) else request.group or ()
    grouped_by = [name for listed in named for name in str(listed).split(",")]
    if axes.occasion and matches(axes.occasion, grouped_by):
        return request
    subject, occasion = request.subject or axes.subject, request.occasion
    over_occasions = request.over_occasions or str(request.kind).lower() in ("follow", "raters")
    if occasion is None and (over_occasions or not axes.optional):
        occasion = axes.occasion or axes.occasions or None
    return replace(request, subject=subject, occasion=occasion)


def varied(study: Study, request: Request) -> Study:
    """A study whose table is whole, with what the request changes in it."""
    planner = Planner(study)
    planner.follow(request)
    # Before there are groups, an analysis takes all the rows together on purpose.
    planner.complete(request, defaults=study.roles.partition is not None)
    return planner.study


class Planner:
    """Takes the steps that a request stands for. `more` are the batches not read yet."""

    def __init__(self, study: Study, more: Iterator[Dataset] | None = None) -> None:
        self.study, self.more = study, more or iter(())
        self.steps: list[steps.Step] = []
        self.arms: str | None = None  # the column of those parted from the occasions

    def take(self, step: steps.Step) -> None:
        if not step.batchwise:
            self.read_all()
        self.study = self.study.after(step)
        self.steps.append(step)

    def groups(self, row_budget: float) -> Groups:
        return self.study.groups_with(self.more, row_budget)

    def whole(self) -> Study:
        self.read_all()
        if self.study.preparation is not None:
            self.study.preparation.check()
        return self.study

    def read_all(self) -> None:
        preparation = self.study.preparation
        if preparation is not None and (rest := list(self.more)):
            whole = replace(preparation, read=stacked([preparation.read, *rest]))
            self.study = replace(self.study, preparation=whole)

    def follow(self, request: Request) -> None:
        """Take the steps that the request asks for, and no more."""
        if request.options.dates:
            self.take(steps.OrderDates(request.options.dates))
        self._join(request)
        if request.pivot is None:  # so that formulas and conditions can use the sizes
            self._landmarks(request)
        self._prepare(request)
        if request.pivot is not None:
            self._landmarks(request)
        if request.transform is not None:
            needs.one_of(request.transform, tuple(TRANSFORMS), "transformation")
            self.take(steps.Transform(TRANSFORMS[request.transform]))
        if request.reduce is not None:
            self.take(reduce_step(request.reduce))
        self._roles(request)
        if request.retraced is not None:
            self.take(retracing.step_for(self.study, request.retraced))
        if request.group is not None:
            self._group(request.group)
        facts = {name: getattr(request, name) for name in designing.FACTS}
        if any(fact is not None for fact in facts.values()):
            self.take(steps.SetDesign(designing.with_facts(self.study.roles.design, **facts)))
        if request.also is not None:
            self.read_all()
            self.take(choosing.measured_once(self.study, request.also))
        if request.scores is not None or request.categories is not None:
            self._scales(request.scores, request.categories)

    def _scales(self, scores: Names = None, categories: Names = None) -> None:
        self.read_all()
        table = self.study.rows_for("A score or a category")
        self.take(steps.SetDesign(scales.with_scales(table, self.study.roles, scores, categories)))

    def _variables(self, request: Request) -> None:
        names, table = choosing.variables(self.study, request.variables), self.study.table
        roles = self.study.roles
        if (
            table is not None
            and table.landmarks
            and names
            and set(names) == set(table.landmarks.chosen)
        ):
            names = table.landmarks.columns  # less the landmarks that are left out
        if table is not None and request.variables is None and request.categories is None:
            in_numbers = scales.by_measure([*names, *roles.design.scores], roles)
            if (request.of_raters or roles.design.kind == "raters" or not in_numbers) and (
                rated := scales.rated_labels(table, roles)
            ):
                self._scales(categories=rated)
        self.take(steps.ChooseVariables(names or self.study.roles.scaled))

    def complete(self, request: Request, *, defaults: bool = True) -> None:
        """The model's factors, the variables and the groups kept; and defaults where needed."""
        study = self.study
        if study.table is not None and request.model is not None:
            present = list(study.groups.factors) if study.has_groups else []
            named = terms.parse(request.model, list(dict.fromkeys([*study.columns, *present])))
            made = set(present) - set(study.roles.groupings)  # classes and runs are no columns
            self.study = study.with_factors(n for n in terms.factors_of(named) if n not in made)
        if study.table is not None and request.random is not None:
            columns = terms.factors_of(terms.parse_list(request.random, study.columns))
            self.study = self.study.with_factors(self.study.roles.factors, columns)
        if defaults and self.study.table is not None and self.study.roles.partition is None:
            self._default_groups(self.study.table, request.guess_group)
        if request.variables is None and self.study.table is not None:
            # Whether such a column names the rows may show only far down a long file.
            if any(map(headers.names_subject, choosing.variables(self.study, None))):
                self.read_all()
        if request.variables is not None or not self.study.roles.variables:
            self._variables(request)
        if request.only is not None:
            only = request.only if isinstance(request.only, str) else tuple(map(str, request.only))
            self.take(steps.KeepGroups(only))

    def _roles(self, request: Request) -> None:
        """Times need the occasions, and give the age and the interval, which may be covariates."""
        subject, occasion, covariates = request.subject, request.occasion, request.covariates
        if subject:
            self.read_all()
        self._part_arms(request)
        if request.time is not None or request.born is not None:
            if subject is not None or occasion is not None:
                self.take(choosing.roles(self.study, subject, occasion))
            self.take(choosing.times(self.study, request.time, request.born))
            subject = occasion = None
        if any(role is not None for role in (subject, occasion, covariates)):
            self.take(choosing.roles(self.study, subject, occasion, covariates))

    def _part_arms(self, request: Request) -> None:
        table = self.study.table
        if table is None or request.occasion is None:
            return
        roles = choosing.roles(self.study, request.subject, request.occasion)
        if roles.occasions and not roles.occasion:
            roles = arms.with_events(table, roles)
        for step in arms.parting(table, roles):
            self.take(step)
            self.arms = arms.column_name(table)

    def _join(self, request: Request) -> None:
        if request.join is None:
            if request.on or request.join_sheet:
                raise CompcovError(
                    "A key is given, but no table to join.", Remedy("Name it", ways.step("join"))
                )
            return
        table = self.study.rows_for("A join")
        options = replace(request.options.of_cells, sheet=request.join_sheet)
        if isinstance(request.join, Dataset):
            other, file = request.join, ""
        else:
            file = os.fspath(request.join)
            other = _table_to_join(file, options)
        on, keys = joining.key_columns(request.on, table, other)
        self.take(steps.Join(file, on, keys, options=options, table=other))

    def _landmarks(self, request: Request) -> None:
        if request.landmarks is None and request.without_landmarks is None and not request.reflect:
            return
        self.read_all()
        if request.landmarks:
            self.take(self.coordinates(request, request.landmarks))
        table = self.study.rows_for("Superimposing landmarks")
        if table.landmarks is None:
            raise CompcovError(
                "No landmarks are known.",
                Remedy("Give their dimensions", ways.step("landmarks", 2)),
            )
        step = present = landmarks.present_step(table)
        if request.without_landmarks is not None:
            asked, names = request.without_landmarks, list(landmarks.coordinates(table))
            step = replace(step, without=choosing.pick(asked, names, "landmark") if asked else ())
        if (step := replace(step, reflect=step.reflect or request.reflect)) != present:
            self.take(step)

    def coordinates(self, request: Request, dimensions: int) -> steps.Landmarks:
        """The step that takes the chosen columns, or the usual ones, as coordinates."""
        table = self.study.rows_for("Superimposing landmarks")
        roles, variables = self.study.roles, self.study.roles.variables
        others = [*roles.structure, *roles.covariates]
        for asked in (request.group, request.subject, request.occasion, request.covariates):
            others += self._present(asked)
        usual = guessing.default_variables(table, others)
        if request.variables is not None:
            variables = self._present(request.variables)
            if choosing.starts_from_all(request.variables):
                variables = tuple(name for name in variables if name in usual)
        columns = landmarks.chosen_columns(table, dimensions, variables, usual)
        reflect = bool(table.landmarks and table.landmarks.reflect)
        return steps.Landmarks(dimensions, reflect=reflect, columns=columns)

    def _present(self, asked: Names) -> tuple[str, ...]:
        """The columns asked for, if all exist yet. A later step makes or refuses the others."""
        try:
            return choosing.pick(asked, self.study.columns) if asked else ()
        except CompcovError:
            return ()

    def _prepare(self, request: Request) -> None:
        for recoding in request.recode:
            self.take(parse_recoding(recoding, self.study.columns))
        formulas, conditions = list(request.derive), list(request.where)
        if request.pivot is not None:
            # What names the columns that the pivot will make has to wait for them.
            self._formulas(formulas, conditions)
            self.take(choosing.pivot(self.study, request.pivot, request.subject))
        self._formulas(formulas, conditions)
        for step in [*map(steps.Derive, formulas), *map(steps.Where, conditions)]:
            self.take(step)  # which says what name is unknown

    def _formulas(self, formulas: list[str], conditions: list[str]) -> None:
        """Take, off their lists, those whose columns exist.

        A condition goes as early as it can. That keeps the same rows, and lets it set aside those
        on which a formula would divide by zero.
        """
        while True:
            for condition in [text for text in conditions if self._is_ready(text)]:
                conditions.remove(condition)
                self.take(steps.Where(condition))
            if not formulas or not self._is_ready(expressions.split_formula(formulas[0])[1]):
                return
            self.take(steps.Derive(formulas.pop(0)))

    def _is_ready(self, text: str) -> bool:
        try:
            expressions.parse(text, self.study.rows_for("A formula or a condition").names)
        except expressions.UnknownColumnError:
            return False
        return True

    def _group(self, asked: str | Sequence[str]) -> None:
        matrices = self.study.matrices
        if matrices is None:
            self.take(steps.MakeGroups(columns=choosing.pick(asked, self.study.columns)))
            return
        names = set(choosing.pick(asked, list(dict.fromkeys([*matrices.factors, "group"]))))
        if names not in (set(matrices.factors), {"group"}):
            raise CompcovError(
                f"These matrices are by {listing(matrices.factors)}, and cannot be regrouped.",
                Remedy("Name no grouping", ways.GROUPS),
            )

    def _default_groups(self, table: Dataset, guess: bool) -> None:
        roles = self.study.roles
        others = [*roles.structure, *roles.covariates, *roles.scaled]
        candidates = proposal.groupings(table, roles.subject)
        candidates = [name for name in candidates if name not in others]
        candidates = [
            name
            for name in candidates
            if proposal.can_group(table, name, roles.subject, roles.occasion)
        ]
        texts = [name for name in candidates if table.column(name).kind == "text"]
        columns, notes = list(roles.factors), []
        if not columns:
            made = dict.fromkeys([table.origin, *table.axes.groups, self.arms])
            columns = [name for name in made if name and name not in others]
        if not columns and guess:
            optional = bool(roles.covariates or roles.occasion or roles.occasions)
            columns = _only_grouping(table, candidates, texts, others, optional)
            notes = [
                Note(
                    "roles",
                    f"The groups are those of '{name}'.",
                    Remedy("Another column can make them", ways.GROUPS),
                )
                for name in columns
            ]
        if not columns and texts:
            remedy = Remedy("To tell them apart, name a column", ways.grouping(texts[0]))
            notes = [Note("roles", "All rows are taken as one group.", remedy)]
        self.take(steps.MakeGroups(columns=tuple(columns)))
        self.study = replace(self.study, guesses=tuple(notes))


TRANSFORMS: dict[str, steps.Transformation | None] = {
    "log": "log",
    "standardize": "standardize",
    "log-shape": "log-shape",
    "burnaby": "burnaby",
    "allometry": "allometry",
    "none": None,
}


def reduce_step(asked: int | str) -> steps.Reduce:
    word = str(asked).strip().lower()
    if word in ("rank", "none"):
        return steps.Reduce("rank" if word == "rank" else None)
    if not re.fullmatch(r"0*[1-9][0-9]{0,8}", word):
        raise CompcovError(
            f"'{word[:40]}' is no number of components. Give a whole number from 1, or rank."
        )
    return steps.Reduce(int(word))


def _only_grouping(
    table: Dataset, candidates: list[str], texts: list[str], others: list[str], optional: bool
) -> list[str]:
    if not candidates:  # a long sorted file starts with one group
        single = [
            column for column in table.columns if column.kind == "text" and len(column.labels) == 1
        ]
        texts = [c.name for c in single if c.name not in others and not guessing.holds_notes(c)]
    if len(texts) == 1:
        return texts
    if optional:
        return []
    could = (
        f"It could be {listing(candidates)}."
        if candidates
        else f"None of {listing(table.names)} looks like one."
    )
    remedies = [Remedy("Name it", ways.GROUPS)]
    if not texts and not table.axes.header:
        remedies.append(
            Remedy("If each column is a group, say so", ways.reading("headings", "group"))
        )
    raise CompcovError(f"A column must tell the groups apart. {could}", *remedies)


def _table_to_join(file: str, options: ReadOptions) -> Dataset:
    try:
        return joining.read_table(file, options)
    except AmbiguousError as ambiguity:
        if ambiguity.option != "sheet":
            raise
        sheets = listing(choice for choice in ambiguity.choices if choice != "all")
        remedy = Remedy("Say which to join", ways.option("join-sheet"))
        raise CompcovError(f"{file} has several sheets of data: {sheets}.", remedy) from ambiguity
