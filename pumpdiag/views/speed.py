"""Drives: the field comparison, the scenarios, the thesis's checklist, and the network's speeds."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from pumpdiag.diagnosis.results import Diagnosis
from pumpdiag.equations.curves import PumpCurve
from pumpdiag.language import _, money, number
from pumpdiag.studies.drives.drive_trial import BANDS_PCT, DriveTrial
from pumpdiag.studies.drives.speed_control import (
    FLAT_RISE_PCT,
    HIGH_STATIC_PCT,
    LEAST_FLOW_PCT,
    LEAST_GAIN,
    SMALL_MOTOR_CV,
    SpeedControl,
)
from pumpdiag.studies.network.energy import Drive
from pumpdiag.views.chart import BLACK, BLUE, COLOURS, GREEN, GREY, RED, Chart, Series
from pumpdiag.views.labels import measure_name, title, word
from pumpdiag.views.page import Page
from pumpdiag.views.records import day_steps

_MOST_STEPS_LISTED, _MOST_CLOUDS = 48, 4
_CHEAPER_WORKS = ("open_valve", "impeller_trim", "level_rule", "capacitors")


def cloud_chart(name: str | None, readings: pd.DataFrame, curve: PumpCurve) -> Chart:
    """Readings over the family of speed curves. Dashed parabolas join similar, equally efficient points."""
    flows, speeds = np.linspace(0, 1.05 * curve.flows[-1], 40), np.linspace(0.3, 1, 20)
    series = [
        Series("line", 1000 * s * flows, curve.head(s * flows, s), colour=GREY, note=number(s, ".0%"))
        for s in (0.5, 0.6, 0.7, 0.8, 0.9, 1)
    ]
    series[-1] = replace(series[-1], label=_("Curves by speed, from the readings"))
    for at, flow in enumerate(np.linspace(curve.flows[0], curve.flows[-1], 5) if curve.rated_efficiency else ()):
        label = "" if at else _("Equal efficiency")
        series.append(
            Series(
                "dashed",
                1000 * speeds[:-1] * flow,
                curve.head(speeds[:-1] * flow, speeds[:-1]),
                label,
                GREEN,
                note=f"η {number(curve.efficiency(flow), '.0%')}",
            )
        )
    series.append(Series("points", 1000 * readings["flow_m3_s"], readings["head_m"], _("Readings")))
    heading = _(
        "{name} works between {low:,.0f} and {high:,.0f} m",
        name=name or _("The pump"),
        low=readings["head_m"].min(),
        high=readings["head_m"].max(),
    )
    return Chart(heading, title("flow_l_s"), title("head_m"), series, xlim=(0, 1150 * curve.flows[-1]), ylim=(0, None))


def cloud_charts(result: Diagnosis) -> dict[str | None, Chart]:
    """By pump."""
    clouds = result.field.clouds if result.field else {}
    return {name: cloud_chart(name, readings, curve) for name, (readings, curve) in clouds.items() if curve}


def flow_chart(result: Diagnosis) -> Chart | None:
    flows = np.array(result.field.demand_by_hour if result.field else (), float)
    if not len(flows) or np.isnan(flows).any():
        return None
    heading = _("The flow pumped peaks at {ratio:.2f} times its mean", ratio=flows.max())
    return Chart(
        heading, _("Hour of the day"), _("Flow over its mean"), [day_steps(flows)], xlim=(0, 24), ylim=(0, None)
    )


def _field(result: Diagnosis, found: DriveTrial, page: Page) -> None:
    page.heading(_("In the field")).table(
        found.modes,
        "control",
        "logged_hours",
        "energy_kwh_day",
        "volume_m3_day",
        "specific_energy_kwh_m3",
        "valve_kwh_day",
    )
    if found.saving_pct is not None:
        page.text(
            _(
                "Over the same hours of the day, the drive used {total:.0f} % less energy than the valve, "
                "and {each:.0f} % less for each m³.",
                total=found.saving_pct,
                each=found.saving_per_m3_pct,
            )
        )
    bands = [_("{low} to {high} %", low=low, high=high) for low, high in pairwise(BANDS_PCT)]
    page.grid(
        [_("Time at each efficiency (%)"), *bands],
        ([word(mode.control), *map(number, mode.band_hours_pct)] for mode in found.modes if mode.band_hours_pct),
    )
    for chart in (*list(cloud_charts(result).values())[:_MOST_CLOUDS], flow_chart(result)):
        page.chart(chart)


def _state_of_the_contract(result: Diagnosis) -> str:
    contract = next((each for each in result.measures if each.id == "contract"), None)
    if contract:
        return _("Change it first: {amount} a year.", amount=money(contract.saving_money_year, result.currency))
    return _("yes") if result.billing and result.billing.modality != "mean" else _("Not checked: no tariff.")


def _weighs(good: bool | None) -> str:
    if good is None:
        return number(None)
    return _("for a drive") if good else _("against")


def _checklist(result: Diagnosis, s: SpeedControl) -> list[tuple[str, str, str]]:
    """The criteria of Rodrigues (2007), chapter 6, in its order."""
    cheap = [measure_name(each.id) for each in result.measures if each.id in _CHEAPER_WORKS]
    least = result.survey.spec.drive.min_speed_pct
    return [
        (_("Is the contract right?"), _state_of_the_contract(result), _weighs(None)),
        (
            _("Are there cheaper works?"),
            "".join(f"{name}. " for name in cheap)
            + _("The best fixed speed is: {name}.", name=word(s.best_fixed).lower()),
            _weighs(s.gain_pct >= 100 * LEAST_GAIN),
        ),
        (
            _("Is the pump curve flat?"),
            _("Head rises {rise:.0f} % to shut-off.", rise=s.curve_rise_pct)
            + (_(" (assumed)") if s.curve_assumed else ""),
            _weighs(s.curve_rise_pct >= FLAT_RISE_PCT),
        ),
        (
            _("Is the head mostly static?"),
            _("{share:.0f} % of it is.", share=s.static_share_pct)
            if s.static_share_pct is not None
            else _("Not known."),
            _weighs(None if s.static_share_pct is None else s.static_share_pct < HIGH_STATIC_PCT),
        ),
        (
            _("Is the motor under 10 cv?"),
            _("It is of {cv:,.0f} cv.", cv=s.motor_cv),
            _weighs(None if s.motor_cv is None else s.motor_cv >= SMALL_MOTOR_CV),
        ),
        (
            _("Are the least speed and flow safe?"),
            _(
                "{speed:.0f} % of rated speed, and {flow:.0f} % of the best-efficiency flow.",
                speed=s.least_speed_pct,
                flow=s.least_flow_pct,
            ),
            _weighs(s.least_speed_pct >= least and s.least_flow_pct >= LEAST_FLOW_PCT),
        ),
        (
            _("Soft starter or drive?"),
            _("A drive.") if s.verdict == "drive" else _("A soft starter gives gentle starts for less."),
            _weighs(None),
        ),
    ]


def _verdict(s: SpeedControl) -> str:
    if s.verdict == "drive":
        return _("A drive may pay here.") if s.curve_assumed else _("A drive pays here.")
    return _("A drive was not the cure that this station needed.") if s.has_drive else _("No drive.")


def speed_control(result: Diagnosis) -> Page:
    page, s = Page(result.currency), result.speed_control
    if s:
        values = {"gain": abs(s.gain_pct), "name": word(s.best_fixed).lower()}
        page.text(
            _verdict(s),
            _("It uses {gain:.0f} % less energy than the best fixed speed ({name}).", **values)
            if s.gain_pct > 0
            else _("It uses {gain:.0f} % more energy than the best fixed speed ({name}).", **values),
            _("On an assumed pump curve.") if s.curve_assumed else None,
        )
        if s.verdict == "drive" or s.has_drive or not s.curve_assumed:
            page.table(
                [each for each in s.scenarios if each.specific_energy_kwh_m3],
                "scenario",
                "name",
                "specific_energy_kwh_m3",
                "saving_pct",
                "feasible",
                "remark",
            )
            page.text(_("Right-sized and catalogue pumps are given a typical curve (assumed)."), kind="note")
            page.heading(_("Checklist")).grid(
                (_("Question"), _("At this station"), _("Weighs")), _checklist(result, s), (0, 1, 2)
            )
    if result.field:
        _field(result, result.field, page)
    return page.marked(result.inputs["marked"], "lift", "logs", "pumps") if page.blocks else page


def speeds_chart(drive: Drive, heading: str) -> Chart:
    series = [day_steps(drive.current.speeds_pct, word("current"), BLUE)] if drive.current else []
    for at, (pump, speeds) in enumerate(drive.optimal.speeds_by_pump_pct.items() if drive.optimal else ()):
        several = len(drive.columns) > 1
        series.append(day_steps(speeds, word("optimal") + f": {pump}" * several, COLOURS[1 + at % 8]))
    return Chart(heading, _("Hour of the day"), title("speed_pct"), series, xlim=(0, 24), ylim=(0, 105))


def timetable_chart(result: Diagnosis) -> Chart | None:
    """Each pump's hours, stacked."""
    best = result.drive.on_off if result.drive else None
    if best is None:
        return None
    series, base = [], np.zeros(24)
    for at, (pump, speeds) in enumerate(best.speeds_by_pump_pct.items()):
        on = (np.array(speeds) > 0).astype(float)
        series.append(Series("bars", np.arange(24) + 0.5, on, pump, COLOURS[at % len(COLOURS)], base))
        base = base + on
    heading = _("The best timetable runs the pumps for {hours:.0f} hours in all", hours=base.sum())
    return Chart(heading, _("Hour of the day"), _("Pumps running"), series, xlim=(0, 24), ylim=(0, None))


