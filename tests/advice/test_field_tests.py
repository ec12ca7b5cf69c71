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
from samples import MONTHLY, codes, log_text, monthly_text, named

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


def wasted_kwh(worn_share):
    """By the worn pump, in its share of 4,800 hours."""
    return 4800 * worn_share * WORN[2] * (1 - (SOUND[2] / SOUND[0]) / (WORN[2] / WORN[0]))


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
    assert result.measure("prefer_pump").saving_kwh_year == approx(wasted_kwh(worn_share), rel=0.05)


def test_pumps_with_entries_of_their_own_take_the_turns_that_the_bills_show(diagnosed):
    pumps = hand.pump('name = "B1"') + hand.pump('name = "B2"\nduty = 0\nstandby = 1')
    tests = pump_test("B1", SOUND) + pump_test("B2", WORN)
    result = diagnosed(pumps + KNOWN + MONTHLY + tests, monthly_csv=bills_of_turns(0.5))
    assert result.measure("prefer_pump").saving_kwh_year == approx(wasted_kwh(0.5), rel=0.05)


def test_with_no_totals_the_pump_of_the_reading_is_the_one_that_runs(diagnosed):
    station = TWINS + KNOWN + pump_test("B1", WORN) + pump_test("B2", SOUND)
    assert named(diagnosed(station + hand.reading(*SOUND))) == {}
    saving = diagnosed(station + hand.reading(*WORN, "hours_per_year = 4800")).measure("prefer_pump").saving_kwh_year
    assert saving == approx(wasted_kwh(1), rel=0.05)


def test_a_log_that_names_no_pump_is_not_blamed_on_the_first(diagnosed):
    log = log_text(**hand.logged(WORN, np.tile(np.arange(24) < 14, 4)))
    tests = pump_test("B1", SOUND) + pump_test("B2", WORN)
    result = diagnosed(TWINS + KNOWN + tests + '[[logs]]\nfile = "log.csv"', log_csv=log)
    assert {each.pump for each in result.causes if each.code == "worn_pump"} == {"B2"}
    assert result.measure("prefer_pump").saving_kwh_year == approx(wasted_kwh(365 * 14 / 4800), rel=0.05)


@pytest.mark.parametrize(("duty", "others"), [(2, (SOUND, WORN)), (1, (WORN, WORN))])
def test_only_the_worn_pumps_of_three_are_found_worn(fitted, duty, others):
    pumps = hand.pump(f'control = "fixed"\nduty = {duty}\nstandby = {3 - duty}')
    tests = "".join(map(pump_test, ("B1", "B2", "B3"), (SOUND, *others)))
    model = fitted(pumps + KNOWN + hand.reading(*hand.point(count=duty)) + tests)
    assert [float(pump.wear.leak) > 0 for pump in model.pumps] == [False, *(each is WORN for each in others)]


@pytest.mark.parametrize("typed", [(100, 6, 77.4), (100, 60, 774), (0.1, 60, 77.4), (100, 60, 45), (360, 60, 280)])
def test_a_mistyped_test_is_named_and_changes_no_advice(diagnosed, typed):
    station = TWINS + KNOWN + hand.reading(*SOUND)
    result = diagnosed(station + pump_test("B1", SOUND) + pump_test("B2", typed))
    assert any(each.message.startswith("pump_tests[2]: ") for each in result.warnings)
    assert (named(result), adopted(result)) == ({}, adopted(diagnosed(station)))


def test_tests_that_no_state_of_the_pumps_explains_are_left_out(diagnosed):
    result = diagnosed(TWINS + KNOWN + hand.reading(*SOUND) + pump_test("B1", SOUND) + pump_test("B2", (70, 90, 80)))
    assert (codes(result), named(result)) == ({"pump_tests_left_out"}, {})


def test_tests_are_no_record_of_the_station(diagnosed):
    assert "pump_tests_left_out" in codes(diagnosed(hand.pump() + KNOWN + pump_test("B1", WORN)))


def test_nothing_is_adopted_on_a_flow_that_may_be_corrected_twice(diagnosed):
    result = diagnosed(hand.pump() + KNOWN + hand.reading(*SOUND) + meter_check(86, 101))
    assert any("corrected twice" in each.message for each in result.warnings)
    assert (adopted(result), list(named(result))) == ({}, ["flow_meter"])


def test_an_estimated_flow_is_not_corrected(diagnosed):
    result = diagnosed(hand.reading(*SOUND) + '[accuracy]\nestimated = ["flow"]\n' + meter_check(60, 66))
    assert (result.assessment.efficiency_pct, result.assessment.errors.flow) == approx((76, 0.1), rel=1e-3)
    assert "meter_check_left_out" in codes(result)


ONE, TWO = pump_test("B1", SOUND), pump_test("B1", SOUND) + pump_test("B2", SOUND)


@pytest.mark.parametrize(
    ("body", "said"),
    [
        (meter_check(100, 360), "meter_check: one flow is more than twice the other"),
        ('arrangement = "series"\n' + ONE, "pump_tests: a pump in series cannot run alone"),
        (hand.pump('control = "drive"') + ONE, "pump_tests: a reading does not show a drive's speed"),
        (TWINS + ONE + pump_test("b1 ", WORN), "pump_tests: one pump is tested twice"),
        (TWINS + ONE, "pumps tested: 1. Pumps in [[pumps]]: 2."),
        (hand.pump() + hand.pump() + TWO, "it is not clear which pump is of which kind"),
        (hand.pump('name = "B1"') + hand.pump('name = "B3"') + TWO, 'pump_tests[2].pump: "B2"'),
        (TWINS + TWO + '[[logs]]\nfile = "log.csv"\npump = "P1"', "the logs have a pump P1"),
    ],
)
def test_a_result_that_cannot_be_meant_is_refused(refused, body, said):
    assert said in refused(body, log_csv=log_text(power_kw=[70, 71, 72]))
