"""A plan that begins with a field test goes on once the test's result is in the station file.

Every expected value is from the station of hand_station.py, which is worked by hand.
"""

import hand_station as hand
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from samples import MONTHLY, log_text, monthly_text, named

import pumpdiag

KNOWN = hand.LIFT + hand.MAIN + hand.PRICE + hand.GOOD_METERS
SOUND, WORN = hand.point(), hand.point(leak=25)
TWINS = hand.pump('control = "fixed"\nstandby = 1')


def meter_check(metered, true, keys="error_pct = 1"):
    return f"[meter_check]\nmetered_flow_l_s = {metered}\ntrue_flow_l_s = {true}\n{keys}\n"


def pump_test(name, point):
    return "[[pump_tests]]\npump = '{}'\nflow_l_s = {}\nhead_m = {}\npower_kw = {}\n".format(name, *point)


def adopted(result):
    return {each.id: each.settings for each in result.measures if each.advice == "adopt"}


def test_a_meter_found_to_read_low_gives_the_true_efficiency_and_no_further_test(diagnosed):
    flow, head, power = SOUND
    station = hand.pump() + KNOWN + hand.reading(0.85 * flow, head, power)
    assert "[meter_check]" in diagnosed(station).plan.field_test.check
    result = diagnosed(station + meter_check(85, 100))
    assert result.assessment.efficiency_pct == approx(80 * 0.95, rel=1e-3)
    assert named(result) == {}
    assert result.plan is None or result.plan.field_test is None
    assert "multiplied by 1.176" in next(each.message for each in result.assumptions if each.code == "meter_check")


def test_a_meter_found_to_be_right_leaves_wear_as_the_cause(diagnosed):
    """With little friction, a leak in the pump and a low meter look the same."""
    flow, head, power = 85, *SOUND[1:]
    flat_system = "[lift]\nstatic_head_m = 59\n" + hand.MAIN.replace("10897", "600")
    station = hand.pump() + flat_system + hand.PRICE + hand.reading(flow, head, power)
    assert set(named(diagnosed(station))) == {"worn_pump", "flow_meter"}
    result = diagnosed(station + meter_check(85, 85))
    assert [(each.code, each.confidence) for each in result.causes] == [("worn_pump", "shown")]
    assert adopted(result)


@settings(max_examples=4)
@given(factor=st.floats(0.6, 1.6))
def test_a_checked_meter_gives_what_a_true_one_would(factor):
    def diagnosis(reads):
        flow, head, power = WORN
        on = np.tile(np.arange(24) < 14, 3)
        log = {"time": np.datetime64("2025-12-01T00") + np.arange(72)} | hand.logged([reads * flow, head, power], on)
        months = {"month": [f"2025-{n:02}" for n in range(1, 13)], "volume_m3": reads * flow * 3.6 * 400}
        return pumpdiag.diagnose(
            pumpdiag.load(
                {
                    "name": "A",
                    "logs": [{"data": pd.DataFrame(log)}],
                    "monthly": {"data": pd.DataFrame(months).assign(energy_kwh=400 * power, head_m=head)},
                    "yearly": {"volume_m3": reads * flow * 3.6 * 4800},
                    "meter_check": {"metered_flow_m3_h": 300 * reads, "true_flow_m3_h": 300},
                    "tariff": {"mean_price_per_kwh": 0.5},
                }
            )
        )

    checked, true = diagnosis(factor), diagnosis(1)
    assert checked.assessment.efficiency_pct == approx(100 * 9.81e-3 * WORN[0] * WORN[1] / WORN[2])
    assert checked.logs[0].volume_m3 == approx(true.logs[0].volume_m3)
    assert checked.measure("pump_set").settings == approx(true.measure("pump_set").settings, rel=1e-3)


