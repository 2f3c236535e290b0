"""`make mutate`: whether the tests notice small changes to the vital C.

It fails if they kill less than 90 % of the mutants, or unless survivors.toml explains just those that survive.
"""

import argparse
import os
import shutil
import sys
import tomllib
from collections import Counter
from pathlib import Path

from tests.mutation.checks import Fate
from tests.mutation.library import VITAL
from tests.mutation.mutants import Mutant, mutants_of
from tests.mutation.trial import Trial

LEAST_KILLED = 0.9
SURVIVORS = Path(__file__).with_name("survivors.toml")
FILES = {path.name: path for path in sorted([*VITAL.glob("*.c"), *VITAL.glob("private/*.h")])}


def explanations() -> dict[str, str]:
    """The kind of reason for which each listed mutant survives."""
    kinds = tomllib.loads(SURVIVORS.read_text(encoding="utf-8"))
    return {name: kind for kind, groups in kinds.items() for group in groups for name in group["mutants"]}


def fates_in(path: Path, mutants: list[Mutant], trial: Trial) -> dict[Mutant, Fate]:
    if trial.fate(path, path.read_text(encoding="ascii")) is not Fate.SURVIVED:
        sys.exit(f"{path} fails unchanged when tcc compiles it, so no kill would count.")
    fates = {mutant: fate for mutant in mutants if (fate := trial.fate(path, mutant.source)) is not None}
    killed = sum(fate is not Fate.SURVIVED for fate in fates.values())
    print(f"{path.name:24}{killed:4} of {len(fates):4} killed", flush=True)
    return fates


def tally(counts: Counter[str]) -> str:
    return ", ".join(f"{count} {name.lower().replace('_', ' ')}" for name, count in counts.most_common())


def main() -> int:
    parser = argparse.ArgumentParser("python -m tests.mutation", description=__doc__)
    parser.add_argument("files", nargs="*", metavar="FILE", help="only these files of native/vital, such as sweep.c")
    parser.add_argument("--survivors", action="store_true", help="only the mutants that survivors.toml lists")
    options = parser.parse_args()
    names = [Path(name).name for name in options.files] or list(FILES)
    if unknown := set(names) - set(FILES):
        parser.error(f"{', '.join(sorted(unknown))}: choose from {', '.join(FILES)}")
    if not shutil.which("tcc"):
        parser.error("the mutants are compiled by tcc; on Debian, `apt-get install tcc`")

    explained = {name: kind for name, kind in explanations().items() if not options.files or name.split()[0] in names}
    chosen = {
        FILES[name]: [mutant for mutant in mutants_of(FILES[name]) if not options.survivors or mutant.name in explained]
        for name in names
    }
    trial = Trial()
    fates: dict[Mutant, Fate] = {}
    for path, mutants in chosen.items():
        if mutants:
            fates |= fates_in(path, mutants, trial)

    survivors = {mutant.name: mutant for mutant, fate in fates.items() if fate is Fate.SURVIVED}
    kills = Counter(fate.name for fate in fates.values() if fate is not Fate.SURVIVED)
    share = kills.total() / max(len(fates), 1)
    print(f"\n{kills.total()} of {len(fates)} mutants killed ({share:.1%}): {tally(kills)}.")
    print(f"{len(survivors)} survived: {tally(Counter(explained.get(name, 'unexplained') for name in survivors))}.")
    print(f"{sum(map(len, chosen.values())) - len(fates)} more did not compile. {sum(os.times()[:4]):.0f} s of CPU.")

    faults = [f'{m.path}:{m.line}: kill or explain "{name}"' for name, m in survivors.items() if name not in explained]
    faults += [
        f'{SURVIVORS.name}: remove "{name}", which is no survivor' for name in explained if name not in survivors
    ]
    if share < LEAST_KILLED and not (options.files or options.survivors):
        faults.append(f"At least {LEAST_KILLED:.0%} must be killed.")
    print(*faults, sep="\n", file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
