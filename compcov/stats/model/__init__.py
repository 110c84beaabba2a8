"""The one model of the means: a design matrix, a fit, and contrasts of that fit."""
