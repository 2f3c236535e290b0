"""The geometry of the report's charts. The template draws them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import ceil, floor, inf, isfinite, log10, nan
from typing import Final

from evc.units import KMH
from hil.recording.topics import Truth
from hil.report.drawing import Scale, path, round_step, steps
from hil.report.story import Authority, Intervention, Point, Span, Story
from hil.running.result import RunEvent

WIDTH: Final = 1120
LEFT: Final = 110
RIGHT: Final = WIDTH - 24
CURVES: Final = {name: f"v_{name.lower()}_mps" for name in ("MRSP", "I", "P", "W", "SBI", "EBI")}
_TOP: Final = 12
_SECTION_M: Final = 12_000
_MOST_SECTIONS: Final = 16
_TURNED_M: Final = 50.0
_MOST_LEGS: Final = 12
_BEFORE_S, _AFTER_S = 20.0, 10.0
_BINS_A_DECADE: Final = 10


@dataclass(frozen=True, slots=True)
class Chart:
    """Speed against distance. The lanes of the line go below `y.start`."""

    x: Scale
    y: Scale
    line_speed: str
    curves: dict[str, str]
    gradient: str
    steepest_permille: float
    marks: list[tuple[int, Intervention, float]]
    """Each with its number, and its speed in km/h."""
    authorities: list[Authority]
    groups_read: list[RunEvent]
    first: Truth
    last: Truth


def _chart(story: Story, points: Sequence[Point], start_m: float, end_m: float, height: int, slowest: float) -> Chart:
    x, line = Scale(start_m, end_m, LEFT, RIGHT), story.head.line
    seen = list(_within(points, x))
    tops = (top for p in seen if p for top in (p.truth.speed_mps, p.cycle.v_ebi_mps) if isfinite(top))
    y = Scale(slowest, max(max(tops, default=0.0) / KMH + 5, slowest + 20), _TOP + height, _TOP)
    curves = {
        name: path(((p.truth.position_m, getattr(p.cycle, field) / KMH) if p else (0, nan) for p in seen), x, y)
        for name, field in CURVES.items()
    }
    curves["Train"] = path(((p.truth.position_m, p.truth.speed_mps / KMH) if p else (0, nan) for p in seen), x, y)
    steepest = max(5.0, *(abs(slope) for _, slope in line.gradients_permille))
    slopes = Scale(-steepest, steepest, 18, -18)
    first, last = points[0].truth, points[-1].truth
    since = -inf if points[0] is story.points[0] else first.time_s
    until = inf if points[-1] is story.points[-1] else last.time_s

    def is_here(event: RunEvent) -> bool:
        return since <= event.time_s < until and event.position_m in x

    marks = [
        (number, found, speed)
        for number, found in enumerate(story.interventions, 1)
        if is_here(found.event)
        and (speed := (found.began.truth.speed_mps if found.began else story.speed_at(found.event.time_s)) / KMH) in y
    ]
    authorities = [given for given in story.authorities if since <= given.time_s < until]
    read = list(filter(is_here, story.groups_read))
    limits = steps(line.speed_limits_kmh, line.length_m, x, y)
    gradient = steps(line.gradients_permille, line.length_m, x, slopes)
    return Chart(x, y, limits, curves, gradient, steepest, marks, authorities, read, first, last)


def _within(points: Sequence[Point], x: Scale) -> Iterator[Point | None]:
    """With a neighbour on either side, so that lines reach the edge, and None where the train has left."""
    inside = [False, *(x.low <= point.truth.position_m <= x.high for point in points), False]
    for point, before, here, after in zip(points, inside, inside[1:], inside[2:], strict=False):
        if before or here or after:
            yield point
            if not (here or after):
                yield None


def _extent(points: Sequence[Point]) -> tuple[float, float]:
    places = [point.truth.position_m for point in points] or [0.0]
    margin = max((max(places) - min(places)) * 0.02, 25)
    return min(places) - margin, max(places) + margin


def _legs(points: Sequence[Point]) -> list[Sequence[Point]]:
    """Cut where the train turns back, since two passes over one place cannot be told apart in one chart."""
    cuts, way, farthest = [0], 0, 0
    for at, point in enumerate(points):
        gone = point.truth.position_m - points[farthest].truth.position_m
        if gone * way > 0:
            farthest = at
        elif abs(gone) > _TURNED_M:
            cuts += [farthest] if way else []
            way, farthest = 1 if gone > 0 else -1, at
    return [points[start : end + 1] for start, end in pairwise([*cuts[:_MOST_LEGS], len(points)])]


def overviews(story: Story) -> list[Chart]:
    """One for each leg, on one scale. It reaches to the last end of authority, if that is near."""
    start, end = _extent(story.points)
    wanted = story.authorities[-1].end_m + (end - start) / 50 if story.authorities else end
    if end < wanted < end + (end - start) / 3:
        end = wanted
    legs = _legs(story.points)
    return [_chart(story, leg, start, end, 330 if len(legs) == 1 else 220, 0.0) for leg in legs]


def sections(story: Story) -> list[Chart]:
    """Of a line too long to be read in one chart."""
    start, end = _extent(story.points)
    if end - start < 2 * _SECTION_M:
        return []
    legs = [(leg, [point.truth.position_m for point in leg]) for leg in _legs(story.points)]
    length = round_step(max(_SECTION_M / 1.5, sum(max(at) - min(at) for _, at in legs) / _MOST_SECTIONS))
    return [
        _chart(story, leg, n * length, (n + 1) * length, 220, 0.0)
        for leg, at in legs
        for n in range(floor(min(at) / length), ceil(max(at) / length))
    ]


def close_up(story: Story, intervention: Intervention) -> Chart:
    began = intervention.event.time_s
    ended = intervention.ended.time_s if intervention.ended else began
    points = [point for point in story.points if began - _BEFORE_S <= point.truth.time_s <= ended + _AFTER_S]
    points = points or [intervention.began or story.points[0]]  # a run of days is sampled that thinly
    slowest = min(point.truth.speed_mps / KMH for point in points)
    return _chart(story, points, *_extent(points), 170, max(floor(slowest / 10 - 1.5) * 10, 0))


@dataclass(frozen=True, slots=True)
class Timeline:
    x: Scale
    y: Scale
    speed: str
    lanes: dict[str, list[Span]]


def timeline(story: Story) -> Timeline:
    truths = [point.truth for point in story.points]
    x = Scale(0, max(truths[-1].time_s if truths else 0, 1.0), LEFT, RIGHT)
    y = Scale(0, max((truth.speed_mps / KMH for truth in truths), default=0) + 10, _TOP + 80, _TOP)
    lanes = {name: _visible(spans, x) for name, spans in story.lanes.items()}
    return Timeline(x, y, path(((truth.time_s, truth.speed_mps / KMH) for truth in truths), x, y), lanes)


def _visible(spans: list[Span], x: Scale) -> list[Span]:
    """Of the spans with one value that lie within one pixel, the first."""
    places = {(span.value, round(x(span.start_s)), round(x(span.end_s))): span for span in reversed(spans)}
    return sorted((span for span in places.values() if span.value and span.end_s > 0), key=lambda span: span.start_s)


@dataclass(frozen=True, slots=True)
class Histogram:
    """Both scales take logarithms to base 10, so that one late cycle in a million shows."""

    x: Scale
    y: Scale
    bars: list[tuple[float, float, int]]
    median_us: int
    p99_us: int
    longest_us: int


def histogram(times_us: Counter[int]) -> Histogram:
    bins: Counter[int] = Counter()
    for time_us, count in times_us.items():
        bins[floor(log10(max(time_us, 1)) * _BINS_A_DECADE)] += count
    x = Scale(floor(min(bins) / _BINS_A_DECADE), floor(max(bins) / _BINS_A_DECADE) + 1, LEFT, RIGHT)
    y = Scale(-0.5, max(log10(max(bins.values())), 1), _TOP + 100, _TOP)
    bars = [(n / _BINS_A_DECADE, (n + 1) / _BINS_A_DECADE, count) for n, count in sorted(bins.items())]
    times = sorted(times_us.elements())
    median, p99 = (times[ceil(share * len(times)) - 1] for share in (0.5, 0.99))
    return Histogram(x, y, bars, median, p99, times[-1])
