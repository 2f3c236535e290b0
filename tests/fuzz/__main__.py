"""`make fuzz`: runs each fuzzer in turn, and fails if any finds something.

A fuzzer's corpus, findings and log are in build/fuzz/NAME. The corpus grows from one run to the next. Edges are
the branches of the product that were reached; features also tell apart how often each was taken. To keep a finding,
mend its fault, give that a test, and put the input in findings.py.
"""

import argparse
import re
import shlex
import shutil
import subprocess
import sys
from hashlib import sha1
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

from tests.fuzz import balise
from tests.fuzz.findings import FINDINGS

LONGEST_INPUT = {"balise": 140, "language": 2048, "onboard": 4096, "framing": 2048, "euroradio": 2048}
_PROGRESS = re.compile(r"^#(\d+)\s.* cov: (\d+) ft: (\d+) corp: (\d+)", re.MULTILINE)


def fuzz(name, seconds):
    """Whether it ran to its end and found nothing."""
    folder = Path("build/fuzz", name)
    corpus, log = folder / "corpus", folder / "log"
    corpus.mkdir(parents=True, exist_ok=True)
    for seed in (*import_module(f"tests.fuzz.{name}").seeds(), *FINDINGS.get(name, {}).values()):
        (corpus / sha1(seed).hexdigest()).write_bytes(seed)
    if name == "balise":
        balise.build(folder / name)
    command = [str(folder / name)] if name == "balise" else [sys.executable, "-m", "tests.fuzz.engine", name]
    options = [f"-max_total_time={seconds}", f"-max_len={LONGEST_INPUT[name]}", f"-artifact_prefix={folder}/"]
    with log.open("w") as file:
        status = subprocess.call([*command, *options, "-timeout=25", corpus], stdout=file, stderr=file)
    text = log.read_text(errors="replace")
    progress = _PROGRESS.findall(text) or [(0, 0, 0, 0)]  # there is none if a seed fails
    figures = "".join(f"{int(figure):>12,}" for figure in progress[-1])
    print(f"{name:<10}{figures}  {'FAILED' if status else 'nothing found'}", flush=True)
    if status:
        print(*text.splitlines()[-40:], f"The whole log is {log}.", sep="\n", file=sys.stderr)
        for finding in re.findall(r"Test unit written to (\S+)", text):
            print(f"Reproduce it with: {shlex.join([*command, finding])}", file=sys.stderr)
    return status == 0


def main():
    parser = argparse.ArgumentParser("python -m tests.fuzz", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"some of {', '.join(LONGEST_INPUT)}; by default all")
    parser.add_argument("--seconds", type=int, default=600, help="for each")
    arguments = parser.parse_args()
    names = arguments.names or list(LONGEST_INPUT)
    if unknown := sorted(set(names) - LONGEST_INPUT.keys()):
        parser.error(f"there is no fuzzer {unknown[0]}; give some of {', '.join(LONGEST_INPUT)}")
    if arguments.seconds < 1:  # libFuzzer takes 0 as for ever
        parser.error("give at least 1 second")
    if "balise" in names and not shutil.which("clang"):
        parser.error("the balise fuzzer needs clang and its libFuzzer; on Debian, install clang and libclang-rt-dev")
    if set(names) != {"balise"} and not find_spec("atheris"):
        parser.error("the Python fuzzers need atheris; install it with pip install -e '.[fuzz]'")
    print(f"{'Fuzzer':<10}{'Executions':>12}{'Edges':>12}{'Features':>12}{'Corpus':>12}", flush=True)
    sound = [fuzz(name, arguments.seconds) for name in names]
    return 0 if all(sound) else 1


sys.exit(main())
