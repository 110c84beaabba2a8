"""The way in to matplotlib, which takes long to load and is loaded for the first figure."""

import os
import sys
from contextlib import suppress
from typing import Any

from compcov.render.plots import Figure

PRINT_DOTS_PER_INCH = 300  # what journals ask of a figure
PAGE_DOTS_PER_INCH = 200  # sharp within a report, with under half the pixels


def _load_matplotlib() -> None:
    """Jupyter names a backend that may not be installed here, and matplotlib then fails to load.

    Figures need no backend. A valid one is kept, for the user's own plots.
    """
    if "matplotlib" in sys.modules or "MPLBACKEND" not in os.environ:
        return
    backend = os.environ.pop("MPLBACKEND")
    try:
        import matplotlib
    finally:
        os.environ["MPLBACKEND"] = backend
    with suppress(ValueError):
        matplotlib.rcParams["backend"] = backend


def picture(figure: Figure, kind: str, dots_per_inch: int = PRINT_DOTS_PER_INCH) -> bytes:
    _load_matplotlib()
    from compcov.render.images import image

    return image(figure, kind, dots_per_inch)


def matplotlib_figure(figure: Figure) -> Any:
    _load_matplotlib()
    from compcov.render.images import sheet_of

    return sheet_of(figure)
