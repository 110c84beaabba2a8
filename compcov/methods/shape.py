"""The methods of SHAPE."""

from collections.abc import Iterable

from compcov.methods import references
from compcov.methods.means import p_from
from compcov.methods.method import Method

SUPERIMPOSITION = Method(
    "Landmarks were superimposed",
    "generalised Procrustes analysis (Rohlf and Slice 1990), and projected on the tangent space",
    (references.ROHLF,),
)
DISPARITY = Method(
    "Disparity was compared",
    "analysis of variance of the squared Procrustes distances from each group's mean shape",
)
ALLOMETRY = Method(
    "Allometry was estimated", "regression of shape on log centroid size, within the groups"
)
DIGITISING_ERROR = Method(
    "The digitising error was estimated", "the variance among each specimen's repeats"
)


def procrustes_anova(schemes: Iterable[str]) -> Method:
    """`schemes` has each effect's `Resampled.method`, and is empty if nothing was permuted."""
    name = f"Procrustes ANOVA (Goodall 1991){p_from(schemes)}"
    return Method("Shapes were compared", name, (references.GOODALL,))
