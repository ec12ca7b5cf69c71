"""The first figures that a slider shows."""

import pandas as pd
import pytest
from pytest import approx

import pumpdiag
from pumpdiag.diagnosis.glance import Diagnosed

# April 2024 has 22 working days, and its only holiday is on a Sunday.
APRIL = pd.date_range("2024-04-01", periods=30 * 24, freq="h")
PRICES = {"energy_peak_per_kwh": 2, "energy_offpeak_per_kwh": 0.5, "demand_per_kw": 30}


@pytest.fixture(scope="module")
def logged():
    """A steady 100 kW, known only by its log."""
    log = pd.DataFrame({"time": APRIL, "power_kw": 100.0, "flow_l_s": 100.0, "head_m": 60.0})
    tariff = {"modality": "green", "contracted_kw": 100, "peak": "18:00-21:00", "green": PRICES}
    return Diagnosed(pumpdiag.load({"name": "A", "logs": [{"data": log}], "tariff": tariff}))


@pytest.mark.parametrize(
    ("key", "value", "added"),
    [
        ("tariff.contracted_kw", 200, 100 * 30 * 12),
        ("tariff.flag_per_kwh", 0.1, 100 * 8760 * 0.1),
        ("tariff.peak", "17:00-21:00", 100 * (365 * 22 / 30) * (2 - 0.5)),
        ("tariff.green.demand_per_kw", 50, 100 * 20 * 12),
    ],
)
def test_a_change_of_tariff_moves_the_cost_of_a_logged_year(logged, key, value, added):
    glance = logged.glance_at(logged.station.replace({key: value}), [])
    assert glance.today.account.yearly_cost() - logged.result.cost_year == approx(added)


def test_a_longer_peak_takes_more_of_the_simulated_energy(logged):
    glance = logged.glance_at(logged.station.replace({"tariff.peak": "17:00-21:00"}), [])
    assert glance.year.energy_peak_kwh / logged.glance().year.energy_peak_kwh == approx(4 / 3, rel=1e-3)
