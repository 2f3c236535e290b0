"""The running paths and the rolling stock of railtoolkit's schema.

A vehicle's resistance is per mille of its weight, with v in km/h:

- traction or multiple unit: base on the driven mass, rolling on the rest of the empty mass, and
  air ((v + 15)/100)² on both;
- coach: base + rolling v/100 + air ((v + 15)/100)²;
- wagon: base + air (v/100)².
"""

from bisect import bisect_right
from collections import Counter
from dataclasses import dataclass
from typing import Final

from evc.units import GRAVITY, KMH, PERMILLE
from hil.imports.documents import Node, rising
from hil.imports.values import (
    FARTHEST_M,
    FASTEST,
    SLOWEST,
    STEEPEST,
    Davis,
    ImportedLine,
    ImportedTrain,
    Profile,
    Service,
    changes_of,
    origin_note,
)
from hil.scenario.section import show
from hil.scenario.train import MOST_EFFORTS

_STOCK_VERSION: Final = "2022.05"  # later ones have other keys, and forces in kN
_MOST_VEHICLES: Final = 500
_TYPES: Final = ("freight", "passenger", "traction unit", "multiple unit")
_V_REFERENCE: Final = 100 * KMH
_HEADWIND: Final = 15 * KMH
_COLUMNS: Final = ("position", "speed", "resistance")
_CURVES_INCLUDED: Final = "The path's resistance is taken as its gradient, though it may include that of curves."

_Curve = tuple[tuple[float, float], ...]


def read_line(document: Node, wanted: str | None) -> ImportedLine:
    """The last section only marks the end."""
    path = _chosen(document["paths"], wanted)
    sections = [_section(section) for section in path["characteristic_sections"].items(2)]
    places = rising([section["position"] for section in sections], -FARTHEST_M, FARTHEST_M)
    origin, length = places[0], round(places[-1] - places[0], 6)

    def profile(key: str, lowest: float, highest: float, unit: float) -> Profile:
        given = [sections[0][key], *(section.get(key) for section in sections[1:-1])]
        rows = [(at, node.number(lowest, highest, unit)) for at, node in zip(places, given, strict=False) if node]
        return changes_of(rows, origin)

    return ImportedLine(
        name=_name(path),
        format="railtoolkit",
        length=length,
        stops=(0.0, length),
        speed_limits=profile("speed", SLOWEST, FASTEST, KMH),
        gradients=profile("resistance", -STEEPEST, STEEPEST, PERMILLE),
        origin=origin,
        notes=(*origin_note(origin), _CURVES_INCLUDED),
    )


def _section(section: Node) -> Node:
    """Schema 2022.05 has rows. Later ones have keys, and leave out what does not change."""
    if not isinstance(section.value, dict):
        row = {key: cell.value for key, cell in zip(_COLUMNS, section.row(*_COLUMNS), strict=True)}
        section = Node(row, section.source, section.key)
        if empty := [key for key, value in row.items() if value is None]:
            section.refuse(f"has no {empty[0]}. Give all three numbers.")
    if strange := set(section.keys()) - set(_COLUMNS):
        section.refuse(f"has the key {show(min(strange))}. Choose from {', '.join(_COLUMNS)}.")
    return section


@dataclass(frozen=True, slots=True)
class _Vehicle:
    kind: str
    length: float
    tare: float
    mass: float
    v_max: float | None
    rotation: float | None
    deceleration: float | None
    effort: _Curve
    resistance: Davis | None


def read_train(document: Node, wanted: str | None) -> ImportedTrain:
    if (version := document["schema_version"]).text() != _STOCK_VERSION:
        version.refuse(f"is {show(version.text())}; give rolling stock in schema {_STOCK_VERSION}.")
    train, formation = _formation(document, wanted)
    kinds, tare = {vehicle.kind for vehicle in formation}, sum(vehicle.tare for vehicle in formation)
    service = Service.PASSENGER if kinds & {"passenger", "multiple unit"} else None
    rotating = sum(vehicle.tare * ((vehicle.rotation or 1) - 1) for vehicle in formation) / tare
    resistances = [vehicle.resistance for vehicle in formation if vehicle.resistance]
    notes = []
    if any(vehicle.mass > vehicle.tare for vehicle in formation):
        notes.append("Every vehicle is taken to be loaded to its load_limit.")
    if 0 < len(resistances) < len(formation):
        notes.append("A vehicle that gives no resistance is taken to have none.")
    if 0 < sum(vehicle.v_max is None for vehicle in formation) < len(formation):
        notes.append("A vehicle that gives no speed_limit is taken to be as fast as the others.")
    return ImportedTrain(
        name=_name(train),
        format="railtoolkit",
        mass=sum(vehicle.mass for vehicle in formation),
        v_max=min((vehicle.v_max for vehicle in formation if vehicle.v_max), default=None),
        length=sum(vehicle.length for vehicle in formation),
        service=Service.FREIGHT if "freight" in kinds else service,
        rotating_share=rotating if all(vehicle.rotation for vehicle in formation) else None,
        tractive_effort=_added(Counter(vehicle.effort for vehicle in formation if vehicle.effort), train),
        resistance=Davis(*map(sum, zip(*resistances, strict=True))) if resistances else None,
        deceleration=min((vehicle.deceleration for vehicle in formation if vehicle.deceleration), default=None),
        notes=tuple(notes),
    )


