"""Builds balise.c, both for libFuzzer and as a plain library, and makes its seeds."""

import ctypes
import subprocess
from functools import cache
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from evc.language import Header, Telegram, write_telegram
from evc.language.shaping import shape

HARNESS = Path(__file__).with_suffix(".c")
VITAL = Path(__file__).parents[2] / "native/vital"
SOURCES = sorted(VITAL.glob("balise_*.c"))


def build(program):
    """Only the product guides the fuzzer: the harness has neither its counters nor the sanitizers' checks."""
    clang, harness = ["clang", "-std=c11", "-O2", "-g", f"-I{VITAL}"], program.with_suffix(".o")
    subprocess.run([*clang, "-Wall", "-Wextra", "-c", HARNESS, "-o", harness], check=True)
    checks = ["-fsanitize=fuzzer,address,undefined", "-fno-sanitize-recover=all", "-fno-sanitize-coverage=trace-cmp"]
    subprocess.run([*clang, *checks, harness, *SOURCES, "-o", program], check=True)


def run(data):
    finding = _plain_harness()(data, ctypes.c_size_t(len(data)))
    assert finding is None, finding


def seeds():
    random = Random(0)
    for long in (False, True):
        empty = write_telegram(Telegram(Header(1, 2, 0, 0), ()), long)
        for user_data in (empty, bytes(len(empty)), random.randbytes(len(empty) - 1) + b"\0"):
            shaped = shape(user_data)
            for trial, data in enumerate((shaped, user_data, user_data, shaped, shaped)):
                yield bytes([trial | 8 * long]) + data
            yield b"\0" + bytes(byte ^ 0xFF for byte in shaped)


@cache
def _plain_harness():
    with TemporaryDirectory() as folder:
        library = Path(folder, "balise.so")
        subprocess.run(["cc", "-shared", "-fPIC", f"-I{VITAL}", HARNESS, *SOURCES, "-o", library], check=True)
        finding = ctypes.CDLL(str(library)).balise_finding
    finding.restype = ctypes.c_char_p
    return finding
