"""Each measure on the hand station. Expected values are worked by hand in `hand_station`, unless a test says not."""

import hand_station as hand
import numpy as np
import pytest
from auditor import Auditor
from hand_station import GOOD_METERS, LIFT, MAIN, PRICE
from plans import verdict
from planted import plant_a_cause
from pytest import approx
from samples import DUTY, LOG, MONTHLY, log_text, monthly_text

from pumpdiag.advice.advise import context_of, packages_of
from pumpdiag.equations import costs, finance
from pumpdiag.equations.attainable import attainable_pump_efficiency
from pumpdiag.equations.curves import relative_head
from pumpdiag.model.demand import TYPICAL_PATTERN
from pumpdiag.model.outlook import outlook_of

KNOWN = LIFT + MAIN + PRICE + GOOD_METERS
TANK = "[reservoir]\nuseful_volume_m3 = 2500\n"
HIGH_TANK = TANK + "start_below_m3 = 1500\n"
RAW = 'water = "raw"\n'  # which may run slowly


def kwh_m3(flow, _head, power):
    return power / flow / 3.6


def advice(result):
    return {each.id: each.advice for each in result.measures}


def test_an_overhaul_brings_a_worn_pump_back_and_no_trim_goes_with_it(diagnosed):
    worn = hand.point(leak=25)
    result = diagnosed(hand.pump() + hand.reading(*worn) + KNOWN + TANK)
    overhaul = result.measure("overhaul")
    whole_pct = 100 * (1 - kwh_m3(*hand.point()) / kwh_m3(*worn))
    assert 0.85 * whole_pct < overhaul.saving_pct < whole_pct  # it mends most of the wear
    assert 24 <= overhaul.settings["interval_months"] <= 180
    assert advice(result).get("impeller_trim") != "adopt"


def test_a_fouled_main_is_cleaned_with_no_new_pumps(diagnosed):
    fouled = hand.point(fouling=2.2)
    quote = "[economics]\ninvestment = { main_cleaning = 20000 }\n"
    result = diagnosed(hand.pump() + hand.reading(*fouled) + KNOWN + TANK + quote)
    cleaning = result.measure("main_cleaning")
    assert cleaning.saving_pct == approx(100 * (1 - kwh_m3(*hand.point()) / kwh_m3(*fouled)), abs=1)
    assert (cleaning.advice, cleaning.investment, cleaning.investment_assumed) == ("adopt", 20000, False)
    assert not any("pumps" in result.measure(id).settings for id in result.plan.measures)


def test_the_better_twin_is_run_for_nothing(diagnosed):
    turn, points = np.arange(24 * 14) // 24 % 2, (hand.point(), hand.point(leak=25))
    on = np.arange(24 * 14) % 24 < 14
    files = {f"log{at}_csv": log_text(**hand.logged(points[at], on & (turn == at))) for at in (0, 1)}
    logs = "".join(f'[[logs]]\nfile = "log{at}.csv"\npump = "B{at}"\n' for at in (0, 1))
    measure = diagnosed(hand.pump("standby = 1") + logs + KNOWN + TANK, **files).measure("prefer_pump")
    today = (points[0][2] + points[1][2]) / (points[0][0] + points[1][0]) / 3.6
    assert (measure.advice, measure.investment, measure.settings) == ("adopt", 0, {"pump": "B0"})
    assert measure.saving_pct == approx(100 * (1 - kwh_m3(*points[0]) / today), abs=1)


@pytest.mark.parametrize("hours", [3500, 5000, 7000])
def test_a_trim_leaves_the_busiest_day_served(diagnosed, hours):
    result = diagnosed(hand.pump() + hand.reading(*hand.point(), f"hours_per_year = {hours}") + KNOWN + TANK)
    flows = [each.settings["flow_l_s"] for each in result.measures if each.advice == "adopt"]
    assert all(flow >= 1.2 * 100 * hours / 8760 for flow in flows)
    assert bool(flows) == (hours < 7000)  # at 7,000 hours the busiest day takes 96 L/s


def test_a_trims_settings_are_where_the_cut_curve_meets_the_system(diagnosed):
    settings = diagnosed(hand.pump() + hand.reading(*hand.point()) + KNOWN + TANK).measure("impeller_trim").settings
    on_the_curve = hand.head(settings["flow_l_s"], settings["impeller_pct"] / 100)
    assert (on_the_curve, hand.system(settings["flow_l_s"])) == approx((settings["head_m"],) * 2, rel=0.005)


