"""What a balise group says of the line ahead, in packet 44. The layout of the bits is ours.

| In order                                                       | Bits               |
|----------------------------------------------------------------|--------------------|
| Version, 1                                                     | 3                  |
| The group's place in metres, plus 65,536                       | 24                 |
| The length described                                           | 15                 |
| The carrier of the group's block: 0 for 1700 Hz                | 1                  |
| A count, and the distance to each block end                    | 4, and 15 each     |
| A count, and each speed's distance and value in 5 km/h         | 4, and 15 + 7 each |
| A count, and each gradient's distance and value in ‰, plus 256 | 4, and 15 + 9 each |

Distances are metres from the group. The trackside merges more than 11 speeds or gradients at their lower value.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Final

FARTHEST_M: Final = 2**15 - 1
MOST_BLOCKS, MOST_SPEEDS, MOST_GRADIENTS = 10, 11, 11
"""So that the packet fits one balise."""

_VERSION: Final = 1
_VERSION_BITS, _PLACE_BITS, _DISTANCE_BITS, _COUNT_BITS, _SPEED_BITS, _GRADIENT_BITS = 3, 24, 15, 4, 7, 9
_STEP_KMH: Final = 5
_LEVEL, _LINE_START = 256, 2**16  # a gradient can be negative, and so can the antenna's place at the start

Changes = tuple[tuple[int, int], ...]
"""A place, and the value from there on."""


@dataclass(frozen=True, slots=True)
class LineData:
    """Places are metres along the line."""

    origin: int
    """Of the group."""
    reach: int
    """Nothing is known beyond it."""
    first_carrier: int
    """That of the block in which the group lies."""
    block_ends: tuple[int, ...]
    speeds_kmh: Changes
    gradients_permille: Changes

    def block(self, carrier: int, nearest: float, farthest: float) -> int | None:
        """The first with that carrier in which a front between these places can be."""
        possible = range(bisect_left(self.block_ends, nearest), bisect_left(self.block_ends, farthest) + 1)
        return next((block for block in possible if (self.first_carrier + block) % 2 == carrier), None)

    def end_of(self, block: int) -> int:
        return self.block_ends[block] if block < len(self.block_ends) else self.reach

    def after(self, earlier: "LineData", rear: float) -> "LineData":
        """With what that one said of the track from the train's rear up to this group."""

        def joined(old: Changes, new: Changes) -> Changes:
            first = max(bisect_right(old, rear, key=lambda change: change[0]) - 1, 0)
            return (*(change for change in old[first:] if change[0] < self.origin), *new)

        return replace(
            self,
            speeds_kmh=joined(earlier.speeds_kmh, self.speeds_kmh),
            gradients_permille=joined(earlier.gradients_permille, self.gradients_permille),
        )


def write(line: LineData) -> tuple[int, int]:
    """The number of bits, and the bits."""
    count = data = 0
    for bits, value in _fields(line):
        if not 0 <= value < 1 << bits:
            raise ValueError(f"{value} does not fit {bits} bits")
        count, data = count + bits, data << bits | value
    return count, data


def _fields(line: LineData) -> Iterator[tuple[int, int]]:
    yield _VERSION_BITS, _VERSION
    yield _PLACE_BITS, line.origin + _LINE_START
    yield _DISTANCE_BITS, line.reach - line.origin
    yield 1, line.first_carrier
    yield _COUNT_BITS, len(line.block_ends)
    yield from ((_DISTANCE_BITS, end - line.origin) for end in line.block_ends)
    yield _COUNT_BITS, len(line.speeds_kmh)
    for place, kmh in line.speeds_kmh:
        yield from ((_DISTANCE_BITS, place - line.origin), (_SPEED_BITS, kmh // _STEP_KMH))
    yield _COUNT_BITS, len(line.gradients_permille)
    for place, permille in line.gradients_permille:
        yield from ((_DISTANCE_BITS, place - line.origin), (_GRADIENT_BITS, permille + _LEVEL))


def read(count: int, data: int) -> LineData:
    """Raises a ValueError that says what is wrong with it."""

    def take(bits: int) -> int:
        nonlocal count
        if (count := count - bits) < 0:
            raise ValueError("it ends too soon")
        return data >> count & (1 << bits) - 1

    if (version := take(_VERSION_BITS)) != _VERSION:
        raise ValueError(f"it has version {version}, not {_VERSION}")
    origin = take(_PLACE_BITS) - _LINE_START
    reach, carrier = origin + take(_DISTANCE_BITS), take(1)
    ends = tuple(origin + take(_DISTANCE_BITS) for _ in range(take(_COUNT_BITS)))
    speeds = tuple((origin + take(_DISTANCE_BITS), take(_SPEED_BITS) * _STEP_KMH) for _ in range(take(_COUNT_BITS)))
    slopes = tuple((origin + take(_DISTANCE_BITS), take(_GRADIENT_BITS) - _LEVEL) for _ in range(take(_COUNT_BITS)))
    if count:
        raise ValueError(f"it has {count} bits too many")
    profiles = [[place for place, _ in changes] for changes in (speeds, slopes)]
    if any(places[:1] != [origin] for places in profiles):
        raise ValueError("a profile does not begin at the group")
    if any(places != sorted(set(places)) or max(places, default=0) > reach for places in (list(ends), *profiles)):
        raise ValueError("its places are out of order")
    return LineData(origin, reach, carrier, ends, speeds, slopes)
