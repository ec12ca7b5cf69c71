"""The fit: planted truths are recovered, at every level of data. Truths are worked out in hand_station.py."""

import hand_station as hand
import numpy as np
import pytest
from pytest import approx
from samples import LOG, MONTHLY, codes, log_text, monthly_text, named
from snapshot import EXAMPLES

import pumpdiag
from pumpdiag.model.demand import TYPICAL_PATTERN

DESCRIBED = hand.LIFT + hand.MAIN + hand.pump() + hand.GOOD_METERS
ON = (np.arange(24 * 20) % 24 < 15).astype(float)
DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


def test_one_reading_gives_a_model_that_repeats_it_and_says_what_it_assumes(fitted):
    model = fitted(hand.reading(100, 60, 100))
    year = model.simulate()
    assert (year.volume_m3, year.energy_kwh, year.hours, year.demand_kw) == approx((1.8e6, 5e5, 5000, 100), rel=0.002)
    assert [part for part, source in model.sources.items() if source != "assumed"] == [
        "pump_efficiency",
        "demand_volume",
    ]
    assert (year.cost, year.unserved_m3) == (None, 0)


@pytest.mark.parametrize(
    ("body", "files"),
    [
        ("[yearly]\nvolume_m3 = 1.8e6\nenergy_kwh = 5e5\n", {}),
        ("[yearly]\nvolume_m3 = 1.8e6\nenergy_kwh = 5e5\nhead_m = 60\n", {}),
        ("[duty]\nflow_l_s = 100\npower_kw = 100\nhours_per_year = 5000\n", {}),
        (MONTHLY, {"monthly_csv": monthly_text(volume_m3=1.8e6 * DAYS / 365, energy_kwh=5e5 * DAYS / 365)}),
        (LOG, {"log_csv": log_text(step="D", volume_m3=np.full(40, 1.8e6 / 365), energy_kwh=np.full(40, 5e5 / 365))}),
    ],
)
def test_any_record_of_volume_and_energy_is_repeated(fitted, body, files):
    year = fitted(body, **files).simulate()
    assert (year.volume_m3, year.energy_kwh) == approx((1.8e6, 5e5), rel=0.005)


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_simulated_year_is_the_recorded_one(shipped, name):
    result = shipped(name)
    assert (result.fit is None) == (name in ("ea-05", "ea-08"))  # their inputs contradict each other
    if result.fit and result.assessment.energy_kwh_year:
        assert result.fit.energy_kwh_year == approx(result.assessment.energy_kwh_year, rel=0.02)
        assert result.fit.unserved_m3_year == 0


@pytest.mark.parametrize(
    ("body", "message"), [("", "needs a flow or a volume"), (hand.reading(100, 60, 50), "117.7 % is not credible")]
)
def test_no_model_is_made_of_nothing_or_of_what_cannot_be_true(fitted, body, message):
    with pytest.raises(pumpdiag.InputError, match=message):
        fitted(body)


def test_planted_wear_fouling_and_meter_error_are_recovered(fitted):
    worn = fitted(DESCRIBED + hand.reading(*hand.point(leak=25)))
    assert worn.pumps[0].head(0.085, 1) == approx(hand.head(85 + 25), rel=0.01)
    assert (worn.pumps[0].as_new().head(0.085, 1), worn.system.friction_factor) == approx((hand.head(85), 1), rel=0.02)
    fouled = fitted(DESCRIBED + hand.reading(*hand.point(fouling=2.5)))
    assert (fouled.pumps[0].wear.leak, fouled.system.friction_factor) == (0, approx(2.5, rel=0.03))
    misread = fitted(DESCRIBED + hand.reading(80, 60, hand.power(100)))
    assert (misread.flow_meter_factor, misread.simulate().volume_m3) == approx((0.8, 1.8e6), rel=0.02)


