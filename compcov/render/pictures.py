"""The way in to matplotlib, which takes long to load and is loaded for the first figure."""

import os
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from compcov.names import listing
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


def font_caution(figures: Sequence[Figure]) -> str:
    """One message on the characters that cannot be drawn, or "" if all can."""
    if not figures:
        return ""
    _load_matplotlib()
    from compcov.render import fonts

    if not (missing := fonts.missing(figures)):
        return ""
    named = (f"{one if one.isprintable() else ''} (U+{ord(one):04X})".strip() for one in missing)
    return (
        f"No font on this computer has {listing(named, 12)}, so the figures show boxes instead. "
        "Install a font for that script, such as one of the Noto fonts, and start again."
    )


def matplotlib_figure(figure: Figure) -> Any:
    _load_matplotlib()
    from compcov.render.images import sheet_of

    if caution := font_caution([figure]):
        warnings.warn(caution, stacklevel=4)  # at the user's call of `plot`
    return sheet_of(figure)
