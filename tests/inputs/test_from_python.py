"""Stations from dicts and DataFrames, their tables out again, and changed copies."""

import pickle
import shutil

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import pumpdiag
from pumpdiag.resources import STATIONS

MONTHS = pd.period_range("2025-01", periods=3, freq="M")
AMOUNTS = {"energy_kwh": [1500.125, 2000.25, 2500.375], "volume_m3": [5000, 6000, 7000]}


def monthly(frame):
    return pumpdiag.load({"name": "A", "monthly": {"data": frame}}).table("monthly")


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame(AMOUNTS, MONTHS),
        pd.DataFrame(AMOUNTS, MONTHS.to_timestamp()),
        pd.DataFrame({"month": MONTHS.to_timestamp()} | AMOUNTS, index=[7, 3, 9]),
        pd.DataFrame({"Mês": ["jan/25", "fev/25", "mar/25"]} | AMOUNTS).convert_dtypes(),
        pd.DataFrame({"month": MONTHS.astype(str), "Consumo (kWh)": ["1.500,125", "2.000,25", "2.500,375"]}),
        pd.DataFrame(
            {
                "month": [each.date() for each in MONTHS.to_timestamp()],
                "energy_mwh": np.divide(AMOUNTS["energy_kwh"], 1000),
            }
        ),
        pd.DataFrame({"year": 2025, "month": [1, 2, 3]} | AMOUNTS),
        pd.DataFrame({("energy", "kWh"): AMOUNTS["energy_kwh"]}, MONTHS),
        pd.Series(AMOUNTS["energy_kwh"], MONTHS, name="energy_kwh"),
    ],
)
def test_a_frame_is_read_in_the_forms_that_pandas_gives_it(frame):
    read = monthly(frame)
    assert list(read.index) == list(MONTHS)
    assert read.energy_kwh.tolist() == approx(AMOUNTS["energy_kwh"])


def test_a_frame_has_the_checks_of_a_file():
    with pytest.raises(pumpdiag.InputError, match=r'monthly.data, row 1, "energy_kwh": this cannot be negative'):
        monthly(pd.DataFrame({"energy_kwh": [1, -2, 3]}, MONTHS))
    with pytest.raises(pumpdiag.InputError, match="unit"):
        monthly(pd.DataFrame({"energy": [1, 2, 3]}, MONTHS))
    with pytest.raises(pumpdiag.InputError, match='Did you mean "diameter_mm"'):
        pumpdiag.load({"name": "A", "main": [{"length_m": 1, "diametre_mm": 100, "hazen_williams_c": 100}]})
    with pytest.raises(pumpdiag.InputError, match="example:ea-02"):
        pumpdiag.load("example:ea02")


def test_logs_curves_and_numpy_values():
    times = pd.date_range("2025-03-01", periods=48, freq="30min", tz="America/Sao_Paulo")
    curve = pd.DataFrame({"flow_l_s": [0, 50, 100], "head_m": [80, 75, 60]})
    station = pumpdiag.load(
        {
            "name": "A",
            "logs": [{"data": pd.DataFrame({"flow_m3_h": 360.0, "power_kw": 80.0}, times)}],
            "pumps": [{"duty": np.int64(1), "curve": curve}],
            "demand": {"pattern": np.ones(24)},
        }
    )
    curve.loc[0, "head_m"] = 1  # the station has its own copy
    assert station.replace({"pumps.standby": 1}).table("curves").head_m.tolist() == approx([80, 75, 60])
    assert station.table("logs").index[0] == pd.Timestamp("2025-03-01")
    assert pumpdiag.diagnose(station).logs[0].energy_kwh == approx(80 * 24)


@pytest.mark.parametrize("name", ["ea-02", "well"])
def test_a_table_that_comes_out_goes_back_in(name):
    station = pumpdiag.load(f"example:{name}")
    again = station.replace({"monthly.data": station.table("monthly")})
    pd.testing.assert_frame_equal(again.table("monthly"), station.table("monthly"))


def test_replace_checks_its_changes_and_leaves_the_station_alone():
    station = pumpdiag.load("example:ea-02")
    changed = station.replace({"main.diameter_m": 0.4, "targets.cen": 0.35, "suction": None})
    assert (
        changed.get("main.diameter_mm"),
        changed.get("targets.efficiency_pct"),
        changed.get("suction.length_m"),
    ) == (400, None, None)
    assert (station.get("main[1].diameter_mm"), station.get("pumps.rated_power_cv")) == approx((300, 250))
    assert pumpdiag.diagnose(changed.replace({"name": "B"})).inputs["overrides"].keys() >= {"name", "targets.cen"}
    for wrong in ({"main.diameter_mm": -1}, {"main.diametre_mm": 1}, {"main[2].length_m": 1}, {"main[3]": None}):
        with pytest.raises(pumpdiag.InputError, match="main"):
            station.replace(wrong)


def test_replace_needs_the_files_no_more_and_keeps_their_marks(tmp_path):
    shutil.copytree(STATIONS / "joao-erbolato", tmp_path / "copy")
    station = pickle.loads(pickle.dumps(pumpdiag.load(tmp_path / "copy")))
    shutil.rmtree(tmp_path / "copy")
    changed = station.replace({"tariff.mean_price_per_kwh": 0.7}, mark="assumed")
    assert changed.table("keys").query("marked != ''").index.tolist() == [
        "lift.static_head_m",
        "tariff.mean_price_per_kwh",
    ]
    assert len(changed.table("logs")) == len(station.table("logs")) > 0
    assert "lift.static_head_m" not in pumpdiag.diagnose(station.replace({"lift.static_head_m": 48})).inputs["marked"]


def test_an_empty_name_is_refused():
    with pytest.raises(pumpdiag.InputError, match="dict, name: it is empty"):
        pumpdiag.load({"name": ""})


@pytest.mark.parametrize("change", [{"main[2].diameter_mm": 400}, {"main[2]": None}])
def test_a_lone_entry_is_the_first_and_has_no_second(change):
    station = pumpdiag.load({"name": "A", "main": {"length_m": 100, "diameter_mm": 300, "hazen_williams_c": 120}})
    assert station.replace({"main[1].diameter_mm": 400}).get("main.diameter_mm") == 400
    with pytest.raises(pumpdiag.InputError, match="say which entry"):
        station.replace(change)
