"""The state of a run of the menus: a study and its settings. Going back is popping a stack."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from compcov.data import simulator
from compcov.data.dataset import Dataset
from compcov.data.readers import sources
from compcov.errors import CompcovError
from compcov.names import listing
from compcov.stats import montecarlo, needs
from compcov.stats.groups import Groups
from compcov.study import steps
from compcov.study.study import LOGARITHMIC, Study


@dataclass(frozen=True, eq=False)
class State:
    """`number` is the journal entry that made it. `resamples` is None to decide test by test.

    Once `roles_given`, the menus propose no others.
    """

    study: Study = field(default_factory=Study)
    number: int = 0
    correlations: bool = False
    alpha: float = 0.05
    resamples: int | None = None
    roles_given: bool = False

    @cached_property
    def groups(self) -> Groups:
        """The groups, as the covariance tests take them."""
        return self.study.groups.to_correlations() if self.correlations else self.study.groups

    def after(self, step: steps.Step, number: int) -> State:
        """A step that would leave no groups is refused here, and not by the next analysis."""
        if isinstance(step, steps.Analyse):
            return self
        state = replace(self._changed(step), number=number)
        study = state.study
        if study.preparation is not None:
            study.preparation.check()
        if study.has_groups:
            state.groups  # noqa: B018
        elif (
            study.table is not None
            and study.roles.variables
            and study.transformation in LOGARITHMIC
        ):
            study.after(steps.SetRoles(covariates=study.roles.covariates)).batch(study.table)
        return state

    def _changed(self, step: steps.Step) -> State:
        match step:
            case steps.Read(files, _, options):
                source = sources.whole(sources.read_parts(files, options))
                name = listing((Path(file).name for file in files), 2)
                state = self._with_data(source, name, options.dates)
                return replace(state, study=replace(state.study, reading=step))
            case steps.Typed(lines, options):
                source = sources.read_typed("\n".join(lines), options)
                return self._with_data(source, "typed data", options.dates)
            case steps.Simulate():
                return self._with_data(_simulated(step), "simulated data")
            case steps.UseCorrelations(on):
                return replace(self, correlations=on)
            case steps.Settings(alpha, resamples):
                needs.level(alpha)
                montecarlo.check_resamples(resamples or 0)
                return replace(self, alpha=alpha, resamples=resamples)
            case steps.SetRoles() | steps.Pivot():
                given = isinstance(step, steps.SetRoles)
                return replace(self, study=self.study.after(step), roles_given=given)
            case steps.GoBack():
                return self
        return replace(self, study=self.study.after(step))

    def _with_data(self, source: Dataset | Groups, name: str, dates: str | None = None) -> State:
        study = Study.of(source, name)
        study = study.after(steps.OrderDates(dates)) if dates else study
        return State(study, alpha=self.alpha, resamples=self.resamples)


def _simulated(step: steps.Simulate) -> Dataset:
    model = step.model if isinstance(step.model, str) else sources.read_typed("\n".join(step.model))
    if isinstance(model, Dataset):
        raise CompcovError("Rows cannot be simulated from rows. Give means and matrices.")
    drawn = simulator.simulate(model, sizes=step.sizes, p=step.p, shift=step.shift, rng=step.seed)
    return simulator.as_dataset(drawn)
