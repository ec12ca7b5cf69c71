"""Where one record contradicts another, no saving may be overstated. Expected values are worked by hand."""

import numpy as np
import pytest
from pytest import approx
from samples import DUTY, GREEN, LOG, MONTHLY, codes, log_text, monthly_text

from pumpdiag.model.demand import TYPICAL_PATTERN

MEAN = "[tariff]\nmean_price_per_kwh = 0.7\n"
MAIN = "[lift]\nstatic_head_m = 40\n[[main]]\nlength_m = 3000\ndiameter_mm = {}\nhazen_williams_c = 120\n"
MONTHS = {"volume_m3": np.full(12, 150_000.0), "energy_kwh": np.full(12, 50_000.0), "head_m": np.full(12, 60.0)}
HALF = np.repeat([1, 0], 6)
NETWORK = (
    "[JUNCTIONS]\nj 0 25\n[RESERVOIRS]\nr 0\n[PUMPS]\np r j {}\n[CURVES]\nc 40 60\n[TIMES]\n{}\n[OPTIONS]\nUnits LPS"
)


@pytest.mark.parametrize(
    ("body", "change", "kwh_year"),
    [
        ("", {"days": 61}, 50_000 * 365 / 61),
        ("", {"volume_m3": 150_000 * HALF}, 300_000),
        ("", {"volume_m3": np.where(HALF, 150_000, np.nan), "energy_kwh": 10_000 + 40_000 * HALF}, 360_000),
        ("[yearly]\nvolume_m3 = 900000\nenergy_kwh = 300000\nhead_m = 60\n", {"volume_m3": np.nan}, 300_000),
    ],
)
def test_the_energy_and_the_money_saved_are_of_one_year(diagnosed, body, change, kwh_year):
    found = diagnosed(MONTHLY + MEAN + body, monthly_csv=monthly_text(**MONTHS | change)).measure("pump_set")
    assert found.saving_kwh_year == approx(kwh_year * found.saving_pct / 100)
    assert found.saving_money_year == approx(0.7 * found.saving_kwh_year)


@pytest.mark.parametrize("body", ["[duty]\nhours_per_day = 8\n", "[yearly]\nenergy_kwh = 262800\n"])
def test_a_short_log_does_not_set_the_year(diagnosed, body):
    result = diagnosed(LOG + MEAN + body, log_csv=log_text(flow_l_s=[100] * 3, head_m=46, power_kw=90))
    assert result.assessment.energy_kwh_year == approx(90 * 8 * 365)
    assert result.measure("pump_set").saving_money_year == approx(0.7 * result.measure("pump_set").saving_kwh_year)


def test_a_logger_that_sleeps_with_the_pump(diagnosed):
    lines = log_text(power_kw=[10] * 240).splitlines()
    result = diagnosed(LOG, log_csv="\n".join(lines[:1] + [line for at, line in enumerate(lines[1:]) if at % 24 < 12]))
    assert result.assessment.energy_kwh_year == approx(1200 * 365 / 9.5)
    assert "log_only_running" in codes(result)


def test_a_change_already_made_is_not_advised_again(diagnosed):
    volume = np.tile([140_000, 150_000, 160_000], 8)
    text = monthly_text(volume_m3=volume, energy_kwh=volume * 0.1635 / np.repeat([0.49, 0.76], 12), head_m=60)
    result = diagnosed(MONTHLY + MEAN + "[verification]\ndate = 2024-01-01", monthly_csv=text)
    assert (result.assessment.efficiency_pct, result.measures, result.verification.shown) == (approx(76), (), True)


def test_head_that_the_pipes_do_not_explain_is_no_proven_saving(diagnosed):
    result = diagnosed(DUTY.replace("60", "70") + MAIN.format(400) + MEAN + "[renewal]")
    assert not {"pump_set_and_main", "parallel_main", "open_valve"} & set(result.plan.measures)
    assert result.plan.field_test is not None


