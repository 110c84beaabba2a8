"""Tests of means by permutation."""