def test_a_new_set_on_a_direct_feed_is_not_at_its_best_at_every_flow(diagnosed):
    demand = f"[demand]\ndaily_volume_m3 = 5500\npattern = {list(TYPICAL_PATTERN)}\n[targets]\nefficiency_pct = 80\n"
    flows = np.tile(TYPICAL_PATTERN, 14) / np.mean(TYPICAL_PATTERN) * 5500 / 86.4
    log = log_text(flow_l_s=flows, head_m=hand.head(flows), power_kw=hand.power(flows))
    result = diagnosed(hand.pump() + LOG + KNOWN + demand, log_csv=log)
    at_its_best_pct = 100 * (1 - result.assessment.efficiency_pct / 80)
    assert all(each.saving_pct < at_its_best_pct for each in result.measures if each.id == "pump_set")
    driven = hand.power(flows, np.sqrt((hand.system(flows) + 0.002 * flows**2) / 80)).sum() / 0.96  # the drive's loss
    assert result.measure("drive").saving_pct == approx(100 * (1 - driven / hand.power(flows).sum()), abs=3)
    assert (result.measure("drive").advice, result.measure("drive").investment_assumed) == ("adopt", True)


def test_a_drive_on_a_direct_feed_is_set_by_the_busiest_hour_and_not_by_the_mean(diagnosed):
    flows = np.tile(55 * np.array(TYPICAL_PATTERN) / np.mean(TYPICAL_PATTERN), 14)
    log = log_text(flow_l_s=flows, head_m=hand.head(flows), power_kw=hand.power(flows))
    settings = diagnosed(hand.pump() + KNOWN + LOG, log_csv=log).measure("drive").settings
    assert settings["head_m"] == approx(hand.system(1.2 * flows.max()), rel=0.01)
    assert settings["least_head_m"] == approx(hand.system(flows.min()), rel=0.01)


@pytest.mark.parametrize(
    ("demand", "daily_m3"), [("growth_pct = 2", 3600 * (1 + 0.02 * 14)), ("daily_volume_m3 = 4700", 4700)]
)
def test_the_plan_serves_the_demand_that_the_file_expects(diagnosed, demand, daily_m3):
    station = RAW + hand.pump() + hand.reading(*hand.point(), "hours_per_day = 10") + KNOWN + HIGH_TANK
    today = diagnosed(station).measure("drive").settings["flow_l_s"]
    result = diagnosed(f"{station}[demand]\n{demand}\n")
    assert today < 1.2 * daily_m3 / 86.4 < result.measure("drive").settings["flow_l_s"]
    assert ("demand_differs" in [each.code for each in result.warnings]) == demand.startswith("daily")


def test_a_drive_for_a_direct_feed_of_unknown_need_says_that_its_heads_are_assumed(diagnosed):
    flows = np.tile(55 * np.array(TYPICAL_PATTERN) / np.mean(TYPICAL_PATTERN), 14)
    log = log_text(flow_l_s=flows, head_m=hand.head(flows), power_kw=hand.power(flows))
    drive = diagnosed(PRICE + LOG, log_csv=log).measure("drive")
    assert "heads are assumed" in drive.note
    assert drive.saving_kwh_year_low < 0.6 * drive.saving_kwh_year


def test_a_quote_for_sets_moves_the_price_of_other_sets(diagnosed):
    station = hand.pump() + hand.reading(*hand.point(), "hours_per_day = 10") + KNOWN + TANK
    station = station.replace("rated_power_kw = 75", "rated_power_kw = 110").replace("= 95\n", "= 80\n")
    station = station.replace(str(hand.point()[2]), str(hand.point()[2] * 95 / 80))
    assumed = diagnosed(station)
    quote = 4 * assumed.measure("pump_set").investment
    quoted = diagnosed(f"{station}[economics]\ninvestment = {{ pump_set = {quote} }}\n").measure("right_sized_pump")
    assert quoted.investment == approx(4 * assumed.measure("right_sized_pump").investment)
    assert quoted.investment_assumed


def test_no_level_rule_is_adopted_for_a_tank_that_no_record_shows(diagnosed):
    green = "[tariff]\ngreen = { energy_peak_per_kwh = 2, energy_offpeak_per_kwh = 0.4, demand_per_kw = 20 }\n"
    station = hand.pump() + hand.reading(*hand.point(), "hours_per_day = 12") + LIFT + MAIN + green
    assert advice(diagnosed(station))["level_rule"] == "uncertain"
    assert advice(diagnosed(station + TANK))["level_rule"] == "adopt"


