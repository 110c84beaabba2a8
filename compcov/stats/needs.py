"""What an analysis asks of its groups and options. Each check raises where they fall short."""

from collections.abc import Sequence

from compcov.errors import DegenerateError
from compcov.messages import needs as messages
from compcov.notes import Note
from compcov.stats import validity
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array
from compcov.stats.rows import Occasions, Rows

_ROWS_PER_COMPONENT = 2  # a matrix of as many components as it has df would be mostly noise
_FEWEST_DF_WIDE = 3  # Li and Chen's estimate needs four rows


def several_groups(groups: Groups) -> None:
    if groups.k > 1:
        return
    if groups.dropped_rows:  # that may be what became of the others
        losses = [note.fact for note in groups.warnings if note.kind == "gaps"]
        raise messages.one_group_left_by_gaps(groups.names[0], losses)
    raise messages.one_group(groups.names[0])


def several_variables(groups: Groups) -> None:
    if groups.p < 2:
        raise messages.one_variable(groups.variables)


def means(groups: Groups) -> Array:
    """The groups' (k, p) means, for an analysis that needs their covariance matrices too."""
    groups.check_matrices()
    return means_alone(groups)


def means_alone(groups: Groups) -> Array:
    """The groups' (k, p) means, for an analysis that needs no covariance matrices."""
    if groups.means is None:
        raise messages.no_means()
    if groups.standardized:
        raise messages.means_of_correlations()
    return groups.means


def rows(groups: Groups) -> Rows:
    if groups.rows is None:
        raise messages.no_rows()
    return groups.rows


def complete_rows(groups: Groups) -> Rows:
    """The groups' rows, which must have no gaps. They need not give covariance matrices."""
    if groups.no_matrices and groups.no_matrices.kind == "gaps":
        groups.check_matrices()
    return rows(groups)


def occasions(groups: Groups) -> Occasions:
    if groups.occasions is None:
        raise messages.no_occasions()
    return groups.occasions


def regular_matrices(groups: Groups) -> list[Note]:
    """Refuse a group whose matrix is singular. Returns cautions on nearly singular ones."""
    groups.check_matrices()
    if (short := groups.df < groups.p).any():
        g = int(short.argmax())
        needed = groups.p + groups.sizes[g] - groups.df[g]
        name = groups.names[g]
        fact = messages.group_too_small_for_matrix(
            name, groups.sizes[g], needed, groups.p, groups.allowed_for
        )
        raise too_few(fact, groups, int(groups.df.min()), name)
    # A fault that all the groups share is named as such.
    shared: list[Note] = []
    if groups.k > 1:
        shared = validity.regular(groups.pooled, groups.variables, None)
    by_group: list[Note] = []
    for name, matrix in zip(groups.names, groups.covariances, strict=True):
        by_group += validity.regular(matrix, groups.variables, name)
    return shared or by_group


def too_few(fact: str, groups: Groups, df: int, group: str | None = None) -> DegenerateError:
    """The refusal of groups with too few rows for their variables, with the remedies that apply.

    `fact` says what falls short, `df` are the degrees of freedom that there are, and `group` is the
    one at fault, if any.
    """
    components = min(max(df // _ROWS_PER_COMPONENT, 1), groups.p - 1) if df else 0
    return messages.too_few_rows(
        fact,
        group=group,
        dropped_rows=groups.dropped_rows,
        components=components,
        can_test_wide=df >= _FEWEST_DF_WIDE and groups.p > 1,
        can_drop_variables=df != 0 and groups.p > 1,
    )


def comparable_matrices(groups: Groups, *, axes: bool = False) -> list[Note]:
    """Require two groups with regular matrices, and two variables if `axes` are compared."""
    several_groups(groups)
    if axes:
        several_variables(groups)
    return regular_matrices(groups)


def regular_pooled(groups: Groups) -> list[Note]:
    """Refuse a singular pooled matrix. Returns a caution on a nearly singular one."""
    if groups.df.sum() < groups.p:
        needed = groups.p + groups.sizes.sum() - groups.df.sum()
        fact = messages.too_few_for_pooled_matrix(groups.p, groups.k, needed, groups.sizes.sum())
        raise too_few(fact, groups, int(groups.df.sum()))
    return validity.regular(groups.pooled, groups.variables, None)


def one_of(value: object, allowed: tuple[object, ...], what: str) -> None:
    """Refuse a `value` that is not `allowed`. `what` names the option in the message."""
    if value not in allowed:
        raise messages.no_such_choice(what, value, allowed)


def level(value: float, what: str = "alpha") -> None:
    """Refuse a significance level outside (0, 1). `what` names it in the message."""
    if not 0 < value < 1:
        raise messages.impossible_level(what, value)


def plane(axes: Sequence[int] | None, available: int) -> tuple[int, ...]:
    """The axes to draw, from 1: the first two by default."""
    if axes is None:
        return (1, 2)[:available]
    two_different = len(axes) == 2 and axes[0] != axes[1]
    in_range = set(axes) <= set(range(1, available + 1))
    if not (two_different and in_range):
        raise messages.impossible_plane(available)
    return tuple(axes)
