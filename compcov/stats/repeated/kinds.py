"""The kinds of occasion, as `compcov.vocabulary.occasions` tells them apart."""

from compcov.vocabulary.occasions import KINDS, OccasionKind, likely_kind

__all__ = ["KINDS", "OccasionKind", "likely_kind"]
