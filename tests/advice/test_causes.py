"""Each cause, with its cost by hand; and a seeded sample of the trial in benchmarks/causes.py."""

import re

import causes as trial
import hand_station as hand
import numpy as np
import pytest
from pytest import approx
from samples import GREEN, LOG, MONTHLY, cause, log_text, monthly_text, named

from pumpdiag import language
from pumpdiag.model.demand import TYPICAL_PATTERN
from pumpdiag.views import causes, opening

PIPES = hand.LIFT + hand.MAIN
DESCRIBED = PIPES + hand.pump() + hand.GOOD_METERS + hand.PRICE
SOUND_KWH_M3 = hand.power(100) / 360
HOURS = np.arange(24 * 20)


def excess_kwh(flow, _head, power):
    """Over a sound station's, for the water of 5,000 h."""
    return 5000 * (power - 3.6 * flow * SOUND_KWH_M3)


def test_a_healthy_station_has_none(diagnosed):
    assert diagnosed(DESCRIBED + hand.reading(101, 59.5, hand.power(100))).to_dict()["causes"] == []


@pytest.mark.parametrize(("fault", "code"), [({"leak": 30}, "worn_pump"), ({"fouling": 2.5}, "fouled_main")])
def test_wear_and_fouling_cost_what_a_sound_station_would_save(diagnosed, fault, code):
    point = hand.point(**fault)
    (found,) = diagnosed(DESCRIBED + hand.reading(*point)).causes
    assert (found.code, found.loss_kwh_year) == (code, approx(excess_kwh(*point), rel=0.08))
    assert found.loss_money_year == approx(0.5 * found.loss_kwh_year)
    assert found.confidence != "possible"
    assert found.check


@pytest.mark.parametrize(("reads", "words"), [(80, "20 % low"), (118, "18 % high")])
def test_a_meter_that_is_out_is_not_taken_for_wear(diagnosed, reads, words):
    result = diagnosed(DESCRIBED + hand.reading(reads, 60, hand.power(100)))
    assert list(named(result)) == ["flow_meter"]
    assert result.fit.flow_meter_factor == approx(reads / 100, abs=0.015)
    assert words.split()[-1] in result.causes[0].evidence


def test_with_no_pipe_data_a_low_meter_and_a_leak_look_the_same(diagnosed):
    result = diagnosed(hand.pump() + hand.GOOD_METERS + hand.reading(84, 60, hand.power(100)))
    assert named(result) == {"worn_pump": "possible", "flow_meter": "possible"}
    assert "cannot tell this from a worn pump" in cause(result, "flow_meter").evidence


def test_a_fouled_main_and_a_valve_look_the_same_unless_the_file_rules_one_out(diagnosed):
    reading = hand.reading(*hand.point(fouling=2.2))
    unsaid = diagnosed(PIPES + hand.pump("") + hand.GOOD_METERS + reading)
    assert named(unsaid) == {"fouled_main": "possible", "throttled": "possible"}
    assert list(named(diagnosed(PIPES + hand.pump('control = "valve"') + hand.GOOD_METERS + reading))) == ["throttled"]


def test_a_valves_loss_is_its_share_of_the_head(diagnosed):
    flow, head, power = hand.point(valve_m=15)
    result = diagnosed(PIPES + hand.pump('control = "valve"') + hand.GOOD_METERS + hand.reading(flow, head, power))
    assert cause(result, "throttled").loss_kwh_year == approx(5000 * power * 15 / head, rel=0.03)
    assert "valve" in {part.part for part in result.balance}


def test_a_valve_of_unknown_loss_is_given_no_cost(diagnosed):
    found = cause(diagnosed('[[pumps]]\ncontrol = "valve"\n' + hand.reading(100, 60, 80)), "throttled")
    assert (found.confidence, found.loss_kwh_year) == ("likely", None)


@pytest.mark.parametrize(
    "pump",
    [hand.pump(), "[[pumps]]\npump_efficiency_pct = 80\nmotor_efficiency_pct = 95\n", ""],
    ids=["curve", "plate", "none"],
)
def test_an_efficiency_above_the_best_is_a_reason_to_doubt_the_meter(diagnosed, pump):
    assert "flow_meter" in named(diagnosed(pump + hand.GOOD_METERS + hand.reading(100, 60, 63)))


def test_records_that_cannot_be_true_show_no_waste(diagnosed):
    result = diagnosed(DESCRIBED + hand.reading(100, 600, 80))
    assert (result.causes, result.fit) == ((), None)


def test_excess_pressure_on_a_direct_feed(diagnosed):
    flows = 65 * np.resize(TYPICAL_PATTERN, len(HOURS))
    result = diagnosed(
        DESCRIBED + LOG, log_csv=log_text(flow_l_s=flows, head_m=hand.head(flows), power_kw=hand.power(flows))
    )
    share = 1 - flows @ hand.system(flows) / (flows @ hand.head(flows))
    assert named(result) == {"excess_pressure": "shown"}
    assert result.causes[0].loss_kwh_year == approx(share * 8760 * hand.power(flows).mean(), rel=0.02)


