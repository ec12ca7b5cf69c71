"""Where the pumps' curves meet the system's."""

import pytest
from pytest import approx
from samples import DUTY, PUMP_R, SYSTEM_S, codes


@pytest.mark.parametrize(
    ("pump", "flow"),
    [
        ("", 100),
        ("duty = 2\n", 126.49),
        ("speed_pct = 80\n", 52.92),
        ("head_wear_pct = 10\n", 91.77),
        ("speed_pct = 70\n", 0),
    ],
)
def test_the_duty_point_of_a_station(diagnosed, pump, flow):
    result = diagnosed(SYSTEM_S + "[[pumps]]\n" + PUMP_R + pump)
    assert result.duty_point.flow_l_s == approx(flow, rel=1e-3)
    assert ("no_flow" in codes(result)) == (flow == 0)


def test_a_measured_point_against_the_catalogue(diagnosed):
    station = SYSTEM_S + "[[pumps]]\n" + PUMP_R
    assert diagnosed(station + DUTY.replace("head_m = 60", "head_m = 54")).duty_point.head_of_catalogue_pct == approx(
        90, abs=0.01
    )
    assert "curve_out_of_range" in codes(diagnosed(station + DUTY.replace("l_s = 100", "l_s = 250")))


def test_a_two_pole_motor_has_the_efficiency_of_its_own_kind(diagnosed):
    pump = (
        "[[pumps]]\nrated_power_cv = 100\nrated_speed_rpm = 3500\n"
        "curve = { flow_l_s = [0, 50, 100, 150], head_m = [80, 75, 60, 35], efficiency_pct = [0, 60, 80, 60] }\n"
    )
    motor = 0.9456  # IR3, two poles, fully loaded: 0.866318 × 0.9589^(1/100) × 100^0.0191. With four it is 0.956
    assert diagnosed(SYSTEM_S + pump).duty_point.power_kw == approx(9.81 * 0.1 * 60 / 0.8 / motor, rel=1e-3)
