"""How the station runs, in one form whatever record it came from."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from pumpdiag.equations.statistics import weighted_mean
from pumpdiag.equations.water import Values, ratio
from pumpdiag.inputs.station import Station
from pumpdiag.notices import Estimate

POINT_COLUMNS = ["volume_m3", "energy_kwh", "head_m", "hours"]
_MONTH_DAYS, _MONTH_SPREAD_DAYS = 30.4, 2.5  # periods whose mean length is within this are calendar months


@dataclass(frozen=True)
class Reading:
    """NaN where it was not measured."""

    flow_m3_s: float
    head_m: float
    power_kw: float
    estimates: tuple[Estimate, ...] = ()


@dataclass(frozen=True)
class PumpingRecord:
    """Totals are of the period, and None where unknown. One reading with no hours has no period."""

    source: str  # monthly, logs, yearly, duty or curves
    points: pd.DataFrame  # `POINT_COLUMNS` where they are known together: months, bands of flow, or one row
    period_days: float | None
    volume_m3: float | None
    energy_kwh: float | None
    hours: float | None
    per_year: float | None  # what turns the period into a year
    estimated: frozenset[str] = frozenset()  # of flow, head and energy
    estimates: tuple[Estimate, ...] = ()  # for those of them that come from other readings
    periods: pd.DataFrame = field(default_factory=pd.DataFrame)  # months or days, with `days` too
    idle_kwh: float = 0.0
    standby_kwh: float = 0.0  # drawn while the pumps are stopped
    valve_m: float | None = None
    pump_share: float | None = None  # of a shared meter
    sets_running: float | None = None  # where a log shows it
    rated_kw: float | None = None  # of those sets
    busiest_day_kwh: float | None = None
    most_kw: float | None = None
    gauged: Reading | None = None  # a flow and a head measured together, in this record or in another

    @property
    def guessed(self) -> frozenset[str]:
        """The estimated quantities that no reading stands behind."""
        return self.estimated - {each.quantity for each in self.estimates if not each.is_from_the_curve}

    @property
    def is_flow_from_the_curve(self) -> bool:
        return self.source == "curves" or any(each.is_from_the_curve for each in self.estimates)

    def _per(self, amount: str, base: str) -> float:
        amounts, bases = self.points[amount].to_numpy(float), self.points[base].to_numpy(float)
        both = ~np.isnan(amounts + bases)
        return float(ratio(amounts[both].sum(), bases[both].sum()))

    @cached_property
    def flow_m3_s(self) -> float:
        """While running. This and the other means are NaN where unknown."""
        return self._per("volume_m3", "hours") / 3600

    @property
    def power_kw(self) -> float:
        return self._per("energy_kwh", "hours")

    @property
    def specific_energy(self) -> float:
        return self._per("energy_kwh", "volume_m3")

    @cached_property
    def head_m(self) -> float:
        return weighted_mean(self.points["head_m"], self.points["volume_m3"])

    @property
    def flows_m3_s(self) -> pd.Series:
        return (ratio(self.points["volume_m3"], self.points["hours"]) / 3600).fillna(self.flow_m3_s)

    def a_year(self, amount: float | None) -> float | None:
        return None if amount is None or self.per_year is None else amount * self.per_year

    @property
    def year_kwh(self) -> float | None:
        """What a measure can work on. A month with no volume is left out of the efficiency, and so of this."""
        if not self.energy_kwh:
            return self.a_year(self.energy_kwh)
        idle_kwh = self.idle_kwh if self.source == "monthly" else 0
        return self.a_year(self.energy_kwh - self.standby_kwh - idle_kwh)


def pump_energy(station: Station) -> pd.Series:
    """The pumps' part of each month's metered energy."""
    months, source = station.monthly, station.spec.monthly
    assert months is not None
    meter = months["energy_kwh"]
    if months["pump_energy_kwh"].notna().any():
        return months["pump_energy_kwh"]
    if source and source.other_loads_kw:
        return (meter - source.other_loads_kw * 24 * months["days"]).clip(lower=0)
    return meter * (source.pump_share_pct / 100 if source and source.pump_share_pct else 1)


def times_a_year(days: pd.Series) -> float:
    """What turns the sum of these periods into a year's."""
    return float(periods_to_a_year(len(days), days.sum()))


def periods_to_a_year(count: Values, days: Values) -> Values:
    """For so many periods, of so many days in all. Twelve calendar months are a year, leap or not."""
    return np.where(np.abs(days / count - _MONTH_DAYS) < _MONTH_SPREAD_DAYS, 12 / count, 365 / days)


def whole_periods_to_a_year(count: Values, days: Values, billed_kwh: Values, whole_kwh: Values) -> Values:
    """A month that lacks its volume still tells of the year's energy. `count` and `days` are of the billed months."""
    return periods_to_a_year(count, days) * np.where(whole_kwh > 0, ratio(billed_kwh, whole_kwh), 1)
