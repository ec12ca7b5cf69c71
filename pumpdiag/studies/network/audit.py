"""An EPANET run audited over the solver's own steps, as Rodrigues's (2007) program Audita does by the hour."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from epanet_plus import EpanetConstants as EN
from numpy.typing import NDArray

from pumpdiag.equations.billing import DEMAND_MODALITIES, Contract, Usage, bill, price_of_a_kwh
from pumpdiag.equations.curves import Curve, Polyline, PumpCurve, fit_efficiency
from pumpdiag.equations.periods import Window, inside
from pumpdiag.equations.water import Array, Values, hydraulic_kw
from pumpdiag.inputs.epanet.model import HARMLESS_CODES, Model, Steps
from pumpdiag.inputs.schema import Spec
from pumpdiag.inputs.schema.money import Tariff
from pumpdiag.language import N_, _
from pumpdiag.model.tariff import peak_window, rates_of
from pumpdiag.notices import Notices

# EPANET's warning codes. A run with one of the first three, or with an error, is no result.
WARNINGS = {
    1: N_("the equations did not converge, so the run is unbalanced"),
    2: N_("the run is unstable: it converged only with pumps and valves held as they were"),
    3: N_("some consumers are cut off from every source"),
    4: N_("a pump cannot deliver the flow or the head asked of it"),
    5: N_("a valve cannot deliver its flow"),
    6: N_("some consumers have negative pressure"),
}
_LEAST_EPANET_EFFICIENCY = 0.01  # as in its own energy report


def is_fatal(codes: Values) -> Values:
    return ~np.isin(codes, HARMLESS_CODES)


def peak_hours(window: Window) -> NDArray[np.bool_]:
    """For each hour of the clock, whether its middle lies in the peak."""
    return inside(np.arange(24) + 0.5, window)


@dataclass(frozen=True)
class Audit:
    """Arrays are by step and pump."""

    steps: Steps
    hour: NDArray[np.int_]  # of the clock, by step
    kw: Array
    efficiency: Array
    beyond: NDArray[np.bool_]  # past the last point of the efficiency curve
    price: Array
    peak_kw: float  # the highest in peak hours
    demand_cost: float  # for a day
    days: float

    def daily(self, rate: Values) -> Values:
        return self.steps.hours @ rate / self.days

    def by_hour(self, rate: Values) -> Values:
        return np.bincount(self.hour, self.steps.hours * rate, 24) / self.days

    @property
    def cost(self) -> Values:
        """By step, for each hour of it."""
        return (self.kw * self.price).sum(axis=1)


@dataclass(frozen=True)
class PowerLaw:
    """EPANET's head curve through three points: H = shut-off head − drop × (Q / flow)^power."""

    shutoff_m: float
    drop_m: float
    flow_m3_s: float
    power: float

    def __call__(self, flow_m3_s: Values) -> Values:
        return self.shutoff_m - self.drop_m * (flow_m3_s / self.flow_m3_s) ** self.power


def _epanet_head(flows: Values, heads: Values) -> Curve:
    """A head curve as EPANET reads it: a power law through one point or three from zero flow, or else lines."""
    if len(flows) == 1:
        flows, heads = np.array([0, 1, 2]) * flows[0], np.array([4 / 3, 1, 0]) * heads[0]
    if len(flows) != 3 or flows[0]:
        return Polyline(flows, heads)
    power = np.log((heads[0] - heads[2]) / (heads[0] - heads[1])) / np.log(flows[2] / flows[1])
    return PowerLaw(shutoff_m=heads[0], drop_m=heads[0] - heads[1], flow_m3_s=flows[1], power=power)


def _contract_of(tariff: Tariff) -> Contract:
    return Contract(
        kw=tariff.contracted_offpeak_kw or tariff.contracted_kw,
        peak_kw=tariff.contracted_kw if tariff.contracted_peak_kw is None else tariff.contracted_peak_kw,
    )


