"""The data sets that ship with compcov. sample_data/README.md credits them."""

from pathlib import Path
from typing import NamedTuple

from compcov.names import find


class Sample(NamedTuple):
    file: str
    title: str
    simulated: bool = False


SAMPLES = {
    "orthodontic": Sample("orthodontic_matrices.csv", "The 1989 paper's children, as matrices"),
    "orthodontic_rows": Sample(
        "orthodontic_simulated.csv", "380 simulated children with those very matrices", True
    ),
    "dental_growth": Sample("dental_growth.csv", "27 children measured at four ages"),
    "iris": Sample("iris.csv", "150 flowers of three species"),
    "apple_trees": Sample("apple_trees.csv", "48 trees in a nested design"),
    "one_factor": Sample("one_factor.csv", "Invented data for a one-way MANOVA", True),
    "two_factors": Sample("two_factors.csv", "Invented data for a two-way MANOVA", True),
    "trial": Sample(
        "trial_simulated.csv", "A simulated trial: 56 patients, before and after", True
    ),
    "tracings": Sample(
        "tracings_simulated.csv", "19 of its simulated radiographs, traced twice", True
    ),
    "cephalograms": Sample(
        "cephalograms_simulated.txt", "60 simulated profiles, by 11 landmarks", True
    ),
    "dropouts": Sample(
        "dropouts_simulated.csv", "A simulated trial: 64 patients, four visits, dropouts", True
    ),
}
PREFIX = "sample:"


def is_simulated(source: str) -> bool:
    """Whether a source's name is that of a sample that nobody measured."""
    sample = SAMPLES.get(source.removeprefix(PREFIX).lower()) if source.startswith(PREFIX) else None
    return bool(sample and sample.simulated) or source == "simulated data"


def sample_path(name: str) -> Path:
    """Where a sample is: inside the package once installed, beside it in a clone."""
    names = list(SAMPLES)
    file = SAMPLES[names[find(name, names, "sample")]].file
    package = Path(__file__).parent.parent
    installed = package / "sample_data" / file
    return installed if installed.exists() else package.parent / "sample_data" / file
