"""The list of mutants, which takes no compiler. `make mutate` proves the rest of itself on the unchanged C."""

from tests.mutation.mutants import mutants_of

SOURCE = """\
#define TOP (2.0)
static int top(int n, bool on)
{
    if (on) {
        n++;
        return 0;
    }
    return lesser(n, -TOP) < 3u; /* 4 + 5 */
}
"""


def mutants(tmp_path, source):
    (tmp_path / "a.c").write_text(source)
    return list(mutants_of(tmp_path / "a.c"))


def test_each_operator_applies_at_each_place(tmp_path):
    changes = [mutant.name.partition("«")[2].partition("»")[0] for mutant in mutants(tmp_path, SOURCE)]
    assert changes == [
        *("2.0 → 2.2", "2.0 → 1.8", "on → its negation", "n++; → nothing", "++ → --"),
        *("return 0; → nothing", "0 → 1", "0 → -1", "lesser(n, -TOP) < 3u → 0"),
        *("lesser → greater", "- → nothing", "< → <=", "< → >=", "3u → 4u", "3u → 2u"),
    ]


def test_a_mutant_differs_in_one_place_and_keeps_its_name_when_lines_move(tmp_path):
    first = mutants(tmp_path, SOURCE)
    assert first[0].name == "a.c TOP: #define TOP («2.0 → 2.2»)"
    assert first[0].source == SOURCE.replace("2.0", " 2.2 ")
    assert [mutant.name for mutant in mutants(tmp_path, f"/* A remark. */\n\n{SOURCE}")] == [m.name for m in first]
