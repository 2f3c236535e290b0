"""Inputs that show the faults which the fuzzers found. Each fault also has a test of its own, with its module's."""

from tests.fuzz.script import script

FINDINGS = {
    "framing": {
        "the end of an overlong frame": script(b"\0", b"x\xffxxx", b"\0\0\x21\x01abc"),
        "an overlong text frame": script(b"\0", b"x\x14"),
    },
}
