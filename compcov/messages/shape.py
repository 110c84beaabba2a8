"""On shape: from landmarks, or from linear measurements with size taken out."""

from compcov import ways
from compcov.errors import CompcovError
from compcov.notes import Note, Remedy

# Landmarks

OCCASIONS_AVERAGED = Note("roles", "Each specimen's occasions are averaged here.", ways.USE_CHANGE)
TEST_OF_DISPARITY = "The test of disparity"


def no_landmarks() -> CompcovError:
    return CompcovError(
        "This needs landmarks.",
        Remedy(
            "Read a landmark file, or say that x1, y1... are coordinates", ways.step("landmarks", 2)
        ),
    )


def components_left_out() -> CompcovError:
    return CompcovError("SHAPE needs all the principal components. Choose every variable.")


# Taking size out

_LOG_SHAPE = ways.step("transform", "log-shape")

AXIS_UNTESTED = Note("assumption", "The groups are too small to tell if they share one size axis.")
AXES_DIFFER = Note(
    "assumption",
    "The groups do not share their first axis, which Burnaby's projection takes for size: some "
    "size is left in what follows.",
    Remedy("Ratios assume no such axis", _LOG_SHAPE),
    severity="doubt",
)
SLOPES_UNTESTED = Note("assumption", "The groups are too small to tell if they share their slopes.")
SLOPES_DIFFER = Note(
    "assumption",
    "The groups' slopes on size differ, so their difference in shape depends on the size at which "
    "they are compared.",
    Remedy("Ratios assume no slope", _LOG_SHAPE),
    severity="doubt",
)


def one_measurement() -> CompcovError:
    return CompcovError(
        "Shape needs at least two measurements.", Remedy("Choose more", ways.VARIABLES)
    )


def constant_size() -> CompcovError:
    return CompcovError("Size does not vary within the groups. Use log-shape instead.")
