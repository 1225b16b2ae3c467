import pytest

from odmts.support.safe_text import distinct_name
from odmts.views.words.text import count, gap_percent, map_text, markdown_text, money, signed


def test_markdown_characters_are_escaped_and_lines_joined():
    assert markdown_text("**A** [b](c)\n# $1 <i>") == r"\*\*A\*\* \[b\](c) \# \$1 \<i\>"
    assert list(map(markdown_text, ["- a", "=", "12. a", "1) a"])) == [r"\- a", r"\=", r"12\. a", r"1\) a"]


def test_marks_that_mean_nothing_get_no_backslash():
    assert markdown_text(text := "1.5% of St. Mary's (north-east), 3/4?") == text


def test_a_gap_is_never_rounded_down():
    assert list(map(gap_percent, [0, 0.0111, 0.02])) == ["0.0%", "1.2%", "2.0%"]


@pytest.mark.parametrize("text", [":smile:", ":material/home:", "http://a.test", "www.a.test", "a@b.test", "a -> b"])
def test_what_markdown_would_replace_by_itself_is_broken_up(text):
    assert "\N{WORD JOINER}" in markdown_text(text)


def test_clock_times_get_no_joiner():
    assert "\N{WORD JOINER}" not in markdown_text("06:00-10:00 and 07:30:15")


def test_a_name_cannot_start_a_map_expression():
    assert not map_text("@@=1").startswith("@@")
    assert map_text("A @@ B") == "A @@ B"


@pytest.mark.parametrize(
    ("dollars", "text"), [(12345.6, "$12,346"), (3.6, "$3.60"), (0, "$0"), (-250, "\N{MINUS SIGN}$250")]
)
def test_money(dollars, text):
    assert money(dollars) == text


def test_counts_agree_with_their_noun():
    assert [count(1, "rider"), count(6606, "rider"), count(2, "bus", "buses")] == ["1 rider", "6,606 riders", "2 buses"]


def test_a_difference_that_rounds_to_nothing_has_no_sign():
    assert [signed(0.01, "0.0 min"), signed(2, "2"), signed(-2, "2")] == ["same", "+2", "\N{MINUS SIGN}2"]


def test_a_taken_name_gets_the_next_free_number():
    assert distinct_name("Plan", ["Plan", "Plan (2)"]) == "Plan (3)"
