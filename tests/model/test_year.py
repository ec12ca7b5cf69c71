"""The simulated year, against EPANET, against hand calculations, and in its balances."""

from dataclasses import replace

import hand_station as hand
import numpy as np
import planted
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from samples import GREEN

import pumpdiag
from pumpdiag.inputs.epanet import opened
from pumpdiag.model.demand import TYPICAL_PATTERN

PIPES = hand.LIFT + hand.MAIN
PATTERN = f"pattern = {list(TYPICAL_PATTERN)}\n"
TANK = "[reservoir]\nuseful_volume_m3 = 1500\nstart_below_m3 = 900\n"


def demand(daily_m3, pattern=PATTERN):
    return f"[demand]\ndaily_volume_m3 = {daily_m3}\n{pattern}"


def a_year_of(steps, days, stored_m3=0.0):
    """EPANET's volume, energy and hours, without what went into the tank."""
    volume = 3600 * steps.hours @ steps.flow_m3_s.sum(axis=1)
    scale = 365 / days * (1 - stored_m3 / volume)
    return scale * volume, scale * steps.hours @ steps.kw.sum(axis=1), scale * steps.hours @ steps.speed.any(axis=1)


@pytest.mark.parametrize("seed", [0, 4, 5, 6, 8, 12, 17, 18, 20])
@pytest.mark.parametrize("speed", [1.0, 1.05])
def test_a_planted_station_agrees_with_epanet_within_one_percent(fitted, seed, speed):
    """Tanks and direct feeds, one to three pumps, throttled, off their best point, and on narrow mains."""
    plant = planted.plant_a_cause(seed).described
    sections = planted.description(plant)
    sections["main"][0]["throttle_k"] = plant.valve_k
    curve = plant.pumps[0]
    pump = {"duty": plant.duty, "motor_efficiency_pct": 100 * plant.motor_efficiency, "curve": sections.pop("curve")}
    pump["rated_power_kw"] = 0.8 * curve.shaft_kw(curve.best_m3_s)  # well loaded, as EPANET has no part-load losses
    body = "".join(f"{key} = {planted.toml(value)}\n" for key, value in (sections | {"pumps": [pump]}).items())
    year = fitted(body).replace(speed_pct=100 * speed).simulate()
    steps = planted.run(replace(plant, speed=speed), curve)
    stored = (plant.tank_m3 or 0) * (steps.pressure_m[-1, -1] - steps.pressure_m[0, -1]) / planted.TANK_DEPTH_M
    assert (year.volume_m3, year.energy_kwh) == approx(a_year_of(steps, planted.DAYS, stored)[:2], rel=0.01)


def two_pumps_in_epanet(links):
    curves = [f"r {flow} {hand.head(flow)}\nweak {flow} {0.85 * hand.head(flow)}" for flow in range(1, 181, 3)]
    curves += [f"eff {flow} {95 * hand.efficiency(flow)}" for flow in range(1, 181, 3)]
    text = f"""[JUNCTIONS]\nmid 0\nout 0\n[RESERVOIRS]\nsump 0\ntop {links[2]}\n[PIPES]\nmain out top 10897 400 120 0
[PUMPS]\na {links[0]} HEAD r\nb {links[1]} HEAD weak\n[PIPES]\nstub mid out 1 300 120 0 CLOSED
[CURVES]\n{chr(10).join(sorted(chr(10).join(curves).splitlines(), key=lambda line: line.split()[0]))}
[ENERGY]\nPUMP a EFFIC eff\nPUMP b EFFIC eff\n[OPTIONS]\nUnits LPS\n[TIMES]\nDuration 1:00\n[END]"""
    with opened(text, "two pumps") as model:
        return model.run()


@pytest.mark.parametrize(
    ("arrangement", "links"), [("parallel", ("sump out", "sump out", 30)), ("series", ("sump mid", "mid out", 90))]
)
def test_unequal_pumps_agree_with_epanet(fitted, arrangement, links):
    pumps = (hand.pump() + hand.pump(head_share=0.85)).replace("rated_power_kw = 75", "rated_power_kw = 40")
    body = f'arrangement = "{arrangement}"\n[lift]\nstatic_head_m = {links[2]}\n{hand.MAIN}{pumps}{TANK}{demand(4000)}'
    year, steps = fitted(body).simulate(), two_pumps_in_epanet(links)
    flow = steps.flow_m3_s[0].sum() if arrangement == "parallel" else steps.flow_m3_s[0, 0]
    assert (year.volume_m3 / year.hours / 3600, year.demand_kw) == approx((flow, steps.kw[0].sum()), rel=0.01)


def test_a_drive_gives_only_the_head_that_is_needed(fitted):
    keys = 'control = "drive"\ndrive_efficiency_pct = 97'
    year = fitted(PIPES + hand.pump(keys) + demand(80 * 86.4, "pattern = [1]\n")).simulate()
    speed = ((hand.system(80) + 0.002 * 80**2) / 80) ** 0.5  # by hand, from H = 80 s² − 0.002 Q²
    assert year.energy_kwh == approx(8760 * hand.power(80, speed) / 0.97, rel=0.005)
    assert year.balance_kwh["valve"] == approx(0, abs=1)


def test_the_bill_by_hand(fitted):
    tariff = f'[tariff]\nmodality = "green"\ncontracted_kw = 80\n{GREEN}'
    year = fitted(PIPES + hand.pump() + demand(100 * 86.4 * 0.9999, "pattern = [1]\n") + tariff).simulate()
    kw = hand.power(100)
    peak = 252 * 3 * kw
    assert (year.energy_peak_kwh, year.demand_kw, year.demand_peak_kw) == approx((peak, kw, kw), rel=0.002)
    assert year.cost == approx(2 * peak + 0.4 * (8760 * kw - peak) + 12 * 80 * 20, rel=0.002)
    assert year.table()["cost"].sum() == approx(year.cost)


