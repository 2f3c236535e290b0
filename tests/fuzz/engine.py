"""One Python target under atheris: `python -m tests.fuzz.engine NAME [libFuzzer's arguments]`."""

import sys
from importlib import import_module
from pathlib import Path
from random import Random

import atheris

from tests.fuzz.script import mutated

CHECKOUT = Path(__file__).parents[2]
# What guides each fuzzer, and what does not. The rest runs at full speed.
GUIDES = {
    "language": (("evc.language",), ()),
    "onboard": (("evc",), ("evc.language", "evc.national.")),
    "framing": (("drivers",), ("drivers.radio",)),
    "euroradio": (("drivers.radio",), ()),
}


def main():
    name = sys.argv.pop(1)
    wanted, unwanted = GUIDES[name]
    package = wanted[0].partition(".")[0]
    files = (path.relative_to(CHECKOUT).with_suffix("") for path in (CHECKOUT / package).rglob("*.py"))
    modules = [".".join(file.parts).removesuffix(".__init__") for file in files]
    others = [module for module in modules if not module.startswith(wanted) or module.startswith(unwanted)]
    with atheris.instrument_imports(include=[package], exclude=others):
        target = import_module(f"tests.fuzz.{name}")
        for module in sorted(set(modules) - set(others)):  # a driver is loaded only when it is named
            import_module(module)

    def mutate(data, most_bytes, seed):
        def mutate_bytes(part):
            return atheris.Mutate(part or b"\0", len(part) + 32)

        return mutated(data, Random(seed), target.new_step, mutate_bytes)[:most_bytes]

    atheris.Setup(sys.argv, target.run, custom_mutator=mutate)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
