"""The pumps that the fit tells apart: each one that a log or a test names, or else each entry of `[[pumps]]`."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pumpdiag.equations.curves import PumpCurve
from pumpdiag.inputs.schema.plant import Pump
from pumpdiag.inputs.station import Station
from pumpdiag.model.aligned_logs import AlignedLogs, pump_named
from pumpdiag.model.pump_sets import states_a_speed

_VARYING_SPEED = 0.04  # of the rated one: more than a motor's slip varies


@dataclass(frozen=True)
class Machine:
    name: str | None
    given: Pump
    curve: PumpCurve | None  # the catalogue's, for the impeller that it has
    duty: int  # how many of it run, where no record says
    installed: int

    @property
    def has_efficiency_curve(self) -> bool:
        return self.curve is not None and self.curve.rated_efficiency is not None

    @property
    def stated_speed(self) -> float:
        """NaN for a drive whose speed the file does not give."""
        pump = self.given
        return pump.speed if states_a_speed(pump) or pump.control != "drive" else np.nan


def _machines_of_entry(pump: Pump, curve: PumpCurve | None, logged: list[str]) -> Iterator[Machine]:
    curve = curve.trimmed(pump.impeller_pct / 100) if curve else None
    for number, name in enumerate(logged):
        yield Machine(name=name, given=pump, curve=curve, duty=int(number < pump.duty), installed=1)
    unlogged = max(pump.duty - len(logged), 0)
    if unlogged or (not logged and curve):  # a standby with no curve and no log is unknown
        own_name = None if pump.name in logged else pump.name
        yield Machine(
            name=own_name, given=pump, curve=curve, duty=unlogged, installed=pump.duty + pump.standby - len(logged)
        )


def machines_of(station: Station, aligned: AlignedLogs | None) -> tuple[Machine, ...]:
    spec = station.spec
    entries = spec.pumps or [Pump()]
    logged = [name for name in aligned.pumps if name] if aligned else []
    names = list(dict.fromkeys([*logged, *(test.pump for test in spec.pump_tests)]))
    owners = {name: pump_named(spec, name) if spec.pumps else entries[0] for name in names}
    return tuple(
        machine
        for pump, curve in zip(entries, station.curves or [None], strict=True)
        for machine in _machines_of_entry(pump, curve, [name for name in names if owners[name] is pump])
    )


def _logged_control(station: Station, aligned: AlignedLogs, pump: Pump) -> str | None:
    """As the pump's logs state it; or `drive`, where its logged speed varies."""
    names = [name for name in aligned.pumps if pump_named(station.spec, name) == pump or name is None]
    stated = {log.source.control for log in station.logs if log.pump in names} - {None}
    if len(stated) == 1:
        return stated.pop()
    speeds = pd.concat([pd.Series(dtype=float), *(aligned.pumps[name].query("on == 1")["speed"] for name in names)])
    return "drive" if speeds.quantile(0.9) - speeds.quantile(0.1) > _VARYING_SPEED else None


def with_logged_controls(station: Station, aligned: AlignedLogs | None) -> Station:
    """The station with each pump's control filled in from its logs, where its entry gives none."""
    if aligned is None:
        return station
    pumps = [
        pump.model_copy(update={"control": pump.control or _logged_control(station, aligned, pump)})
        for pump in station.spec.pumps or [Pump()]
    ]
    return station.varied(pumps=pumps)
