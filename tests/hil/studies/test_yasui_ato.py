import pytest

from hil.studies import yasui_ato


@pytest.mark.long
def test_on_a_shorter_line_the_ato_holds_its_speed_and_keeps_its_time():
    rows = list(yasui_ato.rows(None, length_m=32_000))
    assert [row.agrees for row in rows if row.tolerance] == [True] * 3
    assert rows[3].computed == 0
    assert rows[-1].computed > 5
