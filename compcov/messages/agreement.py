"""Notes on raters, their repeats and their labels."""

from collections.abc import Sequence

from compcov import ways
from compcov.names import listing
from compcov.notes import Note, Remedy

IGNORES_GROUPS = Note(
    "roles", "Agreement takes all the subjects together, whatever their groups or covariates."
)
REPEATS_KEPT_APART = Note(
    "roles",
    "A subject's rows by one rater are taken for repeated readings of the same thing.",
    Remedy("If they are of different teeth or sides, make each a subject", ways.step("subject")),
    severity="account",
)
_AVERAGED = "Averaged, being one subject on one occasion:"


def averaged(whereabouts: str, lines: Sequence[int]) -> Note:
    return Note("repeated", f"{_AVERAGED} {whereabouts}.", rows=lines)


def says_averaged(note: Note) -> bool:
    return note.fact.startswith(_AVERAGED)


def no_icc(measures: Sequence[str]) -> Note:
    fact = f"No intraclass correlation for {listing(measures)}: it needs subjects that differ."
    return Note("fit", fact)


def too_few_rated(name: str) -> Note:
    return Note("fit", f"No kappa for {name}: it needs two subjects whom every rater has judged.")


def one_label(name: str, labels_by_rater: dict[str, str], *, has_kappa: bool) -> Note:
    habits = listing(
        f"'{rater}' gave every subject '{label}'" for rater, label in labels_by_rater.items()
    )
    if has_kappa:
        return Note("fit", f"For {name}, {habits}, which lowers kappa.")
    return Note("fit", f"No kappa for {name}: {habits}. It needs raters who tell subjects apart.")


def no_interval(names: Sequence[str]) -> Note:
    fact = f"Kappa has no interval for {listing(names)}: the raters agree alike on every subject."
    return Note("fit", fact)


def first_readings_only(names: Sequence[str]) -> Note:
    return Note("fit", f"Kappa takes each rater's first reading of {listing(names)}.")
