"""The table of words, and the questions that are asked of it."""

import pytest

from compcov.data import annotated
from compcov.stats.rows import Occasions
from compcov.study import headers
from compcov.vocabulary import occasions, units, words
from compcov.vocabulary.occasions import start_after_treatment


@pytest.mark.parametrize(
    ("name", "unit"),
    [
        ("SNA (°)", "°"),
        ("area [mm²]", "mm²"),
        ("glucose ( mg/dl )", "mg/dl"),
        ("edad (años)", "años"),
        ("overjet_mm", "mm"),
        ("SNA (T0)", ""),
        ("crowding (U)", ""),
        ("(mm)", ""),
        ("comm", ""),
    ],
)
def test_the_unit_in_a_name(name, unit):
    assert units.unit_in(name) == unit


@pytest.mark.parametrize("unit", ["mm", "µm", "μm", "cN", "MPa", "°C", "Wochen", "graus", "t/ha"])
def test_a_unit_is_known_in_a_cell_in_a_name_and_in_a_row_of_units(unit):
    assert annotated.parse(f"2.5 {unit}").digits == "2.5"
    assert units.unit_in(f"x ({unit})") == unit and units.suits_row_of_units(unit)


@pytest.mark.parametrize("cell", ["2.5 apples", "6w", "3 mm wide", "12g", "2.5 MM/"])
def test_other_text_after_a_number_is_no_unit(cell):
    assert annotated.parse(cell) is None


def test_every_word_for_a_side_makes_sides_of_the_occasions():
    for word in words.LEFT_OR_RIGHT.clear_words:
        assert occasions.likely_kind(Occasions((word, "R"), ("x",))) == "sides"
        assert occasions.mentions_occasion(f"{word} molar")


def test_every_unit_of_time_serves_for_ages_and_for_visits():
    for word in (words.DAYS | words.WEEKS | words.MONTHS | words.YEARS).clear_words:
        assert headers.names_age(f"Age ({word})")
        assert occasions.have_units([f"6 {word}"])


@pytest.mark.parametrize("heading", ["Mid", "Class L", "No retention", "Phase 1", "pressure"])
def test_an_ambiguous_word_makes_no_occasion_of_a_heading(heading):
    assert not occasions.mentions_occasion(heading)


def test_a_tag_and_a_diameter_are_no_days():
    assert headers.names_occasion("Semaine") and annotated.parse("3 días").unit == "días"
    for header in ("Tag", "DIA"):
        assert not headers.names_occasion(header) and not units.suits_row_of_units(header)


@pytest.mark.parametrize(
    ("visits", "after"),
    [
        (["4h", "24h"], True),
        (["Month 1", "Month 2"], True),
        (["6 saat", "3 gün"], True),
        (["Immediately after", "24 h"], True),
        (["Week 0", "Week 4"], False),
        (["T1", "T2"], False),
        (["8 yo", "10 yo"], False),
        (["8 years", "10 years"], False),
    ],
)
def test_whether_the_first_visit_came_after_treatment(visits, after):
    assert start_after_treatment(visits) is after