def test_scatter_between_two_records_of_one_duty_does_not_bend_the_system(fitted):
    """The reading has 2 % less flow than the log, at 1 % more head. Only a falling system curve joins the two."""
    flow, head, power = hand.point(fouling=2.2)
    log = log_text(**hand.logged((flow, head, power), ON))
    model = fitted(DESCRIBED + hand.reading(0.98 * flow, 1.01 * head, power, "") + LOG, log_csv=log)
    assert model.system.head(0) == approx(40, abs=0.3)


def test_wear_and_fouling_together(diagnosed):
    result = diagnosed(DESCRIBED + hand.reading(*hand.point(leak=20, fouling=4)))
    assert {"worn_pump", "fouled_main"} <= set(named(result))
    assert named(result).get("flow_meter", "possible") == "possible"  # with less fouling, a low meter looks the same


def test_a_tanks_level_checks_the_meter_with_no_curve_and_no_pipes(diagnosed):
    rng = np.random.default_rng(3)
    on = np.repeat(rng.random(24 * 6) < 0.6, 12).astype(float)
    drawn = 216 * np.resize(np.repeat(TYPICAL_PATTERN, 4), len(on))
    level = 50 + np.r_[0, np.cumsum((360 * on - drawn) / 4)[:-1]] / 500 + rng.normal(0, 0.003, len(on))
    log = log_text(step="15min", **hand.logged((82, 60, hand.power(100)), on), tank_level_m=level)
    result = diagnosed("[reservoir]\nuseful_volume_m3 = 50000\narea_m2 = 500\n" + LOG, log_csv=log)
    assert (result.fit.flow_meter_factor, named(result)) == (approx(0.82, abs=0.02), {"flow_meter": "shown"})


def test_a_log_of_one_meter_shows_how_many_pumps_ran(diagnosed):
    two = np.arange(len(ON)) % 24 < 5
    points = np.where(two[:, None], hand.point(count=2), hand.point())
    body = hand.LIFT + hand.MAIN + hand.pump('duty = 2\ncontrol = "fixed"') + hand.GOOD_METERS + LOG
    result = diagnosed(body, log_csv=log_text(**hand.logged(points, ON)))
    assert "worn_pump" not in named(result)
    assert {each.counts: each.share for each in result.fit.fitted.model.lineups} == approx(
        {(1,): 0.7, (2,): 0.3}, abs=0.04
    )
    assert [(each.pumps, round(each.to_l_s)) for each in result.fit.cheapest] == [
        (("Pump 1",), 100),
        (("2 × Pump 1",), round(hand.point(count=2)[0])),
    ]


def test_a_drive_is_fitted_with_or_without_its_logged_speed(diagnosed):
    flows = 65 * np.resize(TYPICAL_PATTERN, 24 * 20)
    speeds = ((hand.system(flows) + 0.002 * flows**2) / 80) ** 0.5
    columns = {"flow_l_s": flows, "head_m": hand.system(flows), "power_kw": hand.power(flows, speeds) / 0.97}
    body = hand.LIFT + hand.MAIN + hand.GOOD_METERS + LOG
    stated = diagnosed(body + hand.pump('control = "drive"\ndrive_efficiency_pct = 97'), log_csv=log_text(**columns))
    shown = diagnosed(
        body + hand.pump("drive_efficiency_pct = 97"), log_csv=log_text(**columns, speed_pct=100 * speeds)
    )
    for result in (stated, shown):
        assert (result.fit.control, named(result)) == ("drive", {})
        assert result.fit.energy_kwh_year == approx(8760 * columns["power_kw"].mean(), rel=0.01)


def test_the_worn_one_of_two_pumps_in_series(diagnosed):
    flow = 90
    logs = {
        f"{name}_csv": log_text(**hand.logged((flow, hand.head(flow + leak), hand.power(flow + leak)), ON))
        for name, leak in (("a", 0), ("b", 25))
    }
    lift = hand.head(flow) + hand.head(flow + 25) - (hand.system(flow) - 40)
    body = f'arrangement = "series"\n[lift]\nstatic_head_m = {lift}\n{hand.MAIN}{hand.GOOD_METERS}'
    for name in "ab":
        body += hand.pump(f'name = "{name}"\ncontrol = "fixed"') + f'[[logs]]\nfile = "{name}.csv"\npump = "{name}"\n'
    assert [(each.code, each.pump) for each in diagnosed(body, **logs).causes] == [("worn_pump", "b")]


