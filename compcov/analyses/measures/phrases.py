"""Words and cells for sizes in the user's own units."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from math import isnan
from typing import Protocol

from compcov.analyses.common import wording
from compcov.methods import measures as methods
from compcov.methods import multiplicity
from compcov.methods.method import Method
from compcov.names import count, listing
from compcov.render.document import Text
from compcov.render.numbers import fixed, p_phrase
from compcov.stats.model.contrasts import Estimate, Pair

_MOST_RANKED = 4  # groups
_MOST_QUIET = 30  # measures that are named for showing no difference


class Written(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def unit(self) -> str: ...
    @property
    def decimals(self) -> int: ...


class Tested(Written, Protocol):
    @property
    def adjusted_p_value(self) -> float: ...
    @property
    def pairs(self) -> tuple[Pair, ...]: ...


@dataclass(frozen=True)
class Standing:
    """Which measures and pairs of groups a sentence may say differ.

    Each needs a p-value of at most `alpha`. The guide's findings allow for more tests than one
    table does, so it also names the `measures` and `pairs` that stand.
    """

    alpha: float
    measures: Collection[str] | None = None
    pairs: Collection[tuple[str, str]] | None = None

    def holds(self, measure: Written, p_value: float) -> bool:
        """Whether a measure differs, by a test that gave this p-value."""
        return p_value <= self.alpha and (self.measures is None or measure.name in self.measures)

    def pairs_of(self, measure: Tested) -> list[Pair]:
        """The pairs of groups that differ in a measure."""
        clear = [pair for pair in measure.pairs if pair.p_value <= self.alpha]
        if self.pairs is None:
            return clear
        return [pair for pair in clear if set(pair.groups) in map(set, self.pairs)]


def label(measure: Written) -> str:
    """For a row of a table: the name, with the unit unless it holds it."""
    named = not measure.unit or measure.name.rstrip(" )]").endswith(measure.unit)
    return measure.name if named else f"{measure.name} ({measure.unit})"


def bare(measure: Written) -> str:
    """For a sentence whose numbers carry the unit."""
    for ending in (f"({measure.unit})", f"[{measure.unit}]"):
        if measure.unit and measure.name.endswith(ending):
            return measure.name.removesuffix(ending).strip()
    return measure.name


def amount(value: float, measure: Written, *, signed: bool = False) -> str:
    digits = fixed(value, measure.decimals)
    sign = "+" if signed and float(digits or 0) > 0 else ""
    space = "" if measure.unit in ("", "°", "º", "%") else " "
    return f"{sign}{digits}{space}{measure.unit}"


def gap(value: float, measure: Written) -> str:
    """A difference. That of two percentages is in points, or it would pass for a relative one."""
    if measure.unit == "%":
        return f"{fixed(value, measure.decimals)} percentage points"
    return amount(value, measure)


def span(lower: float, upper: float, measure: Written) -> str:
    if isnan(lower):
        return ""
    return f"{fixed(lower, measure.decimals)} to {fixed(upper, measure.decimals)}"


def with_spread(centre: float, spread: float, measure: Written) -> str:
    """As in 82.1 (2.3)."""
    shown = fixed(centre, measure.decimals)
    return shown if isnan(spread) else f"{shown} ({fixed(spread, measure.decimals)})"


def confidence(alpha: float) -> str:
    return f"{(1 - alpha) * 100:g}%"


def p_words(p_value: float, alpha: float) -> str:
    close = ", borderline" if wording.borderline(p_value, alpha) else ""
    return f"{p_phrase(p_value)}{close}"


def with_interval(
    estimate: Estimate[float], measure: Written, alpha: float, *, signed: bool = False
) -> str:
    """As in 1.3 mm (95% CI 0.7 to 1.9)."""
    size, interval = (
        amount(estimate.value, measure, signed=signed),
        span(estimate.lower, estimate.upper, measure),
    )
    return f"{size} ({confidence(alpha)} CI {interval})" if interval else size


def difference(pair: Pair, measure: Written, alpha: float) -> str:
    """As in "CuNiTi is 1.3 mm lower than NiTi (95% CI 0.7 to 1.9)"."""
    _, _, size, least, most = upright(pair)
    direction = "higher" if pair.value >= 0 else "lower"
    interval = span(least, most, measure)
    if least < 0:
        other = "lower" if pair.value >= 0 else "higher"
        ends = (fixed(abs(end), measure.decimals) for end in (least, most))
        interval = "{} {other} to {} {direction}".format(*ends, other=other, direction=direction)
    words = f"{pair.groups[0]} is {gap(size, measure)} {direction} than {pair.groups[1]}"
    return f"{words} ({confidence(alpha)} CI {interval})" if interval else words


def largest(pairs: Sequence[Pair], most: int) -> list[Pair]:
    """The largest differences, in their own order."""
    kept = sorted(pairs, key=lambda pair: -abs(pair.value))[:most]
    return [pair for pair in pairs if pair in kept]


def upright(pair: Pair) -> tuple[str, str, float, float, float]:
    """The higher group, the lower one, and their difference with its limits."""
    if pair.difference >= 0:
        return *pair.groups, pair.difference, pair.lower, pair.upper
    return pair.groups[1], pair.groups[0], -pair.difference, -pair.upper, -pair.lower


def ranking(
    measure: Tested, means: Mapping[str, float], standing: Standing, *, signed: bool = False
) -> str:
    """The groups from the highest down, with > where all those above differ from all below."""
    apart = {frozenset(pair.groups) for pair in standing.pairs_of(measure)}
    tested = {name for pair in measure.pairs for name in pair.groups}
    order = sorted((name for name in means if name in tested), key=lambda name: -means[name])
    if len(order) < 3 or len(order) > _MOST_RANKED or not apart:
        return widest_gap(measure, means, standing, signed=signed)
    colon = ":" * any(name[-1:].isdigit() for name in order)  # or two numbers would run together
    words = [f"{name}{colon} {amount(means[name], measure, signed=signed)}" for name in order]
    links = [
        " > " if apart.issuperset(map(frozenset, product(order[:cut], order[cut:]))) else ", "
        for cut in range(1, len(order))
    ]
    if " > " not in links:
        return widest_gap(measure, means, standing, signed=signed)
    return "".join(word + link for word, link in zip(words, [*links, ""], strict=True))


def widest_gap(
    measure: Tested, means: Mapping[str, float], standing: Standing, *, signed: bool = False
) -> str:
    """The widest of the pairs that differ. Where none does, the two ends, with no claim on them.

    `signed` means are changes. They are shown, since the higher one may be the smaller fall.
    """
    clear = standing.pairs_of(measure)
    known = [pair for pair in measure.pairs if not isnan(pair.lower)]
    if not clear and len(known) != 1:
        order = sorted((name for name in means if not isnan(means[name])), key=means.__getitem__)
        low, high = (
            f"{amount(means[name], measure, signed=signed)} in {name}"
            for name in (order[0], order[-1])
        )
        return f"from {low} to {high}" + ", though no one pair stands out" * bool(known)
    shown = max(clear or known, key=lambda pair: abs(pair.difference))
    higher, lower, size, least, most = upright(shown)
    if signed:
        higher, lower = (
            f"{amount(means[name], measure, signed=True)} in {name}" for name in (higher, lower)
        )
    others = f", the widest of {len(clear)} pairs that differ" if len(clear) > 1 else ""
    interval = span(least, most, measure)
    return f"{higher} exceeds {lower} by {amount(size, measure)} ({interval}){others}"


def tests_note(tests: Mapping[str, Method | None], adjust: str, what: str) -> Text:
    """The note under a table of p-values, from the method that each row had."""
    sentences = [
        f"For {listing(names, 6)}, it is from {method.name}."
        if place
        else f"p is from {method.name}."
        for place, (method, names) in enumerate(methods.users_of(tests).items())
    ]
    if adjust != "none":
        for method in multiplicity.adjustment(adjust, len(tests), what):
            sentences.append(f"Adjusted by {method.name}, over the {what}.")
    return Text(" ".join(sentences), "note")


def tally(differing: int, measures: Sequence[object], noun: str, claim: str, adjust: str) -> Text:
    """`claim` has {} for the measures, as in "the groups differ in {}"."""
    allowing = ", allowing for so many tests" if len(measures) > 1 and adjust != "none" else ""
    if not differing:
        some = f"any of the {count(len(measures), noun)}" if len(measures) > 1 else f"this {noun}"
        return Text(f"No evidence that {claim.format(some)}{allowing}.", "verdict")
    some = f"{differing} of {count(len(measures), noun)}" if len(measures) > 1 else f"this {noun}"
    sentence = f"{claim.format(some)}{allowing}:"
    return Text(sentence[0].upper() + sentence[1:], "verdict")


def unseen(measures: Sequence[Tested], standing: Standing, shown: Sequence[str] = ()) -> list[Text]:
    """For the measures that showed no difference, how large one could still be.

    Those named in `shown` showed one by another test.
    """
    quiet = [
        one
        for one in measures
        if not standing.holds(one, one.adjusted_p_value) and one.name not in shown
    ]
    limits = [
        (max(-pair.lower, pair.upper), pair.standard_deviation, measure, pair.groups)
        for measure in quiet
        for pair in measure.pairs
        if not isnan(pair.lower)
    ]
    if not limits:
        return []
    size, deviation, widest, couple = max(limits, key=lambda limit: limit[0] / limit[1])
    names = listing(map(bare, quiet), _MOST_QUIET)
    if len(quiet) > _MOST_QUIET:
        names = f"the other {len(quiet):,}"
    between = f" between {listing(couple)}" if len(widest.pairs) > 1 else ""
    lead = f"No evidence for {names}. " if len(quiet) < len(measures) else ""
    return [
        Text(
            f"{lead}That does not prove equality: the data cannot exclude a difference of "
            f"{amount(size, widest)} in {bare(widest)} ({size / deviation:.1f} SD){between}."
        )
    ]
