"""Expected values are worked by hand unless a source is named."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from samples import DUTY, MONTHLY, SYSTEM_S, codes, monthly_text

PIPE = "[[main]]\nlength_m = 3000\ndiameter_mm = 400\nhazen_williams_c = 120\n"


def test_gauges_and_a_clamp_meter(diagnosed):
    body = (
        "[duty]\nflow_l_s = 100\nsuction_pressure_kpa = 50\ndischarge_pressure_kpa = 600\nvoltage_v = 380\n"
        "current_a = 150\npower_factor = 0.85\n"
    )
    result = diagnosed(body)
    assert (result.assessment.head_m, result.assessment.power_kw) == approx((56.08, 83.92), rel=1e-3)
    assert result.measure("pump_set").saving_kwh_year is None  # no hours are known
    taller = diagnosed(body + "gauge_height_m = 0.5\nsuction_diameter_mm = 300\ndischarge_diameter_mm = 200")
    assert taller.assessment.head_m - result.assessment.head_m == approx(0.5 + 0.5164 - 0.1020, abs=1e-3)


def test_head_from_the_system_curve_costs_a_star(diagnosed):
    a = diagnosed("[lift]\nstatic_head_m = 40\n" + PIPE + DUTY.replace("head_m = 60\n", "")).assessment
    assert (a.head_m, a.unit_head_loss_m_km) == approx((45.506, 1.835), rel=1e-3)
    assert (a.data_stars, a.estimated) == (2, ("head",))


@pytest.mark.parametrize("twin", ["count = 2\n", PIPE + "parallel = true\n"])
def test_two_mains_side_by_side_each_carry_half(diagnosed, twin):
    a = diagnosed("[lift]\nstatic_head_m = 40\n" + PIPE + twin + "[duty]\nflow_l_s = 200").assessment
    assert a.head_m == approx(45.506, rel=1e-4)


def test_instrument_classes(diagnosed):
    result = diagnosed(DUTY + '[accuracy]\nflow_meter = "parshall"\ngauge_class = "A"\nenergy_meter = "drive"')
    assert result.assessment.efficiency_uncertainty_pct == approx(58.86 * np.hypot(np.hypot(3.25, 1.6), 5) / 100)


@pytest.mark.parametrize(
    ("body", "code", "cause"),
    [
        (DUTY.replace("power_kw = 100", "power_kw = 50"), "not_credible", "117.7 %"),
        (DUTY.replace("flow_l_s = 100", "flow_l_s = 360"), "not_credible", "m³/h given as L/s"),
        (DUTY + "[lift]\nstatic_head_m = 70", "head_below_static", "bar"),
        (DUTY.replace("5000", "9000"), "too_many_hours", "minutes"),
        (MONTHLY, "too_many_hours", "Feb 2023"),
    ],
)
def test_what_cannot_be_true_is_flagged_and_yields_no_saving(diagnosed, body, code, cause):
    result = diagnosed(body, monthly_csv=monthly_text(volume_m3=[1e5] * 2, energy_kwh=[3e4] * 2, head_m=50, hours=700))
    assert cause in next(each.message for each in result.warnings if each.code == code)
    assert (result.measures, result.assessment.credible) == ((), False)


def test_no_flow_is_idle_running(diagnosed):
    result = diagnosed("[duty]\nflow_l_s = 0\nhead_m = 80\npower_kw = 50\nhours_per_year = 100")
    assert (result.assessment.specific_energy_kwh_m3, result.assessment.idle_energy_kwh) == (None, 5000)
    assert "idle_running" in codes(result)


@pytest.mark.parametrize(("keys", "kwh"), [("pump_share_pct = 90", 27_000), ("other_loads_kw = 2", 30_000 - 2 * 744)])
def test_the_pumps_share_of_a_meter(diagnosed, keys, kwh):
    result = diagnosed(MONTHLY + keys, monthly_csv=monthly_text(volume_m3=[1e5], energy_kwh=3e4, head_m=50))
    assert result.assessment.energy_kwh == approx(kwh)
    assert result.assessment.energy_kwh_year == approx(12 * kwh)


@given(st.floats(0.3, 0.85), st.floats(0, 60), st.integers(1, 3), st.sampled_from(["fixed", "drive"]), st.floats(0, 50))
def test_the_balance_sums_to_the_input(diagnosed, efficiency, lift, count, control, valve):
    pumps = f'[[pumps]]\nduty = {count}\nrated_power_kw = {200 / count}\ncontrol = "{control}"\n'
    result = diagnosed(
        f"[lift]\nstatic_head_m = {lift + 1e-3}\n{PIPE}throttle_k = {valve + 1e-3}\n{pumps}"
        + DUTY.replace("kw = 100", f"kw = {58.86 / efficiency}")
    )
    assert sum(part.energy_kwh_year for part in result.balance) == approx(result.assessment.energy_kwh)
    assert min(part.share_pct for part in result.balance) > 0


def test_a_set_of_unknown_power_is_sized_for_the_stations_own_water(diagnosed):
    result = diagnosed("specific_weight_n_m3 = 12000\n[duty]\nflow_l_s = 100\nhead_m = 70")
    assert result.assessment.size_kw == approx(120)  # by hand: 12 kN/m³ × 0.1 m³/s × 70 m / 0.7


def test_months_that_are_all_alike_draw_no_warning_on_their_regression(diagnosed):
    volumes, wobble = [100_000 + 100 * n for n in range(6)], [1, -1, -1, 1, 1, -1]

    def with_scatter(kwh):
        energies = [30_000 + kwh * each for each in wobble]
        return diagnosed(MONTHLY, monthly_csv=monthly_text(volume_m3=volumes, energy_kwh=energies, head_m=60))

    assert "weak_regression" not in codes(with_scatter(50))
    assert "weak_regression" in codes(with_scatter(2000))


@pytest.mark.parametrize(("head_m", "advice"), [(75, "part-closed valve"), (48, "smoother or wider")])
def test_a_head_that_the_pipes_do_not_explain_points_the_right_way(diagnosed, head_m, advice):
    result = diagnosed(SYSTEM_S + DUTY.replace("head_m = 60", f"head_m = {head_m}"))  # the pipes need 60 m
    assert advice in next(each.message for each in result.warnings if each.code == "head_mismatch")


def test_a_submersible_sewage_pump_has_one_class_wherever_it_shows(diagnosed):
    """At 38 % it would be average on the bands of borehole sets, which begin at 35 % (Lindau 2023, table 3.5)."""
    pump = 'water = "sewage"\n[[pumps]]\nmotor = "submersible"\nrated_power_kw = 15\n'
    result = diagnosed(pump + "[duty]\nflow_l_s = 33\nhead_m = 20\npower_kw = 17")
    assert result.methods[0].cen_class == result.assessment.cen_class == "insufficient"