def test_the_white_tariff_has_an_hour_on_each_side_of_the_peak(fitted):
    prices = "energy_peak_per_kwh = 2, energy_intermediate_per_kwh = 1, energy_offpeak_per_kwh = 0.5"
    tariff = f'[tariff]\npeak = "17:30-20:30"\nwhite = {{ {prices} }}'
    year = fitted(PIPES + hand.pump() + demand(8000, "pattern = [1]\n") + tariff).simulate()
    assert year.energy_intermediate_kwh == approx(year.energy_kwh * 2 / 24 * 252 / 365)


def test_the_level_rule_rests_in_the_peak(fitted):
    model = fitted(PIPES + hand.pump() + TANK + demand(4000))
    assert model.simulate().energy_peak_kwh > 0
    assert model.replace(control="level_rule").simulate().energy_peak_kwh == 0
    assert model.replace({"control": "level_rule"}).control == "level_rule"


@pytest.mark.parametrize(
    ("storage", "daily_m3", "served_m3"),
    [
        (TANK, 10_000, 8640),  # 100 L/s all day
        ("[reservoir]\nuseful_volume_m3 = 1e6\n", 10_000, 8640),  # a large tank only puts the shortage off
        (
            TANK.replace("900", "1499") + 'no_pumping = ["00:00-12:00"]\n',
            4800,
            1500 + 2400,
        ),  # what the tank holds, and the afternoon's demand
        ("", 10_000, 8640),
    ],
)
def test_water_that_is_not_served(fitted, storage, daily_m3, served_m3):
    year = fitted(PIPES + hand.pump() + storage + demand(daily_m3, "pattern = [1]\n")).simulate()
    assert (year.volume_m3, year.unserved_m3) == approx((365 * served_m3, 365 * (daily_m3 - served_m3)), rel=0.015)


def test_pumps_too_slow_to_lift_serve_nothing(fitted):
    year = fitted(PIPES + hand.pump() + TANK + demand(4000)).replace(speed_pct=70).simulate()
    assert (year.volume_m3, year.energy_kwh, year.unserved_m3) == (0, 0, approx(365 * 4000))


@pytest.fixture(scope="module")
def unequal_pair(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pair")
    pumps = hand.pump() + hand.pump(head_share=0.9)
    (folder / "station.toml").write_text(f"format = 1\nname = 'A'\n{PIPES}{pumps}{TANK}{demand(4000)}{hand.PRICE}")
    return pumpdiag.fit(pumpdiag.load(folder))


@given(
    control=st.sampled_from(["float_switch", "level_rule", "direct", "drive"]),
    speed=st.floats(65, 110),
    impeller=st.floats(80, 100),
    lift=st.floats(5, 60),
    daily=st.floats(200, 20_000),
    volume=st.floats(20, 20_000),
    in_series=st.booleans(),
)
def test_water_and_energy_balance(unequal_pair, control, speed, impeller, lift, daily, volume, in_series):
    changes = {"speed_pct": speed, "impeller_pct": impeller, "static_head_m": lift, "useful_volume_m3": volume}
    model = replace(unequal_pair, in_series=in_series).replace(control=control, daily_volume_m3=daily, **changes)
    year = model.simulate()
    assert year.volume_m3 + year.unserved_m3 == approx(365 * daily)
    assert year.unserved_m3 >= 0
    assert year.hours <= 8760 * (1 + 1e-9)
    assert sum(year.balance_kwh.values()) == approx(year.energy_kwh, abs=1e-6)
    assert min(year.balance_kwh.values()) >= -1e-6 * year.energy_kwh
    assert year.balance_kwh["lift"] == approx(9.81 * year.volume_m3 * lift / 3600, rel=1e-4, abs=1e-6)
    assert year.energy_offpeak_kwh + year.energy_peak_kwh == approx(year.energy_kwh)
    assert year.cost == approx(0.5 * year.energy_kwh)


def test_units_do_not_matter(fitted):
    metric = PIPES + hand.pump() + TANK + demand(4000) + hand.reading(90, 61, 78)
    other = metric.replace("static_head_m = 40", f"static_head_ft = {40 / 0.3048}")
    other = other.replace("flow_l_s = 90", "flow_m3_h = 324").replace("power_kw = 78", "power_w = 78000")
    assert np.allclose(
        fitted(metric).simulate().table()[["energy_kwh"]], fitted(other).simulate().table()[["energy_kwh"]]
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"sped_pct": 90}, 'Did you mean "speed_pct"'),
        ({"speed_pct": 0.9}, "from 5 to 150"),
        ({"speed_pct": "90"}, "from 5 to 150"),
        ({"control": "float"}, "float_switch"),
        ({"start_below_m3": 2000}, "must be less than useful_volume_m3"),
    ],
)
def test_a_change_that_means_nothing_is_refused(unequal_pair, change, message):
    with pytest.raises(pumpdiag.InputError, match=message):
        unequal_pair.replace(**change)


def test_a_float_switch_is_not_locked_to_the_clock():
    model = pumpdiag.fit(pumpdiag.load("example:nordeste"))
    costs = [model.replace(useful_volume_m3=volume).simulate().cost for volume in (950, 1000, 1050)]
    assert max(costs) < 1.15 * min(costs)  # days that repeat exactly give 1.5
