import json

from hil import studies
from hil.studies import Row, mazzara_ebi


def test_a_study_prints_its_assumptions_and_every_row_and_how_to_get_its_plots(evc):
    outcome = evc("study", "Mazzara_EBI")
    assert (outcome.status, "--plots FOLDER" in outcome.err) == (0, True)
    assert outcome.out.startswith(mazzara_ebi.__doc__)
    assert [row.figure for row in mazzara_ebi.rows(None) if row.figure not in outcome.out] == []
    assert outcome.out.endswith("3 of 3 checks agree.\n")


def test_a_missed_check_is_marked_and_fails_the_command(evc, monkeypatch):
    monkeypatch.setattr(mazzara_ebi, "rows", lambda _: [Row("far", 3.0, 1, 1), Row("ours", 2.0)])
    assert "MISSED" in evc("study", "mazzara-ebi").out
    outcome = evc("study", "mazzara-ebi", "--json")
    missed = {"figure": "far", "published": 1, "computed": 3, "tolerance": 1, "agrees": False}
    assert outcome.status == 1
    assert json.loads(outcome.out) == {"rows": [missed], "further": [{"figure": "ours", "computed": 2}]}


def test_the_list_names_every_study_and_a_slip_is_put_right(evc):
    assert tuple(line.split()[0] for line in evc("study", "--list").out.splitlines()) == studies.NAMES
    assert "Did you mean liu-methods?" in evc("study", "liu-method").err


def test_a_place_that_takes_no_plots_is_refused_before_the_work(evc, tmp_path):
    (tmp_path / "file").touch()
    outcome = evc("study", "mazzara-ebi", "--plots", tmp_path / "file")
    assert (outcome.status, outcome.out, "is no folder" in outcome.err) == (2, "", True)