def _formation(document: Node, wanted: str | None) -> tuple[Node, list[_Vehicle]]:
    """In a file without trains, one vehicle is the train."""
    if not document.get("trains"):
        alone = _chosen(document["vehicles"], wanted)
        return alone, [_vehicle(alone)]
    train, known = _chosen(document["trains"], wanted), _by_id(document["vehicles"])
    members = train["formation"].items()
    if len(members) > _MOST_VEHICLES:
        train["formation"].refuse(f"has {len(members)} vehicles, and the limit is {_MOST_VEHICLES}. Shorten it.")
    for member in members:
        if member.text() not in known:
            member.refuse(f"is {show(member.text())}, and no vehicle has that id. Add it under vehicles.")
    vehicles = {name: _vehicle(known[name]) for name in dict.fromkeys(member.text() for member in members)}
    return train, [vehicles[member.text()] for member in members]


def _vehicle(vehicle: Node) -> _Vehicle:
    kind = vehicle["vehicle_type"].choice({name: name for name in _TYPES})
    tare = vehicle["mass"].number(100, 5e7, 1e3)
    mass = tare + (vehicle.optional("load_limit", 0, 5e7, 1e3) or 0)
    return _Vehicle(
        kind=kind,
        length=vehicle["length"].number(0.1, 4095),
        tare=tare,
        mass=mass,
        v_max=vehicle.optional("speed_limit", SLOWEST, FASTEST, KMH),
        rotation=vehicle.optional("rotation_mass", 1, 1.5),
        deceleration=abs(vehicle.optional("a_braking", -5, 5) or 0) or None,
        effort=_effort(vehicle.get("tractive_effort")),
        resistance=_resistance(vehicle, kind, tare, mass),
    )


def _effort(table: Node | None) -> _Curve:
    rows = [row.row("speed", "force") for row in table.items()] if table else []
    speeds = rising([speed for speed, _ in rows], 0, FASTEST, KMH)
    return tuple(zip(speeds, (force.number(0, 1e7) for _, force in rows), strict=True))


def _resistance(vehicle: Node, kind: str, tare: float, mass: float) -> Davis | None:
    """The coefficients are shares of the weight, for the formula that suits the kind of vehicle."""
    given = [vehicle.optional(f"{part}_resistance", 0, 1, PERMILLE) for part in ("base", "rolling", "air")]
    if given == [None] * 3:
        return None
    base, rolling, air = (GRAVITY * (share or 0) for share in given)
    if kind == "freight":
        return Davis(base * mass, 0.0, air * mass / _V_REFERENCE**2)
    if kind == "passenger":
        a, b, c = base * mass, rolling * mass / _V_REFERENCE, air * mass / _V_REFERENCE**2
    else:
        driven = vehicle.optional("mass_traction", 0, mass, 1e3) or tare
        a, b, c = base * driven + rolling * max(tare - driven, 0), 0.0, air * tare / _V_REFERENCE**2
    return Davis(a + c * _HEADWIND**2, b + 2 * c * _HEADWIND, c)


def _added(curves: Counter[_Curve], train: Node) -> _Curve:
    speeds = sorted({0.0, *(speed for curve in curves for speed, _ in curve)}) if curves else []
    if len(speeds) > MOST_EFFORTS:
        train.refuse(f"has a tractive effort at {len(speeds)} speeds, and the limit is {MOST_EFFORTS}. Give fewer.")
    return tuple((speed, sum(n * _force_at(curve, speed) for curve, n in curves.items())) for speed in speeds)


def _force_at(curve: _Curve, speed: float) -> float:
    index = bisect_right(curve, speed, key=lambda point: point[0])
    (slower, force), (faster, then) = curve[max(index - 1, 0)], curve[min(index, len(curve) - 1)]
    return force if faster == slower else force + (then - force) * (speed - slower) / (faster - slower)


def _by_id(entries: Node) -> dict[str, Node]:
    known: dict[str, Node] = {}
    for entry in entries.items():
        if known.setdefault(name := entry["id"].text(), entry) is not entry:
            entry["id"].refuse(f"is {show(name)}, as is that of an earlier entry. Give each its own.")
    return known


def _chosen(entries: Node, wanted: str | None) -> Node:
    if wanted is None and len(entries.items()) == 1:
        return entries.items()[0]
    known = _by_id(entries)
    if wanted is None or wanted not in known:
        cure = f"Put # and one of them after the file's name, as in {entries.source}#{next(iter(known))[:60]}."
        entries.refuse(f"has the ids {show(list(known))}. {cure}")
    return known[wanted]


def _name(entry: Node) -> str:
    return (entry.get("name") or entry["id"]).text()
