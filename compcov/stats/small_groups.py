"""Groups too small for a variance of their own to be believed.

Tests that do not assume equal variances weight each group by its own. In a few values that is often
tiny by chance: with twelve groups of three, Welch's test rejects 17% of true hypotheses at 5%. So
such a group takes the pooled variance where its own is smaller.
"""

import numpy as np

from compcov.stats.linalg import Array

_FEW_VALUES = 6
_FORGIVING_GROUPS = 4  # with no more, and of like sizes, the tests hold their level all the same


def tiny_groups(sizes: Array) -> Array:
    """Whether each is one, from (k,) sizes, or (k, p) for each variable."""
    outweighed = (2 * sizes <= sizes.max(axis=0)) | (len(sizes) > _FORGIVING_GROUPS)
    return np.asarray((sizes < _FEW_VALUES) & outweighed)
