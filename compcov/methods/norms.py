"""The methods of COMPARE against a number or a norm."""

from compcov.methods import references
from compcov.methods.method import Method

_EACH = "Each variable was compared with its reference value"

ONE_SAMPLE_T = Method(_EACH, "a one-sample t test")
WELCH = Method(_EACH, "Welch's (1951) t test, with the norm's n and SD", (references.WELCH,))
SIGNED_RANK = Method(_EACH, "Wilcoxon's signed-rank test")
