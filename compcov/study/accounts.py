"""Notes that say how a study's columns were used, for a report's account of the data."""

from compcov import ways
from compcov.data.dataset import Dataset
from compcov.names import listing
from compcov.notes import Note, Remedy
from compcov.study import guessing
from compcov.study.roles import Roles
from compcov.study.steps import Transformation

_TRANSFORMED = {
    "log-shape": "Each measurement's logarithm is less the individual's mean one: ratios to size.",
    "burnaby": "Size is projected out of the logarithms, along the first axis within the groups.",
    "allometry": "Each logarithm is less what size predicts of it, by slopes within the groups.",
    "log": "Every measurement is replaced by its natural logarithm.",
    "standardize": "Every measurement is standardized: less its mean, over its standard "
    "deviation, among all the individuals together.",
}


def of_roles(table: Dataset, roles: Roles) -> list[Note]:
    notes = []
    others = [*roles.structure, *roles.covariates, *roles.scaled, *roles.set_aside]
    measured = [name for name in roles.measurements if name not in roles.scaled]
    # Where the user chose the variables, the rest needs no mention.
    if measured == guessing.default_variables(table, others):
        if not table.landmarks and (unused := guessing.unmeasured(table, others)):
            listed = listing(f"{name} ({what})" for name, what in unused.items())
            scales = Remedy("To use labelled numbers, name them as variables", ways.VARIABLES)
            remedies = [scales] if guessing.LABELLED in unused.values() else []
            notes.append(Note("roles", f"Left out: {listed}.", *remedies))
    for name in roles.factors:
        if looks_measured(table, name, roles):
            levels = len(table.column(name).categories()[1])
            fact = f"'{name}' holds numbers, but the model makes it a factor with {levels} levels."
            remedy = Remedy(
                "For a slope, take it out of the model and make it a covariate",
                ways.step("covariates", name),
            )
            notes.append(Note("roles", fact, remedy, severity="doubt", column=name))
    return notes


def looks_measured(table: Dataset, name: str, roles: Roles) -> bool:
    """Whether a column that a model names holds a quantity rather than codes."""
    column = table.column(name)
    if column.kind != "number" or (roles.partition and name in roles.partition.taken):
        return False
    return name not in guessing.likely_factors(table) and name not in guessing.counters(table)


def of_transformation(kind: Transformation | None) -> list[Note]:
    return [Note("preparation", _TRANSFORMED[kind], severity="account")] if kind else []
