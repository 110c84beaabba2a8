"""The notes and refusals of the tests of covariance matrices."""

from collections.abc import Iterable, Sequence

from compcov import ways
from compcov.errors import CompcovError
from compcov.names import listing
from compcov.notes import Note, Remedy, Way

# Labels of progress

MODELS = "Models"
PAIRS = "Pairs"
COMPARING_RANKS = "Comparing ranks"
COMPARING_ENTRIES = "Comparing entries"

# What a group may have too few rows for

TEST_OF_CORRELATIONS = "a test of correlations"
TEST_OF_SPREAD = "a test of spread"
THIS_TEST = "this test"

# Null distributions

ON_CORRELATIONS = Note(
    "assumption",
    "Chi-square p-values do not hold for correlation matrices: only resampled ones are given.",
)
NORMAL_DRAWS = Note(
    "assumption", "From matrices alone the resamples are normal draws: they still assume normality."
)
HEAVY_TAILS = Note(
    "assumption",
    "The data have heavier tails than normal ones, so these p-values are too small.",
    Remedy("Resampled ones hold", ways.RESAMPLES),
)
SUBSPACES_FAR_APART = Note(
    "fit", "Schott's chi-square does not hold where the samples' subspaces lie so far apart."
)
JENNRICH_IN_SMALL_GROUPS = Note(
    "assumption", "In groups this small Jennrich's test rejects too often: prefer the other."
)
TEST_OF_MATRICES = "This test of the matrices"
TAILS_DIFFER = "the groups' tails differ"


def close_call(test: str, where: str) -> Note:
    fact = (
        f"{test} rejects up to three times too often where {where}, so a p-value of this size is "
        "weak evidence."
    )
    return Note("assumption", fact)


def step_between(smaller: str, larger: str) -> str:
    return f"The step from {smaller} to {larger}"


def correlations_need_resamples() -> CompcovError:
    return CompcovError(ON_CORRELATIONS.fact, Remedy("Ask for resamples"))


def of_pair(note: Note, pair: Sequence[str]) -> Note:
    return note.prefixed(" and ".join(pair) + ":")


# The choice of components

SEARCHED = Note(
    "assumption",
    "The components were chosen for fitting best, which makes the chi-square p-value too large. "
    "A resampled one repeats the search.",
)


def q_out_of_range(q: int, p: int) -> CompcovError:
    return CompcovError(f"q is {q}, but with {p} variables it must be from 1 to {p - 1}.")


def components_and_q() -> CompcovError:
    search = Way("--best", "--best after the code", "best=True")
    return CompcovError(
        "Name the components, or give q, not both.", Remedy("Only q can go with a search", search)
    )


def impossible_components(components: Sequence[int], p: int) -> CompcovError:
    return CompcovError(
        f"The components {listing(components)} must be different numbers from 1 to {p}."
    )


def close_eigenvalues(q: int, groups: Iterable[str]) -> Note:
    fact = (
        f"Eigenvalues {q} and {q + 1} are close in {listing(groups)}, "
        "so this subspace is ill defined and the test unreliable."
    )
    return Note("fit", fact, Remedy("Try another q"))


# Spread, without normality


def tied_ranks(variables: Sequence[str]) -> Note:
    fact = (
        f"Many values are tied in {listing(variables, 4)}. No p-value of the rank test is known "
        "to hold then, so it gives no verdict."
    )
    return Note("assumption", fact, Remedy("Resample E instead"))


def no_rank_test(products: int) -> Note:
    fact = f"The rank test is left out: its {products} products need more rows, or fewer variables."
    return Note("fit", fact)


def too_few_for_spread(fewest: int) -> CompcovError:
    return CompcovError(f"A spread needs {fewest} values in each of two groups.")


def all_constant() -> CompcovError:
    return CompcovError("Every variable is constant within the groups. Choose others.")


# Standard errors


def errors_need_covariances() -> CompcovError:
    return CompcovError(
        "These standard errors hold for covariances.", Remedy("Switch back", ways.COVARIANCES)
    )


def undetermined_axes(axes: Iterable[int]) -> Note:
    fact = (
        f"Axes {listing(axes)} have close variances in every group, so their "
        "directions are undetermined. Do not interpret their coefficients one by one."
    )
    return Note("fit", fact)


def failed_resamples(failed: int) -> Note:
    return Note("fit", f"{failed} resamples were singular or did not converge, and are left out.")


def too_few_fitted_resamples() -> CompcovError:
    return CompcovError("Too few resamples could be fitted. Ask for more, or fewer variables.")
