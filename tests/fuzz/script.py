"""A fuzzer's input as a script: a head that sets the scene, and then steps.

Marks divide it, and not lengths, so that a mutation in one step leaves the meaning of the others alone.
"""

NEXT_STEP = b"\xf5\xa9"


class Choices:
    """Reads decisions from bytes. Past their end every byte is 0, so no input is too short."""

    def __init__(self, data):
        self._data, self._at = data, 0

    def take(self, count):
        self._at += count
        return self._data[self._at - count : self._at].ljust(count, b"\0")

    def number(self, size=1):
        return int.from_bytes(self.take(size))

    def pick(self, options):
        return options[self.number() % len(options)]

    def flags(self, count):
        byte = self.number()
        return [bool(byte >> bit & 1) for bit in range(count)]

    def rest(self):
        return self.take(max(0, len(self._data) - self._at))


def script(head, *steps):
    return NEXT_STEP.join((head, *steps))


def read_script(data):
    head, *steps = map(Choices, data.split(NEXT_STEP))
    return head, steps


def mutated(data, random, new_step, mutate_bytes):
    """With steps added, replaced, repeated or dropped, or with the bytes of one changed by `mutate_bytes`."""
    parts = data.split(NEXT_STEP)
    for _ in range(random.randint(1, 3)):
        at, how = random.randrange(len(parts)), random.randrange(8)
        if how < 3:
            parts[at] = mutate_bytes(parts[at])
        elif how < 6 or at == 0:
            parts.insert(at + 1, new_step(random, parts[0]))
        elif how == 6:
            parts.insert(random.randint(1, len(parts)), parts[at])
        else:
            del parts[at]
    return script(*parts)
