"""What an analysis asks of its groups, and the message when they fall short."""

from collections.abc import Sequence

from compcov import ways
from compcov.errors import CompcovError, DegenerateError
from compcov.names import count, listing
from compcov.notes import Note, Remedy
from compcov.stats import validity
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array
from compcov.stats.rows import Occasions, Rows

_ROWS_PER_COMPONENT = 2  # a matrix of as many components as it has df would be mostly noise
_FEWEST_DF_WIDE = 3  # Li and Chen's estimate needs four rows


def several_groups(groups: Groups) -> None:
    if groups.k > 1:
        return
    fact = f"There is only one group ('{groups.names[0]}'), and a comparison needs two."
    if groups.dropped_rows:  # that may be what became of the others
        lost = " ".join(note.fact for note in groups.warnings if note.kind == "gaps")
        remedy = Remedy(
            "Leave out the variables that a group lacks, or check the groups", ways.VARIABLES
        )
        raise CompcovError(f"{fact} {lost}".strip(), remedy)
    raise CompcovError(fact, Remedy("Name a column that tells the groups apart", ways.GROUPS))


def several_variables(groups: Groups) -> None:
    if groups.p < 2:
        raise CompcovError(
            f"This needs at least two variables, and there is only {listing(groups.variables)}. "
            "Choose more."
        )


def means(groups: Groups) -> Array:
    groups.check_matrices()
    return means_alone(groups)


def means_alone(groups: Groups) -> Array:
    """For an analysis that needs no matrices."""
    if groups.means is None:
        raise CompcovError("This needs the groups' means. Add a MEAN row for each group.")
    if groups.standardized:
        raise CompcovError(
            "Means cannot be compared on correlations.",
            Remedy("Switch back to covariances", ways.COVARIANCES),
        )
    return groups.means


def rows(groups: Groups) -> Rows:
    if groups.rows is None:
        raise CompcovError(
            "This needs the individuals, and only matrices are known. Read a file of rows."
        )
    return groups.rows


def complete_rows(groups: Groups) -> Rows:
    """With or without matrices, but with no gaps."""
    if groups.no_matrices and groups.no_matrices.kind == "gaps":
        groups.check_matrices()
    return rows(groups)


def occasions(groups: Groups) -> Occasions:
    if groups.occasions is None:
        raise CompcovError(
            "This needs the same subjects on two or more occasions.",
            Remedy("With a row for each, name their columns", ways.LONG_FILE),
            Remedy("With a column for each, give the words in their names", ways.WIDE_FILE),
        )
    return groups.occasions


def regular_matrices(groups: Groups) -> list[Note]:
    """Every group's matrix must be regular. Returns cautions."""
    purpose = f"a matrix of {count(groups.p, 'variable')}"
    if groups.allowed_for:
        purpose += f", allowing for {listing(groups.allowed_for)},"
    groups.check_matrices()
    if (short := groups.df < groups.p).any():
        g = int(short.argmax())
        needed = groups.p + groups.sizes[g] - groups.df[g]
        raise too_few(
            f"Group '{groups.names[g]}' has {count(groups.sizes[g], 'row')}, but {purpose} needs "
            f"at least {needed}.",
            groups,
            int(groups.df.min()),
            groups.names[g],
        )
    # A fault that all the groups share is named as such.
    shared: list[Note] = []
    if groups.k > 1:
        shared = validity.regular(groups.pooled, groups.variables, None)
    by_group: list[Note] = []
    for name, matrix in zip(groups.names, groups.covariances, strict=True):
        by_group += validity.regular(matrix, groups.variables, name)
    return shared or by_group


def too_few(fact: str, groups: Groups, df: int, group: str | None = None) -> DegenerateError:
    """With the ways out, from the one that loses least. `df` are those that there are."""
    components = min(max(df // _ROWS_PER_COMPONENT, 1), groups.p - 1) if df else 0
    remedies = []
    if groups.dropped_rows:
        fact += f" {count(groups.dropped_rows, 'row')} with gaps had to be dropped."
        remedies.append(ways.USE_GAPS)
    if df >= _FEWEST_DF_WIDE and groups.p > 1:
        remedies += ways.without_matrices(components)
    elif components:
        remedies += [ways.USE_COMPARE, ways.without_matrices(components)[-1]]
    if groups.p > 1 and df:
        remedies.append(ways.FEWER_VARIABLES)
    last = "As a last resort, leave" if remedies else "Leave"
    if group:
        remedies.append(Remedy(f"{last} the group out", ways.LEAVE_OUT_GROUP))
    return DegenerateError(
        fact, *(remedies or [Remedy("Add rows")]), group=group, components=components or None
    )


def comparable_matrices(groups: Groups, *, axes: bool = False) -> list[Note]:
    """Two groups or more with regular matrices; two variables or more if `axes` are compared."""
    several_groups(groups)
    if axes:
        several_variables(groups)
    return regular_matrices(groups)


def regular_pooled(groups: Groups) -> list[Note]:
    if groups.df.sum() < groups.p:
        needed = groups.p + groups.sizes.sum() - groups.df.sum()
        raise too_few(
            f"{groups.p} variables in {groups.k} groups need at least {needed} rows, "
            f"and there are {groups.sizes.sum()}.",
            groups,
            int(groups.df.sum()),
        )
    return validity.regular(groups.pooled, groups.variables, None)


def one_of(value: object, allowed: tuple[object, ...], what: str) -> None:
    if value not in allowed:
        raise CompcovError(f"There is no {what} '{value}'. Choose from {listing(allowed)}.")


def level(value: float, what: str = "alpha") -> None:
    if not 0 < value < 1:
        raise CompcovError(f"{what} is {value}, but must lie between 0 and 1, as 0.05 does.")


def plane(axes: Sequence[int] | None, available: int) -> tuple[int, ...]:
    """The axes to draw, from 1: the first two by default."""
    if axes is None:
        return (1, 2)[:available]
    two_different = len(axes) == 2 and axes[0] != axes[1]
    in_range = set(axes) <= set(range(1, available + 1))
    if not (two_different and in_range):
        raise CompcovError(f"A plane needs two different axes from 1 to {available}, as in 1,2.")
    return tuple(axes)
