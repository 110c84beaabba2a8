"""On making groups, choosing among their individuals, and putting them on another scale."""

from collections.abc import Mapping, Sequence

from compcov import limits, ways
from compcov.errors import CompcovError
from compcov.names import count, listing
from compcov.notes import Note, Remedy

CORRELATION = "a correlation"
PARTIAL_CORRELATION = "a partial correlation"


def values_not_a_table() -> CompcovError:
    return CompcovError("The values must be a table: one row for each individual.")


def matrices_not_square() -> CompcovError:
    return CompcovError("The matrices must have shape (k, p, p): one square for each group.")


def wrong_sizes(k: int) -> CompcovError:
    return CompcovError(f"Give {k} sample sizes: a whole number from 1 for each matrix.")


def wrong_means(k: int, p: int) -> CompcovError:
    return CompcovError(f"The means must have shape ({k}, {p}): one row for each group.")


def no_replicates() -> CompcovError:
    return CompcovError("Every group has one row only. Group by a column that repeats.")


def summary(sizes: Mapping[str, int], variables: Sequence[str], covariates: Sequence[str]) -> str:
    """The groups as Python shows them."""
    groups = listing(f"{name} ({n})" for name, n in sizes.items())
    allowing = f"; covariates {listing(covariates)}" if covariates else ""
    return f"<Groups {groups}; variables {listing(variables)}{allowing}>"


def too_wide(p: int) -> Note:
    fact = f"{p:,} variables is over the limit of {limits.VARIABLES.most} for their matrices."
    return Note("fit", fact, *ways.without_matrices(), ways.FEWER_VARIABLES)


def no_complete_row(
    missing: Mapping[str, int], groups: Sequence[str] = (), *, any_value: bool = True
) -> Note:
    """`missing` counts the gaps by column. `groups` have no complete row, where others do."""
    tally = listing((f"{name} {n:,}" for name, n in missing.items() if n), 40)
    where = f" in {listing(groups)}" if groups else ""
    return Note(
        "gaps",
        f"No row is complete{where}. Missing values: {tally or 'none'}.",
        Remedy("Leave out the columns that lack most, or restore some rows", ways.VARIABLES),
        *([ways.USE_GAPS, ways.USE_COMPARE] if any_value else []),
    )


def some_rows_incomplete() -> Note:
    return Note("gaps", "Some rows have gaps, and so no matrices.", ways.USE_GAPS, ways.USE_COMPARE)


def ages_left_out(ages: Sequence[str], *, repeated: bool) -> Note:
    remedy = Remedy("To allow for it, make it a covariate", ways.step("covariates", ages[0]))
    fact = f"Left out, being an age, a time or a number that names the rows: {listing(ages)}."
    return Note("roles", fact, *([] if repeated else [remedy]), column=ages[0])


def covariates_unused(analysis: str, covariates: Sequence[str]) -> Note:
    unused = listing(covariates)
    fact = f"{analysis} uses the measurements as they are: it does not allow for {unused}."
    return Note("roles", fact)


def too_many_components(asked: int, rank: int) -> CompcovError:
    return CompcovError(
        f"{count(asked, 'component')} cannot be kept: these data have {count(rank, 'dimension')}.",
        Remedy("Keep all of them, or a number from 1", ways.step("reduce", "rank")),
    )


def on_all_components(q: int) -> Note:
    fact = f"Joint analyses work on {count(q, 'principal component')}, which lose nothing."
    return Note("preparation", fact, severity="account")


def on_first_components(p: int, q: int, share: float, sums: Mapping[str, Sequence[str]]) -> Note:
    """`sums` has, for each redundant variable, those that determine it: none if it is constant."""
    kept = "principal component, which keeps" if q == 1 else f"{q} principal components, which keep"
    fact = (
        f"The {count(p, 'variable')} are replaced by their first {kept} {share:.1%} of the "
        "variance."
    )
    for name, parts in sums.items():
        fact += (
            f" {name} follows exactly from {listing(parts)}." if parts else f" {name} is constant."
        )
    return Note("preparation", fact, severity="account")


def new_specimen_lacks_landmark(number: int) -> CompcovError:
    return CompcovError(f"New specimen {number} lacks a landmark. Leave it out.")


def new_value_without_logarithm(number: int, value: float, variable: str) -> CompcovError:
    return CompcovError(
        f"New individual {number} has {value:g} in '{variable}', which has no logarithm. Correct "
        "it, or leave that individual out."
    )


def only_categories(names: Sequence[str]) -> CompcovError:
    return CompcovError(
        f"This needs measurements, and there are only categories: {listing(names)}.",
        Remedy("They can be compared", ways.analysis("COMPARE", "compare")),
    )


def no_correlations(variables: Sequence[str]) -> Note:
    if len(variables) == 1:
        fact = f"The table has no n, mean and SD of {variables[0]} for some group."
    else:
        fact = "A table of n, mean and SD has no correlations, and this needs them."
    return Note(
        "fit",
        fact,
        Remedy("Compare the groups measure by measure", ways.analysis("COMPARE", "compare")),
        Remedy("Or choose one measure that every group has", ways.VARIABLES),
    )