def test_a_drive_that_holds_too_much_pressure(diagnosed):
    flows = 50 * np.resize(TYPICAL_PATTERN, len(HOURS))
    speeds = ((66 + 0.002 * flows**2) / 80) ** 0.5
    log = log_text(flow_l_s=flows, head_m=66 + 0 * flows, power_kw=hand.power(flows, speeds) / 0.97)
    pump = hand.pump('control = "drive"\ndrive_efficiency_pct = 97')
    assert list(named(diagnosed(PIPES + pump + hand.GOOD_METERS + LOG, log_csv=log))) == ["excess_pressure"]


def test_a_sound_pump_off_its_best_point(diagnosed):
    body = f"[lift]\nstatic_head_m = {hand.head(55) - hand.system(55) + 40}\n{hand.MAIN}{hand.pump()}"
    (found,) = diagnosed(body + hand.reading(55, hand.head(55), hand.power(55))).causes
    assert (found.code, found.confidence) == ("off_best_point", "shown")
    assert found.loss_kwh_year == approx(5000 * hand.power(55) * (1 - hand.efficiency(55) / 0.8), rel=0.02)


def test_with_no_curve_a_low_efficiency_has_two_possible_causes(diagnosed):
    result = diagnosed("[targets]\nefficiency_pct = 75\n" + hand.reading(100, 60, 117.72))  # 50 %
    assert named(result) == {"worn_pump": "possible", "off_best_point": "possible"}
    assert result.causes[0].loss_kwh_year == approx(5000 * 117.72 / 3)


@pytest.mark.parametrize("pump", [hand.pump('standby = 1\ncontrol = "fixed"'), ""], ids=["curve", "no curve"])
def test_a_bad_pump_is_told_from_its_twin(diagnosed, pump):
    on, second = HOURS % 24 < 15, HOURS >= 240
    bad = hand.point(leak=30)
    logs = {
        "a_csv": log_text(**hand.logged(hand.point(), on & ~second)),
        "b_csv": log_text(**hand.logged(bad, on & second)),
    }
    body = "".join(f'[[logs]]\nfile = "{name}.csv"\npump = "{name.upper()}"\n' for name in "ab")
    result = diagnosed(PIPES + pump + hand.GOOD_METERS + body, **logs)
    found = cause(result, "unequal_pumps")
    assert (found.pump, found.confidence) == ("B", "shown")
    assert found.loss_kwh_year == approx(excess_kwh(*bad) / 5000 * 365 * 7.5, rel=0.03)
    assert result.fit.cheapest[0].pumps == ("A",)


def test_bills_that_differ_from_the_reading_suggest_unequal_turns(diagnosed):
    (flow, _head, power), hours = np.mean([hand.point(), hand.point(leak=30)], axis=0), np.full(12, 400)
    bills = monthly_text(volume_m3=3.6 * flow * hours, hours=hours, energy_kwh=power * hours)
    body = (
        PIPES + hand.pump('standby = 1\ncontrol = "fixed"') + hand.GOOD_METERS + hand.reading(*hand.point()) + MONTHLY
    )
    assert named(diagnosed(body, monthly_csv=bills))["unequal_pumps"] == "possible"


def test_ea02s_main_is_narrow_and_it_pumps_in_the_peak(shipped):
    result = shipped("ea-02")
    assert named(result) == {"narrow_main": "shown", "peak_pumping": "shown"}
    # Lindau's (2023) new main and pumps save 510,755 kWh, of which the pumps alone save 91,246.
    assert 510_755 - 91_246 < cause(result, "narrow_main").loss_kwh_year < 510_755


def test_the_causes_on_a_bill(diagnosed):
    bills = monthly_text(energy_offpeak_kwh=np.full(12, 45_000), energy_peak_kwh=5000, demand_kw=100, power_factor=0.8)
    tariff = f'[tariff]\nmodality = "green"\ncontracted_kw = 200\nreactive_per_kwh = 0.3\n{GREEN}'
    result = diagnosed(MONTHLY + tariff, monthly_csv=bills)
    assert {each.code: each.loss_money_year for each in result.causes} == approx(
        {
            "peak_pumping": 12 * 5000 * (2 - 0.4),
            "oversized_contract": 12 * (200 - 115) * 20,  # at this power factor, 100 kW is billed as 115
            "low_power_factor": 12 * 50_000 * (0.92 / 0.8 - 1) * 0.3,
        }
    )


@pytest.mark.parametrize("lang", ["en", "pt"])
def test_the_figure_shows_the_argument(diagnosed, lang):
    with language.speaking(lang):
        result = diagnosed(DESCRIBED + hand.reading(*hand.point(fouling=2.5)))
        catalogue, today, clean, present, measured = causes.argument_chart(result).series
        words = re.sub("<[^>]*>", "", "".join(map(str, opening.verdict(result).blocks)))
        assert result.causes[0].evidence.split(",")[0][:5] in words
    assert catalogue.y == approx(hand.head(catalogue.x), abs=0.05)
    assert clean.y == approx(hand.system(clean.x), rel=0.002)
    for curve in (today, present):
        assert np.interp(measured.x, curve.x, curve.y) == approx(measured.y, rel=0.003)


@pytest.mark.parametrize("level", [2, 3])
def test_a_sample_of_the_trial(level):
    outcomes = [trial.outcome(seed, level) for seed in range(1200, 1224)]
    assert 100 * np.mean([each.is_right for each in outcomes]) >= trial.TARGETS_PCT[level]
