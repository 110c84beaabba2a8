"""The times that labels stand for, as `compcov.vocabulary.occasions` reads them."""

from compcov.vocabulary.occasions import several_measures, times_in

__all__ = ["several_measures", "times_in"]
