"""Tests of means that do not assume equal matrices."""
