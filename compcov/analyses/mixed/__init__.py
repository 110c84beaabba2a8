"""The screens and figures of mixed models."""
