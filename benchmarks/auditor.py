"""The true worth of a plan, from EPANET and a bill worked by hand; and the best plan for one who knows the truth."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np
from planted import BLIND_PEAK_SHARE, SIZES_MM, WEEKDAYS, Curve, Plant, Planted, motor_kw, run, tariff
from works import Works, after, needed_head, true_prices, with_hourly_speeds

from pumpdiag.inputs.epanet.model import Steps

YEARS, DISCOUNT, BUSIEST_DAY = 15, 0.08, 1.2
LEAST_VELOCITY_M_S = 0.6  # of treated water, as the plan must keep it
_ASSIST_DAYS, _ASSIST_LEVELS = 21, (0.15, 0.3)  # of a run; and of the tank, where the assist starts and stops
_ASSIST_DEMANDS = {0.88: 1, 1: 1, 1.12: 1, BUSIEST_DAY: 0}  # over the mean, with their weights
MOST_HOURS_BESIDE_AN_ASSIST = 22  # in which the other pumps must serve the mean day, as in the plan
_REPEAT_YEARS = {"overhaul": 8, "main_cleaning": 5}
_ANNUITY = (1 - (1 + DISCOUNT) ** -YEARS) / DISCOUNT


@dataclass(frozen=True)
class Year:
    kwh: float
    peak_kwh: float
    kw: float
    kw_of_one: float  # the most that any pump draws
    flow_m3_s: float  # while pumping


def _runs(plant: Plant) -> Iterator[tuple[Steps, float]]:
    """Each run, with its weight in the year. Pumps that take turns get one each.

    An assist works only on busy days, and the tank takes days to fall to it. So its runs are longer, and have a spread
    of demands. The busiest days have no weight, but they set the demand that is billed.
    """
    days, weights = (_ASSIST_DAYS, _ASSIST_DEMANDS) if plant.assist_m3 else (7, {1: 1})
    for pump, (share, weight) in product(plant.pumps, weights.items()):
        yield run(replace(plant, daily_m3=share * plant.daily_m3), pump, days), weight


def year_of(plant: Plant) -> Year:
    """The runs' energy for each m³, times the year's demand."""
    totals, kw, kw_of_one = np.zeros(4), 0.0, 0.0
    for steps, weight in _runs(plant):
        hours, power, flow = np.diff(steps.time_s) / 3600, steps.kw[:-1].sum(axis=1), steps.flow_m3_s[:-1].sum(axis=1)
        is_peak_hour = steps.time_s[:-1] / 3600 % 24 // 3 == 6
        in_peak = WEEKDAYS * (BLIND_PEAK_SHARE if plant.reserve_share is None else is_peak_hour)
        totals += weight * np.array([power, power * in_peak, 3600 * flow, flow > 0]) @ hours
        kw, kw_of_one = max(kw, power.max()), max(kw_of_one, steps.kw[:-1].max())
    kwh, peak_kwh, volume, running = totals
    scale, flow = 365 * plant.daily_m3 / max(volume, 1e-9), volume / 3600 / max(running, 1e-9)
    return Year(kwh=scale * kwh, peak_kwh=scale * peak_kwh, kw=kw, kw_of_one=kw_of_one, flow_m3_s=flow)


def _with_every_pump(plant: Plant, pump: Curve) -> float:
    """The flow while the assist runs too."""
    return run(replace(plant, duty=plant.duty + 1, assist_m3=None), pump, 2).flow_m3_s.sum(axis=1).max()


def shortfall(plant: Plant) -> float:
    """What a run of busiest days lacks, as a share: of the flow, of the time with water stored, or of the head."""
    busy, worst = replace(plant, daily_m3=BUSIEST_DAY * plant.daily_m3), 0.0
    busy = with_hourly_speeds(busy) if plant.hourly_speeds else busy
    for pump in plant.pumps:
        steps = run(busy, pump, _ASSIST_DAYS if plant.assist_m3 else 6)
        flow, hours = steps.flow_m3_s[:-1].sum(axis=1), np.diff(steps.time_s) / 3600
        if plant.tank_m3 is None:
            worst = max(worst, 1 - np.min(steps.head_m[:-1, 0] / needed_head(busy, flow)))
        else:
            drawn = np.array(busy.pattern)[(steps.time_s[:-1] // 3600 % 24).astype(int)] * busy.daily_m3 / 24
            stored = plant.tank_m3 * (1 + plant.start_share) / 2 + np.cumsum((3600 * flow - drawn) * hours)
            most = _with_every_pump(busy, pump) if plant.assist_m3 else flow.max()
            worst = max(
                worst, 1 - most * 86_400 / busy.daily_m3, hours @ (stored < 0.002 * plant.tank_m3) / hours.sum()
            )
    return worst


@dataclass(frozen=True)
class Truth:
    saving_kwh: float
    npv: float


class Auditor:
    def __init__(self, planted: Planted) -> None:
        self.planted, self.prices, self.today = planted, true_prices(planted), year_of(planted.truth)
        self.tariff = tariff(planted.cause, self.today.kw)

    def _bill(self, year: Year, contracted_kw: float | None) -> float:
        if "green" not in self.tariff:
            return self.tariff["mean_price_per_kwh"] * year.kwh
        prices, contract = self.tariff["green"], contracted_kw or self.tariff["contracted_kw"]
        peak_kwh = 0 if self.planted.cause == "oversized_contract" else year.peak_kwh  # as its bills have it
        billed_kw = max(year.kw, contract) + 2 * (year.kw - contract) * (year.kw > 1.05 * contract)
        energy = prices["energy_peak_per_kwh"] * peak_kwh + prices["energy_offpeak_per_kwh"] * (year.kwh - peak_kwh)
        return energy + 12 * prices["demand_per_kw"] * billed_kw

    def _cost(self, id: str) -> float:
        """With its repeats. The last one counts for the years of it that the horizon holds."""
        every = _REPEAT_YEARS.get(id, YEARS)
        shares = (min((YEARS - year) / every, 1) / (1 + DISCOUNT) ** year for year in range(0, YEARS, every))
        return self.prices.get(id, 0) * sum(shares)

    def judge(self, works: Works) -> Truth:
        year = year_of(after(self.planted, works))
        contract = works["contract"].get("contracted_kw", max(year.kw, 30)) if "contract" in works else None
        saved = self._bill(self.today, None) - self._bill(year, contract)
        return Truth(saving_kwh=self.today.kwh - year.kwh, npv=_ANNUITY * saved - sum(map(self._cost, works)))

    def serves(self, works: Works) -> bool:
        """A station that already falls short may only not get worse."""
        return shortfall(after(self.planted, works)) <= shortfall(self.planted.truth) + 0.005

    def _new_sets(self, id: str, before: Works, **more: float) -> Iterator[Works]:
        order = {"flow_l_s": 1, "head_m": 1, "pumps": self.planted.truth.duty} | more
        plant = after(self.planted, before | {id: order})
        for flow in self.today.flow_m3_s * np.array([1, 0.8, 0.68] if plant.tank_m3 else [1.35, 1.55]):
            yield before | {id: order | {"flow_l_s": 1000 * flow, "head_m": needed_head(plant, flow)}}

    def _hydraulic_plans(self) -> Iterator[Works]:
        plant, cures = self.planted.truth, [{}]
        cures += [{"overhaul": {}}] * any(pump.leak for pump in plant.pumps)
        cures += [{"prefer_pump": {"pump": "B1"}}] * (len(plant.pumps) > 1)
        cures += [{"main_cleaning": {}}] * (self.planted.cause == "fouled_main")
        if plant.duty > 1 and plant.tank_m3:
            cures += [cure | {"fewer_pumps": {"pumps_running": plant.duty - 1}} for cure in cures]
        for cure in cures:
            yield from (cure, cure | {"open_valve": {}}, cure | {"motor": {}})
            for share in range(96, 79, -4):
                yield from (cure | {"impeller_trim": {"impeller_pct": share}}, cure | {"drive": {"speed_pct": share}})
            yield from self._new_sets("right_sized_pump", cure)
        yield from self._new_sets("main_lining", {})
        larger = SIZES_MM[plant.diameter_mm < SIZES_MM][:2]
        yield from self._new_sets("pump_set_and_main", {}, diameter_mm=larger[-1])

    def _overloads(self, works: Works) -> bool:
        plant = after(self.planted, works)
        keeps_the_motors = not any("pumps" in settings for settings in works.values())
        most_kw = max(motor_kw(self.planted.described) / plant.motor_efficiency, self.today.kw_of_one)
        return keeps_the_motors and year_of(plant).kw_of_one > most_kw

    def _silts_the_main(self, works: Works) -> bool:
        """A main that is too slow today may only not get slower."""

        def velocity(plant: Plant) -> float:
            return year_of(plant).flow_m3_s / (math.pi * (plant.diameter_mm / 1000) ** 2 / 4)

        today, changed = self.planted.truth, after(self.planted, works)
        return today.tank_m3 is not None and velocity(changed) < 0.995 * min(LEAST_VELOCITY_M_S, velocity(today))

    def _is_safe(self, works: Works) -> bool:
        return self.serves(works) and not self._overloads(works) and not self._silts_the_main(works)

    def _with_an_assist(self, works: Works) -> Works:
        start, stop = (share * self.planted.truth.tank_m3 for share in _ASSIST_LEVELS)
        return works | {"fewer_pumps": works["fewer_pumps"] | {"assist_below_m3": start, "assist_until_m3": stop}}

    def _may_have_an_assist(self, works: Works) -> bool:
        if "fewer_pumps" not in works:
            return False
        plant = after(self.planted, works)
        return plant.daily_m3 < 3600 * MOST_HOURS_BESIDE_AN_ASSIST * year_of(plant).flow_m3_s

    @cached_property
    def best(self) -> tuple[float, Works]:
        """The greatest NPV of any plan that is safe, and that plan."""
        extras: list[Works] = [{"contract": {}}] if "green" in self.tariff else [{}]
        extras += [{"contract": {}, "level_rule": {}}] * (self.planted.cause == "peak_pumping")
        plans = [each | extra for each in self._hydraulic_plans() for extra in extras]
        ranked = sorted(((self.judge(each).npv, each) for each in plans), key=lambda pair: -pair[0])
        best: tuple[float, Works] = (0.0, {})
        for npv, works in ranked:
            if npv <= best[0]:  # an assist only costs, so no later plan can do better
                break
            if self._may_have_an_assist(works) and not self.serves(works):
                assisted = self._with_an_assist(works)
                if (npv := self.judge(assisted).npv) > best[0] and self._is_safe(assisted):
                    best = npv, assisted
            elif self._is_safe(works):
                best = npv, works
        return best
