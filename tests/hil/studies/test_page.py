import pytest

from hil import studies
from hil.studies import Row
from tests.hil.studies import page


def test_the_page_has_every_study_with_its_present_summary():
    _, sections = page.sections()
    assert tuple(sections) == studies.NAMES
    assert set(page.HEADLINES) <= set(studies.NAMES)
    assert [name for name, text in sections.items() if not text.startswith(page.summary(name))] == []


@pytest.mark.parametrize("name", ["mazzara-ebi", "mazzara-coasting"])
def test_the_page_has_the_present_figures_of_a_quick_study(name):
    assert page.sections()[1][name] == page.section(name, list(studies.study(name).rows(None)))


def test_no_miss_and_no_fitted_input_is_left_off_the_page():
    told = [Row("a", 3, 1, 1), Row("b", 1, 1, 1, fitted="x"), Row("c", 3, 1, note="not reproduced, since")]
    told.append(Row("Sent after 110 s", 115))
    assert list(page.headlines("jansen-gsmr", [Row("agrees", 1, 1, 1), *told])) == told


def test_a_headline_that_is_gone_is_noticed():
    with pytest.raises(LookupError, match="192 s late"):
        list(page.headlines("kunimatsu-headway", [Row("another", 1)]))
