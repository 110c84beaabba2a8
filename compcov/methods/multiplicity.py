"""The methods that adjust p-values for the number of tests."""

from compcov.methods import references
from compcov.methods.method import Method

_RULES = {
    "holm": ("Holm's (1979) method", (references.HOLM,)),
    "hommel": ("Hommel's (1988) method", (references.HOMMEL,)),
    "sidak": ("Šidák's method", ()),
    "bonferroni": ("Bonferroni's method", ()),
}


def adjustment(rule: str, tests: int, what: str = "variables") -> list[Method]:
    """How the p-values of so many `tests` were adjusted. Empty for one, which needs no rule."""
    if tests < 2:
        return []
    if rule == "none":
        return [Method(f"The number of {what} was allowed for", "no adjustment")]
    return [Method(f"P-values were adjusted for the number of {what}", *_RULES[rule])]
