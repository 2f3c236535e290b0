"""A satellite receiver that sends RMC and VTG. Its position stays put: only the speed means anything."""

from random import Random

from drivers.odometry.nmea import NmeaSettings, checksum
from drivers.odometry.reckoning import KNOT
from drivers.transport.link import Link
from evc.ports import Odometry
from evc.units import KMH
from hil.devices.faulty_wire import FaultyEnd
from hil.devices.wire_ends import Period


class NmeaReceiver(FaultyEnd):
    def __init__(self, link: Link, settings: NmeaSettings, random: Random) -> None:
        super().__init__(link, random)
        self._link = link
        self._period = Period(1 / settings.rate_hz)

    def send(self, now: float, measurement: Odometry) -> None:
        self._link.tend(now)
        if not self._period.is_due(now, anyway=False):
            return
        minutes, hundredths = divmod(round(now * 100) % 8_640_000, 6000)
        time = f"{minutes // 60:02}{minutes % 60:02}{hundredths / 100:05.2f}"
        knots, kmh = abs(measurement.speed_mps) / KNOT, abs(measurement.speed_mps) / KMH
        rmc = f"GNRMC,{time},A,0000.0000,N,00000.0000,E,{knots:.3f},,010100,,,A"
        vtg = f"GNVTG,,T,,M,{knots:.3f},N,{kmh:.3f},K,A"
        for number, body in enumerate((rmc.encode(), vtg.encode())):  # numbered, so that each can be repeated
            self._outlet.send(number, b"$%b*%02X\r\n" % (body, checksum(body)))