def test_pipes_that_lose_more_than_was_measured_give_no_drive_study(diagnosed):
    result = diagnosed(DUTY + MAIN.format(100))
    assert result.speed_control is None
    assert "head_mismatch" in codes(result)


@pytest.mark.parametrize("main", [MAIN.format(400), "[lift]\nstatic_head_m = 20\n"])
def test_no_valve_is_invented_for_a_drive_to_beat(diagnosed, main):
    demand = f"[demand]\ndaily_volume_m3 = 4320\npattern = {list(TYPICAL_PATTERN)}\n"
    result = diagnosed(
        "[duty]\nflow_l_s = 100\nhead_m = 46\npower_kw = 60\nhours_per_day = 12\n" + main + demand + MEAN
    )
    assert result.plan is None or result.plan.measures == ()


@pytest.mark.parametrize(
    ("demand", "contract", "advice"),
    [
        ([105] * 12, [300] * 12, "adopt"),
        ([105] * 12, [300] * 9 + [100] * 3, "uncertain"),
        ([100] * 10 + [200] * 2, [200] * 12, "uncertain"),
        ([200] * 12 + [110] * 12, [110] * 24, "uncertain"),
    ],
)
def test_a_contract_is_advised_only_if_the_latest_months_agree(diagnosed, demand, contract, advice):
    text = monthly_text(demand_kw=demand, contracted_kw=contract, energy_peak_kwh=0, energy_offpeak_kwh=30_000)
    assert diagnosed(MONTHLY + "[tariff]\n" + GREEN, monthly_csv=text).measure("contract").advice == advice


def test_a_wellhead_gauge_misses_the_riser(diagnosed):
    result = diagnosed(
        "[well]\nstatic_depth_m = 60\ndynamic_depth_m = 100\n[duty]\nflow_l_s = 15\ndischarge_pressure_m = 20\n"
        '[[main]]\nname = "riser"\nlength_m = 120\ndiameter_mm = 75\nhazen_williams_c = 110\n'
    )
    assert result.assessment.head_m == approx(120 + 10.667 * 120 * (0.015 / 110) ** 1.852 / 0.075**4.871)


def test_a_pump_given_by_its_power_gives_that_power(diagnosed):
    result = diagnosed('[network]\nfile = "n.inp"', n_inp=NETWORK.format("POWER 30", "Duration 24"))
    assert result.network.energy_kwh_day == approx(24 * 30 / 0.75, rel=0.002)  # 75 % is EPANET's default


@pytest.mark.parametrize("times", ["Duration 12", "Duration 24\nStart ClockTime 6:30", "Duration 30"])
def test_a_schedule_serves_the_whole_day_however_the_model_is_timed(diagnosed, times):
    result = diagnosed('[network]\nfile = "n.inp"\nmin_pressure_m = 40', n_inp=NETWORK.format("HEAD c", times))
    speed = np.sqrt((40 + 20 * (25 / 40) ** 2) / 80)  # H = 80 α² − 20 (Q/40)²
    assert result.drive.optimal.speeds_pct == approx([100 * speed] * 24, abs=0.1)


@pytest.mark.parametrize(("read", "hours", "is_doubted"), [(40, 8760, False), (25, 8760, True), (40, 5000, True)])
def test_a_reading_at_night_is_no_mistake_where_the_pumps_never_stop(diagnosed, read, hours, is_doubted):
    """The mean flow is 100 L/s, and the night's demand is 0.4 of the mean."""
    year = f"[yearly]\nvolume_m3 = {360 * hours}\nenergy_kwh = {90 * hours}\nhead_m = 60\nhours = {hours}\n"
    reading = f"[duty]\nflow_l_s = {read}\nhead_m = 70\npower_kw = 60\n"
    result = diagnosed(year + reading + "[demand]\npattern = [0.4, 1.2, 1.4, 1.0]\n")
    assert ("volume_against_flow" in codes(result)) == is_doubted