class Auditor:
    """`method` is one of `efficiency_at_speed`; or `epanet` for its own figure; or `at_flow`, as EPANET 2.0 had it."""

    def __init__(self, model: Model, spec: Spec, method: str | None = None) -> None:
        self.model, self.spec, self.method = model, spec, method or spec.drive.method
        self.notices = Notices()
        self.points = [model.curve(pump, EN.EN_PUMP_ECURVE) for pump in model.pumps]
        self.curves = [self._curve(pump, points) for pump, points in zip(model.pumps, self.points, strict=True)]
        if any(points is None for points in self.points):
            usual = model.api.getoption(EN.EN_GLOBALEFFIC)
            self.notices.assume(
                "network.file", _("A modelled pump with no efficiency curve is {value:g} % efficient.", value=usual)
            )
        rates = self.notices.take(rates_of(spec.tariff))
        self.rates = rates.get(spec.tariff.modality or "") or next(iter(rates.values()), None)
        self.peak = self.notices.take(peak_window(spec.tariff)) if self.rates else None
        self.prices = [model.prices(pump) for pump in model.pumps]
        own = any(prices.any() for prices in self.prices)
        self.prices_from = "tariff" if self.rates or spec.tariff.mean_price_per_kwh else "model" if own else None
        self.notices.add(self._doubts())
        self.contract = _contract_of(spec.tariff)
        self.in_the_peak = peak_hours(self.peak) if self.peak else np.zeros(24, bool)

    def columns_of(self, pumps: list[str]) -> list[int]:
        """The places of these pumps in the arrays of an audit."""
        return [list(self.model.pumps).index(pump) for pump in pumps]

    def _doubts(self) -> Notices:
        notices = Notices()
        if self.model.had_fractions:
            message = _(
                "The model's efficiency is at most 1, so it was read as a fraction. EPANET wants a percentage, "
                "such as 78. Correct it in the model."
            )
            notices.warn("efficiency_as_fraction", message)
        if self.prices_from == "model" and self.model.api.getoption(EN.EN_DEMANDCHARGE):
            message = _("The model's demand charge is left out of its costs. Give a tariff to have demand priced.")
            notices.warn("demand_charge_left_out", message)
        return notices

    def demand_cost(self, offpeak_kw: Values, peak_kw: Values) -> Values:
        """A day's part of what the tariff charges for these highest demands."""
        if self.rates is None or self.rates.modality not in DEMAND_MODALITIES:
            return 0 * offpeak_kw
        offpeak_kw, peak_kw = (np.multiply.outer(kw, np.ones(12)) for kw in (offpeak_kw, peak_kw))
        usage = Usage(0.0, offpeak_kw=offpeak_kw, peak_kw=peak_kw, month=np.arange(1, 13))
        lines = bill(usage, self.rates, self.contract)
        charges = [each for name, each in lines.items() if name.startswith(("demand", "unused", "overrun"))]
        return np.sum(charges, axis=(0, -1)) / 365

    def _curve(self, pump: str, points: tuple[Array, Array] | None) -> PumpCurve:
        heads = self.model.curve(pump, EN.EN_PUMP_HCURVE)
        if points is None or not (points[0] > 0).any():
            efficiency: Curve = np.poly1d([self.model.api.getoption(EN.EN_GLOBALEFFIC) / 100])
        else:
            efficiency = fit_efficiency(*points, join=Polyline) if len(points[0]) > 1 else np.poly1d(points[1])
        return PumpCurve(
            rated_head=_epanet_head(*heads) if heads else np.poly1d([np.nan]),
            flows=(0.0, 1.0),
            rated_efficiency=efficiency,
        )

    def price(self, time_s: Values) -> Values:
        """Of a working day's kWh at each time of the run, by pump or for all. With no price, every kWh counts as 1."""
        if self.prices_from == "model":
            period = self.model.pattern_period(time_s)
            return np.array([prices[period % len(prices)] for prices in self.prices]).T
        price = np.full(len(time_s), self.spec.tariff.mean_price_per_kwh or 1.0)
        if self.rates and self.peak:
            price = np.where(inside((time_s + self.model.clock_s) / 3600, self.peak), *self._peak_and_offpeak_prices)
        return price[:, None]

    @cached_property
    def _peak_and_offpeak_prices(self) -> list[float]:
        return [price_of_a_kwh(self.rates, in_the_peak=each) for each in (True, False) if self.rates]

    def audit(self, steps: Steps) -> Audit:
        clock_h = (steps.time_s + self.model.clock_s) / 3600 % 24
        weight_n_m3 = self.spec.specific_weight_n_m3 * self.model.specific_gravity
        water = hydraulic_kw(steps.flow_m3_s, np.abs(steps.head_m), weight_n_m3)
        efficiency, beyond = np.ones(water.shape), np.zeros(water.shape, bool)
        for at, (curve, points) in enumerate(zip(self.curves, self.points, strict=True)):
            flow, speed = steps.flow_m3_s[:, at], np.where(steps.speed[:, at] > 0, steps.speed[:, at], 1)
            efficiency[:, at] = curve.efficiency(flow, speed, self.method)
            if points is not None and len(points[0]) > 1:
                beyond[:, at] = flow / speed > points[0][-1]
                if self.method == "at_flow":
                    efficiency[:, at] = np.maximum(np.interp(flow, *points), _LEAST_EPANET_EFFICIENCY)
        if self.method == "epanet":
            efficiency = np.where(steps.kw > 0, water / np.maximum(steps.kw, 1e-12), 1)
        kw = steps.kw if self.method == "epanet" else water / efficiency
        hour, total_kw = clock_h.astype(int), kw.sum(axis=1) * (steps.hours > 0)
        is_peak = self.in_the_peak[hour]
        offpeak_kw, peak_kw = (float(total_kw.max(where=each, initial=0)) for each in (~is_peak, is_peak))
        # A model's own prices go by the start of a step, as in EPANET. A tariff's go by its middle.
        priced_at_s = steps.time_s if self.prices_from == "model" else steps.time_s + 1800 * steps.hours
        return Audit(
            steps=steps,
            hour=hour,
            peak_kw=peak_kw,
            demand_cost=float(self.demand_cost(offpeak_kw, peak_kw)),
            kw=kw,
            efficiency=efficiency,
            beyond=beyond,
            price=self.price(priced_at_s),
            days=self.model.days,
        )


def report_warnings(model: Model, steps: Steps, file: str) -> Notices:
    """EPANET's warnings, in plain words."""
    notices = Notices()
    for code in np.unique(steps.codes[steps.codes > 0]):
        times = (steps.time_s[steps.codes == code] + model.clock_s).astype(int)
        what = (
            _(WARNINGS[code])
            if code in WARNINGS
            else _("EPANET could not solve the network (its error {code})", code=str(code))
        )
        first = f"{times[0] // 3600 % 24:02}:{times[0] // 60 % 60:02}"
        message = _("{file}: {what}, first at {time}.", file=file, what=what, time=first)
        if is_fatal(code):
            hint = _("Such a run gives no energy. Look for tanks that fill or empty with no control on their pumps.")
            notices.warn("network_unstable", f"{message} {hint}")
        else:
            notices.warn("network_warning", message)
    return notices
