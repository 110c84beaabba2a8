"""The methods of canonical analysis, the selection of variables and classification."""

from compcov.methods import references
from compcov.methods.method import Method

# Keys of `Result.mapped_back`.
CANONICAL_AXES = "canonical axes"
CANONICAL_COEFFICIENTS = "canonical coefficients"

CANONICAL = Method(
    "Differences between means were described",
    "canonical discriminant analysis (Palm 2000)",
    (references.PALM,),
)
CALINSKI_LEJEUNE = Method(
    "The number of canonical axes was chosen",
    "Caliński and Lejeune's (1998) test",
    (references.CALINSKI,),
)
LEAVE_ONE_OUT = Method(
    "The error rate was estimated",
    "leave-one-out cross-validation (Lachenbruch and Mickey 1968)",
    (references.LACHENBRUCH,),
)

_CLASSIFIED = "Individuals were classified"
_QUADRATIC = "quadratic discriminant analysis"

# The classification rules that have no setting, by their names as options.
RULES = {
    "lda": Method(_CLASSIFIED, "linear discriminant analysis on the pooled matrix"),
    "qda": Method(_CLASSIFIED, f"{_QUADRATIC} on each group's own matrix"),
    "cpc": Method(
        _CLASSIFIED,
        f"{_QUADRATIC} on matrices with common principal components (Flury 1988)",
        (references.FLURY,),
    ),
    "proportional": Method(
        _CLASSIFIED, f"{_QUADRATIC} on proportional matrices (Flury 1988)", (references.FLURY,)
    ),
}


def canonical_rule(axes: int) -> Method:
    first = "canonical axis" if axes == 1 else f"{axes} canonical axes"
    return Method(_CLASSIFIED, f"linear discriminant analysis on the first {first}")


def shrinkage_rule(weight: float) -> Method:
    return Method(
        _CLASSIFIED,
        f"linear discriminant analysis on the pooled matrix, shrunk {weight:.1%} toward its "
        "diagonal (Ledoit and Wolf 2004, on standardised residuals)",
        (references.LEDOIT,),
    )


def selection(direction: str) -> Method:
    """`direction` is "stepwise", "forward" or "backward"."""
    return Method(
        "Variables were chosen and ranked",
        f"{direction} selection on Wilks's lambda (Palm 2000)",
        (references.PALM,),
    )