def test_the_error_of_a_check_takes_the_place_of_the_meters(diagnosed):
    station = hand.reading(*SOUND) + hand.GOOD_METERS
    assert diagnosed(station + meter_check(90, 99, "error_pct = 3")).assessment.errors.flow == 0.03
    unstated = diagnosed(station + meter_check(90, 99, ""))
    assert unstated.assessment.errors.flow == 0.05
    assert "meter_check.error_pct" in [each.code for each in unstated.assumptions]


def bills_of_turns(worn_share):
    flow, _head, power = (1 - worn_share) * np.array(SOUND) + worn_share * np.array(WORN)
    return monthly_text(volume_m3=[3.6 * flow * 400] * 12, hours=400, energy_kwh=400 * power)


@pytest.mark.parametrize("worn_share", [0.5, 0.7])
def test_a_test_of_each_pump_names_the_one_to_run(diagnosed, worn_share):
    station, bills = TWINS + KNOWN + MONTHLY + hand.reading(*SOUND, ""), bills_of_turns(worn_share)
    assert "[[pump_tests]]" in diagnosed(station, monthly_csv=bills).plan.field_test.check
    result = diagnosed(station + pump_test("B1", WORN) + pump_test("B2", SOUND), monthly_csv=bills)
    assert ("unequal_pumps", "B1", "shown") in [(each.code, each.pump, each.confidence) for each in result.causes]
    assert adopted(result)["prefer_pump"]["pump"] == "B2"
    worn_kwh = 4800 * worn_share * WORN[2]
    saving = worn_kwh * (1 - (SOUND[2] / SOUND[0]) / (WORN[2] / WORN[0]))
    assert result.measure("prefer_pump").saving_kwh_year == approx(saving, rel=0.05)


def test_pumps_that_test_alike_are_not_called_unequal(diagnosed):
    result = diagnosed(TWINS + KNOWN + hand.reading(*SOUND) + pump_test("B1", SOUND) + pump_test("B2", SOUND))
    assert named(result) == {}
    assert "pump_tests" in [each.code for each in result.assumptions]


def test_a_log_that_names_no_pump_is_not_blamed_on_the_first(diagnosed):
    log = log_text(**hand.logged(WORN, np.tile(np.arange(24) < 14, 4)))
    tests = pump_test("B1", SOUND) + pump_test("B2", WORN)
    result = diagnosed(TWINS + KNOWN + tests + '[[logs]]\nfile = "log.csv"', log_csv=log)
    assert {each.pump for each in result.causes if each.code == "worn_pump"} == {"B2"}


def test_a_pump_tested_alone_is_found_worn_where_two_run_together(diagnosed):
    pumps = hand.pump('control = "fixed"\nduty = 2\nstandby = 1')
    tests = pump_test("B1", SOUND) + pump_test("B2", SOUND) + pump_test("B3", WORN)
    result = diagnosed(pumps + KNOWN + hand.reading(*hand.point(count=2)) + tests)
    leaks = {pump.name: float(pump.wear.leak) for pump in result.studied.fitted.model.pumps}
    assert leaks["B3"] > 0.1 > max(leaks["B1"], leaks["B2"])
    assert "unequal_pumps" not in named(result)  # the worn one is the standby already


@pytest.mark.parametrize(
    ("body", "said"),
    [
        (meter_check(100, 360), "meter_check: one flow is more than twice the other"),
        (hand.reading(100, 60, 80) + meter_check(85, 100), "duty: its flow is the true one"),
        (pump_test("B1", (100, 60, 80)) + meter_check(85, 100), "pump_tests[1]: its flow is the true one"),
        ('arrangement = "series"\n' + pump_test("B1", SOUND), "pump_tests: a pump in series cannot run alone"),
        (hand.pump('name = "B1"') + hand.pump('name = "B2"') + pump_test("B3", SOUND), 'pump_tests[1].pump: "B3"'),
    ],
)
def test_a_result_that_cannot_be_meant_is_refused(refused, body, said):
    assert said in refused(body)
