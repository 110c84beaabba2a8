"""The data sets that ship with compcov. sample_data/README.md credits them."""

from pathlib import Path
from typing import NamedTuple

from compcov.names import find


class Sample(NamedTuple):
    file: str
    title: str


SAMPLES = {
    "orthodontic": Sample("orthodontic_matrices.csv", "The 1989 paper's children, as matrices"),
    "orthodontic_rows": Sample(
        "orthodontic_simulated.csv", "380 simulated children with those very matrices"
    ),
    "dental_growth": Sample("dental_growth.csv", "27 children measured at four ages"),
    "iris": Sample("iris.csv", "150 flowers of three species"),
    "apple_trees": Sample("apple_trees.csv", "48 trees in a nested design"),
    "one_factor": Sample("one_factor.csv", "Invented data for a one-way MANOVA"),
    "two_factors": Sample("two_factors.csv", "Invented data for a two-way MANOVA"),
    "trial": Sample("trial_simulated.csv", "A simulated trial: 56 patients, before and after"),
    "tracings": Sample("tracings_simulated.csv", "19 of its simulated radiographs, traced twice"),
}
PREFIX = "sample:"


def sample_path(name: str) -> Path:
    """Where a sample is: inside the package once installed, beside it in a clone."""
    names = list(SAMPLES)
    file = SAMPLES[names[find(name, names, "sample")]].file
    package = Path(__file__).parent.parent
    installed = package / "sample_data" / file
    return installed if installed.exists() else package.parent / "sample_data" / file