def test_a_throttled_well_is_trimmed_with_its_valve_kept_and_is_not_said_to_run_dry(diagnosed):
    flow, head, power = hand.point(valve_m=22)
    well = "[well]\nwellhead_level_m = 0\nstatic_depth_m = 20\ndynamic_depth_m = 40\nmax_dynamic_depth_m = 43\n"
    rest = "permitted_hours_per_day = 19\n[lift]\ndischarge_level_m = 0\n" + MAIN + PRICE
    result = diagnosed(
        hand.pump('control = "valve"') + hand.reading(flow, head, power, "hours_per_day = 18") + well + rest
    )
    assert not {"well_level", "off_best_point"} & {each.code for each in result.warnings}
    (adopted,) = map(result.measure, result.plan.measures)
    assert adopted.settings["most_flow_l_s"] == approx(flow, rel=0.01)
    assert adopted.saving_pct > 15


def test_no_contract_is_signed_on_one_bill(diagnosed):
    green = "green = { energy_peak_per_kwh = 2, energy_offpeak_per_kwh = 0.4, demand_per_kw = 20 }\n"
    bill = "month,energy_peak_kwh,energy_offpeak_kwh,demand_kw\n2025-01,0,20000,80\n"
    result = diagnosed(f"{MONTHLY}[tariff]\ncontracted_kw = 160\n{green}", monthly_csv=bill)
    assert advice(result)["contract"] == "uncertain"


def test_a_worn_standby_is_not_trimmed(diagnosed):
    turn, points = np.arange(24 * 14) // 24 % 2, (hand.point(), hand.point(leak=25))
    on = np.arange(24 * 14) % 24 < 14
    files = {f"log{at}_csv": log_text(**hand.logged(points[at], on & (turn == at))) for at in (0, 1)}
    logs = "".join(f'[[logs]]\nfile = "log{at}.csv"\npump = "B{at}"\n' for at in (0, 1))
    quote = "[economics]\ninvestment = { overhaul = 1e6, drive = 1e6, pump_set = 1e7 }\n"
    result = diagnosed(RAW + hand.pump("standby = 1") + logs + KNOWN + HIGH_TANK + quote, **files)
    assert result.measure("impeller_trim").settings["pump"] == "B0"


def test_nothing_is_sized_by_a_meter_that_reads_low_and_the_test_comes_first(diagnosed):
    flow, head, power = hand.point()
    result = diagnosed(hand.pump() + hand.reading(0.8 * flow, head, power) + KNOWN + TANK)
    assert not result.plan.measures
    assert "flow_meter" in result.plan.field_test.causes


def test_with_no_price_of_energy_nothing_that_costs_money_is_adopted(diagnosed, shipped):
    for result in (diagnosed(DUTY), shipped("joao-erbolato")):
        assert not [each.id for each in result.measures if each.advice == "adopt" and each.investment != 0]


def test_an_assumed_power_proves_no_saving_of_energy(shipped):
    result = shipped("norte")
    assert [each.id for each in result.measures if each.kind == "energy" and each.advice == "adopt"] == []


def test_a_station_on_a_drive_is_offered_new_sets_that_do_not_run_too_far_right(shipped):
    assert advice(shipped("joao-erbolato"))["pump_set"] in ("get_quote", "uncertain")


def test_bills_alone_give_the_worth_of_resting_in_the_peak_and_its_storage(shipped):
    result = shipped("ea-02")
    rest, daily_m3 = result.measure("level_rule"), result.assessment.volume_m3 / result.assessment.period_days
    assert 0 < rest.saving_money_year_low < rest.saving_money_year
    assert 3 / 24 * daily_m3 < rest.settings["storage_m3"] < 6 / 24 * daily_m3  # three hours, on a busy evening
    assert (rest.advice, "main_lining" in advice(result)) == ("uncertain", True)


def test_what_is_only_assumed_has_a_wide_interval_and_few_stars(diagnosed, shipped):
    leaks = diagnosed(hand.pump() + hand.reading(*hand.point()) + KNOWN + TANK).measure("leak_control")
    assert leaks.saving_kwh_year_high - leaks.saving_kwh_year_low > leaks.saving_kwh_year
    assert shipped("ea-02").measure("pump_set_and_main").payback_stars < 3  # DN 400 is past the published prices


def test_published_costs_are_brought_to_the_latest_record_by_the_ipca(diagnosed):
    def cost(text="", **files):
        return diagnosed(text + DUTY + PRICE, **files).measure("pump_set").investment

    bills = monthly_text(start="2022-01", energy_kwh=[500_000 / 12] * 12)
    published = cost("economics = { price_index = 1 }\n")
    assert cost() / published == approx(1.331, abs=0.001)  # from December 2020 to December 2025
    assert cost(MONTHLY, monthly_csv=bills) / published == approx(1.1006 * 1.0579)
    assert costs.ipca_index(2020, 12) == 1