def best_speeds_chart(result: Diagnosis) -> Chart | None:
    drive = result.drive
    if drive is None or drive.optimal is None:
        return None
    if drive.on_off and drive.inp == drive.on_off_inp:
        return timetable_chart(result)
    if drive.current is None or not drive.current.energy_kwh_day:
        return speeds_chart(drive, _("The best speeds take {kwh:,.0f} kWh a day", kwh=drive.optimal.energy_kwh_day))
    change = drive.optimal.energy_kwh_day / drive.current.energy_kwh_day - 1
    return speeds_chart(drive, _("The best speeds change the energy by {change:+.0%}", change=change))


def pressures_chart(result: Diagnosis) -> Chart | None:
    drive = result.drive
    shown = (drive.optimal or drive.current) if drive else None
    if drive is None or shown is None:
        return None
    series = []
    for colour, node in zip(COLOURS, shown.pressures, strict=False):
        series.append(Series("line", shown.pressures.index, shown.pressures[node], _("Node {name}", name=node), colour))
        series += (
            [Series("dashed", drive.current.pressures.index, drive.current.pressures[node], colour=colour)]
            if drive.current and node in drive.current.pressures
            else []
        )
    heading = _(
        "The lowest limited pressure is {head:,.1f} m. Dashed: as modelled, or throttled to the same pressures",
        head=shown.min_pressure_m,
    )
    return Chart(heading, _("Hours"), _("Pressure, or a tank's level (m)"), series) if series else None


