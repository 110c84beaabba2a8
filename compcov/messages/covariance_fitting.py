"""What can go wrong while a covariance model is fitted by iteration."""

from collections.abc import Iterable, Sequence

from compcov import ways
from compcov.errors import CompcovError
from compcov.names import count, listing
from compcov.notes import Note, Remedy

# Labels of progress
FINDING_AXES = "Finding the common axes"
MAXIMISING = "Maximising the likelihood"

NO_EXACT_FIT = Note("fit", "Exact maximum likelihood did not converge, and is not shown.")

_FEWER_AXES = (
    Remedy("Keep the first principal components", ways.step("reduce", 10)),
    ways.FEWER_VARIABLES,
)


def not_converged(model: str) -> CompcovError:
    return CompcovError(
        f"The fit of {model} did not converge, so there is no result. The matrices may be nearly "
        "singular: leave out a redundant variable, or put the variables in similar units."
    )


def axes_not_settled(p: int, steps: int) -> CompcovError:
    return CompcovError(
        f"The common axes of {p} variables did not settle in {steps:,} steps, so "
        "there is no result. The data barely determine so many axes.",
        *_FEWER_AXES,
    )


def axes_nearly_settled(p: int) -> Note:
    fact = (
        f"The data barely determine {p} common axes, so the fit stopped once the "
        "statistic had nearly settled. It is a little too large, and its p-value too small. "
        "Do not interpret the axes."
    )
    return Note("fit", fact, *_FEWER_AXES)


def search_cut_short(p: int, starts: int) -> Note:
    fact = (
        f"With {p} variables, the search for the common axes stopped after "
        f"{count(starts, 'start')}. Another might fit better, with a smaller statistic."
    )
    return Note("fit", fact, *_FEWER_AXES)


def local_maxima(starts_at_best: int, starts: int) -> Note:
    fact = (
        f"The likelihood has several local maxima: {starts_at_best} of {starts} starts "
        "reached the best one, which is shown. The common axes are not well defined."
    )
    return Note("fit", fact)


def axes_ranked_differently(axes: Iterable[int]) -> Note:
    fact = (
        f"The groups rank common axes {listing(axes)} differently, so the first axes of one "
        "group are not the first of another. The numbering here is by pooled variance."
    )
    return Note("fit", fact)


def drifted(chosen: Sequence[int], nearest: Sequence[int]) -> Note:
    fact = (
        f"Maximum likelihood drifted from component {listing(chosen)} "
        f"to {listing(nearest)}: its statistic tests those. For your choice, read Flury's."
    )
    return Note("fit", fact)


def models_drifted(models: Sequence[str]) -> Note:
    return Note("fit", f"In {listing(models)}, maximum likelihood drifted to other components.")
