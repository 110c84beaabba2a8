"""The notes and refusals of canonical analysis, the selection of variables and classification."""

from collections.abc import Sequence

from compcov import ways
from compcov.errors import CompcovError, DegenerateError
from compcov.names import count, listing
from compcov.notes import Note, Remedy

LEAVING_OUT = "Leaving each row out"  # the label of a progress bar

# Words that complete a shared message.
CLASSIFICATION = "Classification"
RULE = "rule"
PRIORS = "priors"
KIND_OF_PRIORS = "kind of priors"
METHOD = "method"
LEVEL_TO_ENTER = "The level to enter"
LEVEL_TO_REMOVE = "The level to remove"
COLUMN = "column"
COMPONENT = "component"

_SAME_VARIABLES = "The new individuals need the same variables as the groups."

# Canonical analysis, and the selection of variables


def covariate_has_no_classes(effect: str | None) -> CompcovError:
    return CompcovError(f"'{effect}' is a covariate, which has no classes. Choose a factor.")


def optimistic_after_selection() -> Note:
    fact = (
        "P-values after selection are optimistic: the same data chose the variables. "
        "Confirm the choice on new individuals."
    )
    return Note("assumption", fact)


def selection_could_cycle(enter: float, remove: float) -> CompcovError:
    return CompcovError(
        f"The level to remove ({remove:g}) is below the level to enter ({enter:g}), so a "
        "variable could come and go for ever. Make it at least as large."
    )


# Training a rule


def no_one_to_classify() -> CompcovError:
    return CompcovError(
        "Only matrices are known, so there is no one to classify.",
        Remedy("Give a file of new individuals", ways.option("new")),
    )


def offering_shrinkage(refusal: DegenerateError) -> DegenerateError:
    """Another rule's refusal, with the shrinkage rule as its first remedy."""
    shrink = Remedy(
        "The shrinkage rule can classify on all these variables", ways.option("rule", "shrinkage")
    )
    note = refusal.note
    return DegenerateError(
        Note(note.kind, note.fact, shrink, *note.remedies),
        variable=refusal.variable,
        group=refusal.group,
        components=refusal.components,
    )


def too_few_for_shrinkage(needed: int, k: int, n: int) -> CompcovError:
    return CompcovError(
        f"The shrinkage rule needs at least {needed} rows in {k} groups, "
        f"and there are {n}. Add rows."
    )


def linear_rule_on_unequal_matrices() -> Note:
    return Note("assumption", "Box's test rejects equal matrices: try the cpc or the qda rule too.")


def axes_need_canonical_rule() -> CompcovError:
    return CompcovError(
        "A number of axes goes with the canonical rule.",
        Remedy("Ask for that rule", ways.option("rule", "canonical")),
    )


def impossible_axes(asked: int, most: int) -> CompcovError:
    return CompcovError(f"There are {most} canonical axes: ask for 1 to {most}, not {asked}.")


def impossible_priors(groups: Sequence[str]) -> CompcovError:
    return CompcovError(f"Give a positive prior for each group: {listing(groups)}.")


# Leave-one-out cross-validation


def no_leave_one_out_error(reason: Note) -> Note:
    return reason.prefixed("There is no leave-one-out error.", "fit")


def group_too_small(group: str) -> DegenerateError:
    return DegenerateError(f"Group '{group}' is too small.")


def too_few_to_leave_out() -> DegenerateError:
    return DegenerateError("The rows are too few.")


def singular_without_a_row() -> DegenerateError:
    return DegenerateError("Without one of the rows, a matrix is singular.")


# New individuals, who are numbered from 1


def incomplete_individuals(number: int, *, on_components: bool) -> Note:
    fact = (
        f"Values are missing for {count(number, 'new individual')}. Each is assigned on "
        "the variables that it has, and may be misplaced more often than a complete one."
    )
    if on_components:
        fact += (
            " Its components are fitted to those variables by least squares, so its "
            "typicality is approximate."
        )
    return Note("gaps", fact)


def typicality_too_coarse(rows: int, least: float) -> Note:
    fact = (
        f"With {count(rows, 'row')}, no typicality can fall below "
        f"{least:.2g}, so an individual of no group cannot be told."
    )
    return Note("fit", fact)


def wrong_number_of_names(individuals: int) -> CompcovError:
    return CompcovError(f"There are {individuals} new individuals. Give one name for each.")


def no_part_in_components() -> CompcovError:
    return CompcovError(
        "A new individual has only variables that play no part in the components. Leave it out."
    )


def wrong_variables(variables: Sequence[str]) -> CompcovError:
    return CompcovError(f"Each new individual needs {listing(variables)}.")


def no_new_individuals() -> CompcovError:
    return CompcovError("There are no new individuals. Give at least one row.")


def infinite_value(individual: int, variable: str) -> CompcovError:
    return CompcovError(
        f"New individual {individual} has an infinite '{variable}'. Correct it, or empty it."
    )


def no_value(individual: int) -> CompcovError:
    return CompcovError(f"New individual {individual} has no value. Leave it out.")


def not_an_array() -> CompcovError:
    return CompcovError("The new individuals must be a regular array of numbers.")


def column_not_found(reason: Note) -> CompcovError:
    return CompcovError(reason.prefixed(_SAME_VARIABLES))


def column_matched_twice(column: str, variables: Sequence[str]) -> CompcovError:
    return CompcovError(
        f"{_SAME_VARIABLES} The column '{column}' cannot stand for two of {listing(variables)}."
    )


def columns_of_different_lengths() -> CompcovError:
    return CompcovError("The new individuals' columns must all have the same length.")
