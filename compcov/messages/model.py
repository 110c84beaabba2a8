"""On a model's terms, its design matrix and its contrasts."""

from collections.abc import Iterable, Mapping, Sequence

from compcov import ways
from compcov.errors import CompcovError
from compcov.names import count, listing
from compcov.notes import Note, Remedy, Way

COMPARING_PAIRS = "Comparing pairs"
SS_TYPE = "type of sums of squares"
AN_OPERATOR = "+, * or :"
A_CLOSING_BRACKET = "a closing bracket"
A_NAME = "a column's name"

_LONGEST_QUOTED = 200  # characters of a model that a message repeats
_TYPE_2 = Way("--type 2", "--type 2 after the code", "ss_type=2")
_WITHOUT_EMPTY_CELL = Remedy(
    "Take that interaction out of the model, nest one factor in the other, or leave out a level"
)


def model_lacks(text: str, expected: str, position: int | None) -> CompcovError:
    """`position` counts from 0, and is None at the end of the text."""
    place = "at its end" if position is None else f"at character {position + 1}"
    return CompcovError(
        f"The model '{text[:_LONGEST_QUOTED]}' lacks {expected} {place}. "
        "Write it like a*b + c(a*b), with the names of your columns."
    )


def nested_in_itself(factor: str) -> CompcovError:
    return CompcovError(f"'{factor}' cannot be nested in itself. Correct the model.")


def no_such_term(text: str, terms: Iterable[str]) -> CompcovError:
    return CompcovError(f"'{text}' is not a term of the model. Choose one of {listing(terms)}.")


def margin_missing(term: str, margin: Sequence[str]) -> CompcovError:
    return CompcovError(f"The term {term} needs {':'.join(margin)} in the model too. Add it.")


def one_level_only(term: str, factors: Sequence[str], parents: Sequence[str]) -> CompcovError:
    inside = f" inside each {':'.join(parents)}" if parents else ""
    return CompcovError(
        f"The term {term} cannot be estimated: {listing(factors)} takes one level "
        f"only{inside}. Take it out of the model."
    )


def cell_in_words(levels: Mapping[str, str]) -> str:
    return ", ".join(f"{factor} = {level}" for factor, level in levels.items())


def interaction_not_estimable(term: str, cell: str) -> CompcovError:
    return CompcovError(
        f"The cell {cell} is empty, so {term} cannot be estimated.", _WITHOUT_EMPTY_CELL
    )


def interaction_partly_estimable(term: str, cell: str) -> CompcovError:
    return CompcovError(
        f"The cell {cell} is empty, so {term} cannot be estimated in full, as type 3 needs.",
        Remedy("Types 1 and 2 do without it", _TYPE_2),
        _WITHOUT_EMPTY_CELL,
    )


def means_not_estimable(term: str, interaction: str, cell: str) -> CompcovError:
    return CompcovError(
        f"The cell {cell} is empty, so with {interaction} in the model the means of {term} "
        "cannot be estimated.",
        _WITHOUT_EMPTY_CELL,
    )


def confounded(term: str, others: Sequence[str]) -> CompcovError:
    """Without `others`, the term is confounded with the intercept."""
    if not others:
        return CompcovError(
            f"The term {term} is constant, so it cannot be estimated. Take it out of the model."
        )
    return CompcovError(
        f"The term {term} is confounded with {listing(others)}, so it cannot be estimated. "
        "Take it out of the model, or nest it, as in b(a)."
    )


def covariate_confounded(covariates: Sequence[str]) -> CompcovError:
    return CompcovError(
        f"The groups are confounded with {listing(covariates, last='or')}, which differs between "
        "them but not within them.",
        Remedy("Leave it out of the covariates", ways.step("covariates")),
    )


def no_response() -> CompcovError:
    return CompcovError("Every variable is a covariate. Keep at least one as a response.")


def which_effect(effects: Sequence[str]) -> CompcovError:
    return CompcovError(
        f"The model's effects are {listing(effects)}.",
        Remedy("Say which effect of the model is meant", ways.option("effect")),
    )


def unequal_plots(error: str, fewest: int, most: int, column: str | None) -> Note:
    fact = (
        f"The levels of {error} have from {fewest:,} to {most:,} rows, so p-values against that "
        "error can be far too small."
    )
    remedy = Remedy(
        "Analyse their means instead, with neither that term nor an error term",
        ways.step("subject", column),
    )
    return Note("assumption", fact, remedy, severity="doubt", column=column)


def error_too_small(effect: str, error: str, df: int, p: int, could_simplify: bool) -> str:
    fact = (
        f"The error of {effect} ({error}) has {count(df, 'degree')} of freedom, too few for "
        f"{count(p, 'variable')}: it needs as many."
    )
    return fact + " A simpler model, or another error term, may have more." * could_simplify
