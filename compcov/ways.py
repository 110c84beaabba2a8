"""The ways to ask for the things that remedies name."""

from compcov.notes import Remedy, Way, flag, keyword

VARIABLES = Way("--vars", "VAR_SEL", "variables=...")
GROUPS = Way("--group", "PART", "group=...")
COVARIANCES = Way("leave out --corr", "CORR", "leave out to_correlations")
RESAMPLES = Way("--resamples 999", "SET", "resamples=999")
CORRECT = Way("", "VAR_SEL asks", "")
LONG_FILE = Way("--subject ID --occasion Time", "SUBJECT, then OCCASION", "subject=, occasion=")
WIDE_FILE = Way("--occasion T0,T1", "OCCASION T0,T1", "occasion='T0,T1'")
LEAVE_OUT_GROUP = Way("--only", "RETRAITEMENT", "only=...")
DETAILS = Way("--details", "DETAILS", "result.tables")
PAIRED = Way("--paired", "PAIRED yes", "paired=True")
REFLECT = Way("--reflect", "REFLECT", "reflect=True")
KEY = Way("--on", "JOIN", "on=...")


def grouping(column: str) -> Way:
    return Way(flag("group", column), "PART", keyword("group", column))


def all_but(column: str) -> Way:
    others = f"all but {column}"
    return Way(flag("vars", others), "VAR_SEL", keyword("variables", others))


def step(name: str, value: object = None) -> Way:
    """A role or a step of the preparation, such as `subject` or `where`."""
    code = name.upper() if value is None else f"{name.upper()} {value}"
    return Way(flag(name, value), code, keyword(name, value))


def option(name: str, value: object = None) -> Way:
    """An option of an analysis, which the menus take after the analysis's code."""
    return Way(flag(name, value), f"{flag(name, value)} after the code", keyword(name, value))


def reading(name: str, value: object = None) -> Way:
    """An option of the readers, which the menus take after the file's name."""
    return Way(flag(name, value), f"{flag(name, value)} after the file", keyword(name, value))


def analysis(code: str, command: str, function: str | None = None) -> Way:
    return Way(f"compcov {command}", code, f"compcov.{function or command}")


def without_matrices(components: int | None = 10) -> list[Remedy]:
    """The ways out where rows are too few for the variables, from the one that loses least."""
    remedies = [
        Remedy("Variation can still be compared", analysis("WIDE", "test wide", "wide_equality")),
        Remedy("So can the means", analysis("PERMANOVA", "permanova")),
    ]
    if components:
        remedies.append(
            Remedy("Or keep the first principal components", step("reduce", components))
        )
    return remedies


FEWER_VARIABLES = Remedy("Or choose fewer variables", VARIABLES)
TRUE_RANK = Remedy("To go on at the true rank loses nothing", step("reduce", "rank"))
USE_GAPS = Remedy("Means and matrices can be tested on every value", analysis("GAPS", "gaps"))
USE_COMPARE = Remedy(
    "Each variable can be compared on all its values", analysis("COMPARE", "compare")
)
USE_CHANGE = Remedy(
    "With their occasions named, the changes in several measures can be compared",
    analysis("CHANGE", "change"),
)
USE_WELCH = Remedy(
    "Welch's test compares means without assuming equal matrices", analysis("WELCH", "welch")
)
