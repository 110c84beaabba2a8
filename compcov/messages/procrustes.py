"""The refusal of generalised Procrustes analysis."""

from compcov.errors import CompcovError


def no_mean_shape() -> CompcovError:
    return CompcovError(
        "These specimens have no one mean shape. Check that all list their landmarks in one order."
    )