def test_years_of_log_give_todays_wear_and_its_trend(diagnosed):
    leaks = np.linspace(0, 16, 730)
    points = np.repeat([hand.point(leak=leak) for leak in leaks], 24, axis=0)
    log = log_text(**hand.logged(points, np.resize(ON, len(points))))
    (pump,) = diagnosed(DESCRIBED + LOG, log_csv=log).fit.pumps
    flow, head, power = hand.point(leak=16)
    lost_pct = 100 * (1 - 9.81e-3 * flow * head / power / 0.95 / hand.efficiency(flow))
    assert pump.wear_pct == approx(lost_pct, abs=2)
    assert pump.wear_trend_pct_year == approx(lost_pct / 2, rel=0.25)
    assert pump.preferred_region_pct == 100


def test_time_in_the_preferred_region(diagnosed):
    flows = np.resize([50.0, 60, 80, 100], 24 * 20)
    log = log_text(flow_l_s=flows, head_m=hand.head(flows), power_kw=hand.power(flows))
    assert diagnosed(DESCRIBED + LOG, log_csv=log).fit.pumps[0].preferred_region_pct == approx(50, abs=1)


@pytest.mark.parametrize("with_hours", [False, True])
@pytest.mark.parametrize("energy_factor", [1, 1.3], ids=["of the pumps", "with other loads"])
@pytest.mark.parametrize(
    ("fault", "code", "warning"),
    [({"leak": 30}, "worn_pump", "pump_worn"), ({"fouling": 2.5}, "fouled_main", "head_mismatch")],
)
def test_bills_with_no_head_hide_no_finding(diagnosed, fault, code, warning, energy_factor, with_hours):
    flow, head, power = hand.point(**fault)
    hours = 14.0 * DAYS
    bills = {"volume_m3": 3.6 * flow * hours, "energy_kwh": energy_factor * power * hours}
    body = DESCRIBED + hand.reading(flow, head, power)
    with_bills = diagnosed(
        body + MONTHLY, monthly_csv=monthly_text(**bills, **({"hours": hours} if with_hours else {}))
    )
    for result in (diagnosed(body), with_bills):
        assert (list(named(result)), warning in codes(result)) == ([code], True)
    assert ("records_disagree" in codes(with_bills)) == (energy_factor != 1)


def test_bills_do_not_hide_the_valves_loss(diagnosed):
    flow, head, power = hand.point(valve_m=15)
    gauges = f"suction_pressure_m = 0\ndischarge_pressure_m = {head}\ndelivered_pressure_m = {head - 15}"
    body = DESCRIBED + f"[duty]\nflow_l_s = {flow}\npower_kw = {power}\n{gauges}\n" + MONTHLY
    result = diagnosed(body, monthly_csv=monthly_text(volume_m3=3.6 * flow * 14 * DAYS, energy_kwh=power * 14 * DAYS))
    assert named(result) == {"throttled": "shown"}
    burnt = next(part.share_pct for part in result.balance if part.part == "valve")
    assert burnt == approx(100 * 9.81e-3 * flow * 15 / power)


def test_a_curve_of_another_impeller_is_not_called_wear(diagnosed):
    flow, share = 70, 0.85
    head = hand.head(flow, share)
    body = f"[lift]\nstatic_head_m = {head - hand.system(flow) + 40}\n{hand.MAIN}{hand.pump()}{hand.GOOD_METERS}"
    result = diagnosed(body + hand.reading(flow, head, hand.power(flow, share)))
    assert (named(result), "curve_mismatch" in codes(result)) == ({}, True)