def extrapolation_chart(result: Diagnosis) -> Chart | None:
    drive = result.drive
    shown = (drive.optimal or drive.current) if drive else None
    if drive is None or shown is None or not shown.extrapolated_hours or drive.efficiency_points is None:
        return None
    (flows, values), curve = drive.efficiency_points, drive.curve
    steps = shown.steps[shown.steps["pump"] == next(iter(shown.speeds_by_pump_pct))]
    similar = 100 * steps["flow_l_s"] / steps["speed_pct"]
    grid = np.linspace(0, max(similar.max() / 1000, flows[-1]) * 1.05, 80)
    series = [
        Series("line", 1000 * grid, 100 * curve.efficiency(grid), _("Fitted, and used here"), BLUE),
        Series("dashed", 1000 * grid, 100 * np.interp(grid, flows, values), _("As EPANET reads it"), BLACK),
        Series("marked", 1000 * flows, 100 * values, _("The curve's points"), GREEN),
        Series("points", similar, steps["efficiency_pct"], _("Where the pump works"), RED),
    ]
    heading = _("For {hours:.0f} hours a day the efficiency is extrapolated", hours=shown.extrapolated_hours)
    return Chart(heading, _("Flow brought to rated speed (L/s)"), title("efficiency_pct"), series, ylim=(0, 100))


def _schedules(result: Diagnosis, drive: Drive) -> Page:
    page, rows = Page(result.currency), [vars(each) | {"scenario": name} for name, each in drive.scenarios.items()]
    keys = ("energy_kwh_day", "epanet_kwh_day", "cost_day", "demand_cost_day", "min_pressure_m", "extrapolated_hours")
    if not rows:
        return page
    prices = {
        "model": _("Costs are at the model's own prices."),
        "tariff": _("The cost of energy is a working day's."),
        None: _("With no prices, the speeds of least energy were sought."),
    }
    page.heading(_("Ways to run it")).table(rows, "scenario", *keys).text(
        prices[drive.prices_from],
        _(
            "The search took {days:,.0f} simulated days, and its schedule was checked by one last run.",
            days=drive.simulated_days,
        ),
        _("With tanks, a still cheaper schedule may exist.") if drive.has_tanks else None,
        kind="note",
    )
    page.chart(best_speeds_chart(result)).chart(timetable_chart(result) if drive.inp != drive.on_off_inp else None)
    return page.chart(pressures_chart(result)).chart(extrapolation_chart(result))


def network(result: Diagnosis) -> Page:
    page, energy, drive = Page(result.currency), result.network, result.drive
    if energy is None:
        return _schedules(result, drive) if drive else page
    page.text(
        _(
            "As it stands, and by EPANET's own efficiency, the model's pumps use {kwh:,.1f} kWh a day.",
            kwh=energy.energy_kwh_day,
        )
    )
    pumps = [vars(each) | {"pump": each.id} for each in energy.pumps]
    page.table(pumps, "pump", "energy_kwh_day", "hours_day", "volume_m3_day")
    page.extend(_schedules(result, drive) if drive else Page())
    steps = drive.current.steps if drive and drive.current else energy.steps
    if len(steps):
        page.heading(_("The model, step by step"))
    page.table(
        steps.head(_MOST_STEPS_LISTED).to_dict("records"),
        "pump",
        "time_h",
        "hours",
        "flow_l_s",
        "head_m",
        "speed_pct",
        "efficiency_pct",
        "power_kw",
        "cost",
    )
    page.text(_("The workbook has every step.") if len(steps) > _MOST_STEPS_LISTED else None, kind="note")
    return page.marked(result.inputs["marked"], "network", "tariff")
