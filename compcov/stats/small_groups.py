"""The variance floor, for groups too small for a variance of their own to be believed.

Tests that do not assume equal variances weight each group by its own. In a few values that is often
far too small by chance: with twelve groups of three, Welch's test rejects 17% of true hypotheses at
5%. So such a group takes the pooled variance where its own is smaller. The sizes below are those at
which benchmarks/variance_floor.py finds that the textbook test rejects too often.
"""

import numpy as np

from compcov.stats.linalg import Array

_FEW_VALUES = 6
_FEW_FOR_ONE_TEST = 4  # small p-values are the least reliable, and only adjustment calls for them
_FORGIVING_GROUPS = 4  # with no more, and of like sizes, the tests hold their level all the same


def need_a_floor(sizes: Array, *, one_test: bool = False) -> Array:
    """Whether each group needs the variance floor, from (k,) sizes or (k, p) for each variable."""
    if len(sizes) > _FORGIVING_GROUPS:
        return np.asarray(sizes < _FEW_VALUES)
    outweighed = 2 * sizes <= sizes.max(axis=0)
    return np.asarray(outweighed & (sizes < (_FEW_FOR_ONE_TEST if one_test else _FEW_VALUES)))
