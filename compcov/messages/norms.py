"""On comparing groups with a number, or with norms."""

from collections.abc import Collection

from compcov.errors import CompcovError
from compcov.names import listing
from compcov.notes import Note

NORM = "the norm"
NO_TEST = "there are under two values, or they do not vary"


def not_a_norm(value: object) -> CompcovError:
    return CompcovError(
        f"Cannot compare against {str(value)[:40]}. Give a number, or a table of norms."
    )


def no_means() -> CompcovError:
    return not_a_norm("matrices without means")


def in_group(measure: str, group: str) -> str:
    return f"{measure} of {group}"


def only_categories() -> CompcovError:
    return CompcovError("A category has no mean to compare. Choose a measure or a score.")


def other_scale() -> CompcovError:
    return CompcovError("Norms are in the measures' own units. Leave out the transformation.")


def none_matches(measures: Collection[str], norms: Collection[str]) -> CompcovError:
    return CompcovError(
        f"The norms are of {listing(norms)}, and the measures are {listing(measures)}. "
        "Give each norm its measure's name and unit."
    )


def no_norm_for_groups(groups: Collection[str], norms: Collection[str]) -> CompcovError:
    return CompcovError(
        f"There are norms for {listing(norms)}, and none for {listing(groups)}. Name the groups "
        "alike in both, or keep one set of norms."
    )


def no_norm(measures: Collection[str]) -> Note:
    return Note("fit", f"Not compared, having no norm: {listing(measures, 30)}.")


def taken_as_exact(measures: Collection[str]) -> Note:
    return Note(
        "assumption",
        f"The norm has no n for {listing(measures)}, so its mean is taken as exact. If it comes "
        "from a small sample, the intervals are too narrow.",
    )


def covariates_unused(covariates: Collection[str]) -> Note:
    return Note("fit", f"Not used against a number or a norm: {listing(covariates)}.")


def scores_against_means(scores: Collection[str]) -> Note:
    return Note(
        "assumption",
        f"The signed-rank test of {listing(scores)} takes the norm's mean for an exact centre of "
        "symmetry. A skewed score can differ from it for that reason alone.",
    )
