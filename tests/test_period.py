import pytest

from odmts import InputError, Period


@pytest.mark.parametrize(
    ("text", "minutes", "clean"),
    [
        ("6:00-10:00", (360, 600), "06:00-10:00"),
        ("22:00 - 02:00", (1320, 1560), "22:00-26:00"),
        ("22:00-26:00", (1320, 1560), "22:00-26:00"),
        ("06:00:30-07:00", (360.5, 420), "06:00:30-07:00"),
    ],
)
def test_a_period_reads_and_writes_itself(text, minutes, clean):
    assert Period.parse(text) == Period(*minutes) == Period.parse(clean)
    assert str(Period.parse(text)) == clean


@pytest.mark.parametrize("text", ["", "6-10", "06:00", "06:00-06:00", "06:61-07:00", "06:00-49:00", "1:00-2:00-3:00"])
def test_a_malformed_period_is_refused(text):
    with pytest.raises(InputError):
        Period.parse(text)
