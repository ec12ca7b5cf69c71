"""One pump of two, on the hand station. One gives 100 L/s and two give 128, as worked out in `hand_station`."""

from dataclasses import replace

import hand_station as hand
import numpy as np
import pytest
from pytest import approx

from pumpdiag.advice.advise import context_of
from pumpdiag.advice.measures.fewer_pumps import fewer_pumps
from pumpdiag.model.demand import TYPICAL_PATTERN
from pumpdiag.model.needs import assisted_share
from pumpdiag.model.outlook import outlook_of
from pumpdiag.model.samples import likeliest

ONE, BOTH = hand.point(), hand.point(count=2)
TANK = "[reservoir]\nuseful_volume_m3 = 2500\nstart_below_m3 = 1500\n"
WHOLE_SAVING_PCT = 100 * (1 - (ONE[2] / ONE[0]) / (BOTH[2] / BOTH[0]))


def station(hours_per_day, tank=TANK):
    records = hand.pump("duty = 2") + hand.reading(*BOTH, f"hours_per_day = {hours_per_day}")
    return records + hand.LIFT + hand.MAIN + hand.PRICE + hand.GOOD_METERS + tank


def offered(result):
    context = context_of(result.studied)
    return fewer_pumps(context, context.sampled.model)


def with_two_float_switches(mean_l_s, days=40):
    """The saving in percent and the lowest volume, by a plain loop in three-minute steps at several demands."""
    demands = mean_l_s * np.linspace(0.85, 1.15, 7)
    pattern = np.array(TYPICAL_PATTERN) / np.mean(TYPICAL_PATTERN)
    flows, powers = np.array([[0, ONE[0], BOTH[0]], [0, ONE[2], BOTH[2]]])
    stored, first, second = np.full(7, 1500.0), np.zeros(7, bool), np.zeros(7, bool)
    flow_sum, power_sum, lowest = 0, 0, np.inf
    for step in range(days * 24 * 20):
        first = (stored <= 1500) | first & (stored < 2500)
        second = (stored <= 750) | second & (stored < 1125)
        running = first.astype(int) + second
        stored += 0.18 * (flows[running] - demands * pattern[step // 20 % 24])
        flow_sum, power_sum = flow_sum + flows[running].sum(), power_sum + powers[running].sum()
        lowest = min(lowest, stored.min())
    return 100 * (1 - (power_sum / flow_sum) / (BOTH[2] / BOTH[0])), lowest


def test_one_pump_of_two_is_run_where_it_can_do_the_work(diagnosed):
    result = diagnosed(station(8))
    measure = result.measure("fewer_pumps")
    assert (measure.advice, measure.investment, measure.settings["pumps_running"]) == ("adopt", 0, 1)
    assert measure.saving_pct == approx(WHOLE_SAVING_PCT, abs=1)
    assert likeliest(outlook_of(offered(result).model).kw) == approx(ONE[2], rel=0.01)


def test_a_station_that_needs_both_pumps_hears_nothing_of_it(diagnosed):
    assert "fewer_pumps" not in [each.id for each in diagnosed(station(18)).measures]


def test_the_other_pump_assists_where_one_cannot_serve_the_busiest_day(diagnosed):
    """That day takes 1.2 × 128 × 16 / 24 = 103 L/s."""
    result = diagnosed(station(16))
    measure = result.measure("fewer_pumps")
    assert measure.advice == "adopt"
    assert (measure.settings["assist_below_m3"], measure.settings["assist_until_m3"]) == (750, 1125)
    assert (measure.settings["flow_l_s"], measure.settings["head_m"]) == approx(ONE[:2], abs=0.2)
    assert "level switch" in measure.note
    assert likeliest(outlook_of(offered(result).model).kw) == approx(BOTH[2], rel=0.01)  # so no demand is saved


def test_the_assist_guards_the_reserve(diagnosed):
    settings = offered(diagnosed(station(8, tank=TANK + "reserve_m3 = 1100\n"))).settings
    assert (settings["assist_below_m3"], settings["assist_until_m3"]) == (1100, 1300)


def test_the_saving_with_an_assist_is_that_of_two_float_switches(diagnosed):
    measure = diagnosed(station(16)).measure("fewer_pumps")
    saving_pct, lowest_m3 = with_two_float_switches(BOTH[0] * 16 / 24)
    assert lowest_m3 > 0
    assert measure.saving_pct == approx(saving_pct, abs=2)
    saving_kwh = saving_pct / 100 * BOTH[2] * 16 * 365
    assert measure.saving_kwh_year_low < saving_kwh < measure.saving_kwh_year_high


@pytest.mark.parametrize(
    "body",
    [
        station(16, tank=""),
        station(16, tank=TANK.replace("1500", "10")),
        'water = "sewage"\n' + station(16),
        station(17.5, tank="[reservoir]\nuseful_volume_m3 = 8000\nstart_below_m3 = 6000\n"),
    ],
    ids=["no known tank", "too many starts", "a wet well", "22.4 hours on the mean day"],
)
def test_no_pump_is_rested_where_an_assist_cannot_be_trusted(diagnosed, body):
    assert offered(diagnosed(body)) is None


def test_the_assist_runs_for_as_long_as_the_water_balance_asks(fitted):
    """By hand: a steady 100 L/s is met by 50 L/s for half of the time and 150 L/s for the other half."""
    model = fitted(station(16))
    model = replace(model, demand=replace(model.demand, daily_m3=8640, pattern=(1.0,) * 24))
    usual, assisted = np.array([[0.05], [0.12], [0.02]]), np.array([[0.15], [0.15], [0.05]])
    assert assisted_share(model, usual, assisted).ravel() == approx([0.5, 0, 1])
