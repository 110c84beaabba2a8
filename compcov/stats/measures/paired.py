"""The means of paired groups, compared within their subjects."""

import numpy as np

from compcov.methods import measures as methods
from compcov.methods.method import Method
from compcov.stats.model import least_squares, reml, structures
from compcov.stats.model.fit import Fit
from compcov.stats.model.kenward_roger import kenward_roger
from compcov.stats.model.sample import Sample
from compcov.stats.observations import cell_means


def complete_subjects(sample: Sample) -> int:
    """How many subjects have a value in every group."""
    assert sample.subjects is not None
    return int((np.bincount(sample.subjects) == len(sample.names)).sum())


def paired_fit(sample: Sample) -> tuple[Fit, Method]:
    """A fit whose first k coefficients are the groups' means. It may raise `NoMaximumError`.

    On complete pairs it is exactly the paired t test. Beyond two groups, each pair has a variance
    of its own if the subjects are enough, and the test is Hotelling's.
    """
    assert sample.values is not None and sample.codes is not None and sample.subjects is not None
    k, subjects, complete = len(sample.names), sample.subjects, complete_subjects(sample)
    means, covariates = np.eye(k)[sample.codes], sample.values[:, sample.responses :]
    if covariates.size:
        # With each subject's mean beside it, a covariate's slope is the one within subjects.
        both = np.hstack(
            [covariates, cell_means(covariates, subjects, subjects.max() + 1)[subjects]]
        )
        both = both - both[0]
        covariates = least_squares.independent_columns(means, both - both.mean(axis=0))
    start = least_squares.from_rows(np.hstack([means, covariates]), sample.values[:, :1])
    free = k > 2 and complete >= 2 * k + len(covariates.T)
    basis = (
        structures.unstructured(k) if free else structures.within_subjects(np.ones((1, 1, 1)), k)
    )
    table = structures.table_of_rows(subjects, sample.codes, k)
    fit = kenward_roger(reml.maximise(start, structures.over_places([table], basis)))
    plain = complete == len(table) and not covariates.size
    return fit, methods.within_subjects(k, unstructured=free, plain=plain)