def test_a_new_set_is_no_better_than_its_duty_can_attain(diagnosed):
    assert attainable_pump_efficiency(100 / 3600, 15) == approx(0.749, abs=0.001)  # US DOE's MEASUR
    result = diagnosed(
        "[[pumps]]\nrated_power_kw = 40\n[duty]\nflow_l_s = 8\nhead_m = 180\npower_kw = 38\nhours_per_year = 3000\n"
    )
    assert result.assessment.attainable_efficiency_pct < result.assessment.target_efficiency_pct
    assert result.measure("pump_set").settings["efficiency_pct"] == approx(
        result.assessment.attainable_efficiency_pct, abs=0.1
    )


def test_the_best_interval_between_overhauls():
    assert finance.overhaul_interval_months(45_000, 100) == approx(30)  # √(2 × 45,000 / 100)


@pytest.mark.parametrize("control", [TANK, f"[demand]\ndaily_volume_m3 = 5500\npattern = {list(TYPICAL_PATTERN)}\n"])
def test_the_quick_year_agrees_with_the_full_simulation(fitted, control):
    hours = "hours_per_year = 5000" if control == TANK else ""
    model = fitted(hand.pump() + hand.reading(*hand.point(), hours) + KNOWN + control)
    assert outlook_of(model).kwh.item() == approx(model.simulate().energy_kwh, rel=0.005)


def test_a_sample_of_the_trial_of_plans():
    """EPANET runs the plan at a worn, a throttled, a direct, an unequal and a peak-hour station."""
    found = [verdict(Auditor(plant_a_cause(seed)), level=3, has_quotes=True) for seed in (1, 4, 5, 7, 9)]
    assert all(each.followed.serves and each.followed.npv > 0 for each in found)
    assert sum(each.followed.npv for each in found) > 0.8 * sum(each.best_npv for each in found)


def test_a_new_set_is_not_unsafe_for_the_motor_that_it_replaces(diagnosed):
    months = "month,volume_m3,head_m,energy_kwh\n" + "".join(f"2024-{n:02},100000,50,22700\n" for n in range(1, 13))
    assert "motor" not in diagnosed(MONTHLY + PRICE, monthly_csv=months).measure("pump_set").note


def test_a_target_for_todays_flow_is_not_credited_to_a_smaller_pump(diagnosed):
    few_hours = hand.reading(*hand.point(), "hours_per_year = 3000")
    result = diagnosed(RAW + hand.pump() + few_hours + KNOWN + HIGH_TANK + "[targets]\nefficiency_pct = 80\n")
    order = result.measure("right_sized_pump").settings
    smaller = attainable_pump_efficiency(order["flow_l_s"] / 1000, order["head_m"]) / attainable_pump_efficiency(
        0.1, 60
    )
    assert result.measure("pump_set").settings["efficiency_pct"] == 80
    assert 80 * smaller - 1.5 < order["efficiency_pct"] <= 80 * smaller < 79  # its motor is smaller too


@pytest.mark.parametrize(("tank", "is_adopted"), [("", False), (TANK, True)])
def test_pumps_that_never_stop_are_replaced_only_if_they_are_known_to_fill_a_tank(diagnosed, tank, is_adopted):
    """On a direct feed, a pump ordered for the mean flow lacks head in the busiest hour."""
    result = diagnosed(hand.reading(100, 60, 110, "hours_per_day = 24") + PRICE + GOOD_METERS + tank)
    assert (advice(result)["pump_set"] == "adopt") == is_adopted
    assert ("busiest hour" in result.measure("pump_set").note) != is_adopted


def test_no_trim_is_sized_on_a_reading_that_is_stronger_than_the_bills(diagnosed):
    """The bills give 4 % less flow at the same power, so the pump that was not read may give 8 % less."""
    flow, _head, power = hand.point()
    bills = monthly_text(volume_m3=[3.6 * 0.96 * flow * 300] * 12, hours=300, energy_kwh=300 * power)
    station = RAW + hand.pump("standby = 1") + hand.reading(*hand.point(), "") + KNOWN + HIGH_TANK + MONTHLY
    result = diagnosed(station, monthly_csv=bills)
    assert (advice(result)["impeller_trim"], result.plan.field_test.causes) == ("uncertain", ("unequal_pumps",))


def test_a_new_pump_serves_the_busiest_hour_that_todays_does_not(diagnosed):
    """By hand: 1.2 × 1.5 × 65 = 117 L/s needs 66.7 m. Today's pump meets the system at 100 L/s."""
    demand = "[demand]\ndaily_volume_m3 = 5616\npattern = [0.5, 1.5, 1.0, 1.0]\n"
    result = diagnosed(hand.pump() + hand.reading(65, hand.head(65), hand.power(65), "") + KNOWN + demand)
    order = packages_of(result.studied, context_of(result.studied)).of(["pump_set"]).offers["pump_set"].settings
    assert order["head_m"] * relative_head(117 / order["flow_l_s"]) >= hand.system(117)
