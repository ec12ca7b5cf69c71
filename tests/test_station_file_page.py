"""The manual's pages on the inputs: every key has its row, and every example table loads."""

import re
from dataclasses import replace

import pytest
import station_file

import pumpdiag
from pumpdiag.advice.measures.storage import LEAK_REDUCTION_PCT
from pumpdiag.equations import costs, indicators, motors
from pumpdiag.inputs import units
from pumpdiag.inputs.fleet import load_fleet
from pumpdiag.inputs.schema import Spec
from pumpdiag.model import economics, instruments, tank_levels
from pumpdiag.studies.storage.tank_rules import LARGER_SHARE

PAGE = station_file.PAGE.read_text(encoding="utf-8")
TABLES = station_file.PAGE.with_name("tables.md").read_text(encoding="utf-8")


def every_key(model=Spec, place=""):
    for key in station_file.keys_of(model):
        yield place + key.name, key
        if key.section:
            yield from every_key(key.section, f"{place}{key.name}.")


KEYS = dict(every_key())


def test_the_page_is_what_the_schema_gives():
    assert station_file.page() == PAGE, "Run python scripts/station_file.py"


def test_every_key_has_a_meaning():
    assert [place for place, key in KEYS.items() if not key.meaning.endswith(".") or "|" in key.meaning] == []


def test_every_key_has_its_row_or_its_heading():
    def is_shown(place, key):
        return (f"[{place}]" if key.section else f"| `{key.name}` | {key.meaning} |") in PAGE

    assert [place for place, key in KEYS.items() if not is_shown(place, key)] == []


@pytest.mark.parametrize(
    ("place", "applied"),
    [
        ("pumps.rated_speed_rpm", motors.FOUR_POLE_RPM),
        ("reservoir.reserve_m3", 100 * tank_levels.RESERVE_SHARE),
        ("reservoir.larger_volume_m3", 100 * LARGER_SHARE),
        ("demand.leak_reduction_pct", LEAK_REDUCTION_PCT),
        ("accuracy.flow_pct", instruments.UNSTATED_ERROR_PCT),
        ("meter_check.error_pct", instruments.UNSTATED_ERROR_PCT),
        ("economics.horizon_years", economics.HORIZON_YEARS),
        ("economics.discount_pct", economics.DISCOUNT_PCT),
        ("economics.pump_wear_pct", economics.PUMP_WEAR_PCT),
        ("economics.emission_factor", costs.EMISSIONS_T_MWH),
        ("targets.hazen_williams_c", indicators.NEW_MAIN_C),
    ],
)
def test_a_stated_default_is_the_one_that_the_code_applies(place, applied):
    assert float(re.match(r"[\d.]+", KEYS[place].stated_default)[0]) == pytest.approx(applied)


def test_the_stated_default_is_shown_in_place_of_the_fields():
    key = KEYS["drive.min_speed_pct"]
    assert station_file.default_of(key) == "40"
    assert station_file.default_of(replace(key, stated_default="as logged")) == "as logged"


@pytest.mark.parametrize("dimension", ["flow", "length", "pressure", "power", "energy", "price", "volume", "voltage"])
def test_every_unit_is_listed(dimension):
    assert [unit for unit in units.UNITS[dimension] if f"`{unit}`" not in PAGE] == []


def example(heading):
    """The table under a heading of tables.md, and the block after it that says how to use it."""
    section = TABLES.split(f"# {heading}\n")[1]
    return re.search(r"```csv\n(.*?)```.*?```\w+\n(.*?)```", section, re.S).groups()


def loaded(write, heading):
    table, keys = example(heading)
    name = re.search(r'"(\w+)\.csv"', keys)[1]
    station = pumpdiag.load(write(keys, **{f"{name}_csv": table}))
    assert station.doubts == ()
    return station


def test_the_monthly_example_gives_an_efficiency(write):
    efficiency = 9.81 * (126_000 + 118_000) * 68 / 3600 / (39_500 + 37_100)
    found = pumpdiag.diagnose(loaded(write, "Monthly records")).assessment
    assert found.efficiency_pct == pytest.approx(100 * efficiency)


def test_the_log_example_loads(write):
    rows = loaded(write, "Logs").logs[0].frame
    assert list(3600 * rows["flow_m3_s"]) == pytest.approx([234, 231])
    assert list(rows["discharge_pressure_m"]) == pytest.approx([66, 66.4])
    assert list(rows["power_kw"]) == pytest.approx([72.1, 71.8])


@pytest.mark.parametrize("heading", ["Pump curves", "From a plot digitiser"])
def test_the_curve_examples_load(write, heading):
    (curve,) = loaded(write, heading).curves
    assert curve.head(250 / 3600) == pytest.approx(66)
    assert curve.efficiency(250 / 3600) == pytest.approx(0.77, abs=0.01)


def test_the_demand_example_loads(write):
    assert loaded(write, "Demand curves").get("demand.daily_volume_m3") == pytest.approx(12 * 120 + 12 * 230)


def test_the_tariff_example_gives_the_price_of_its_date(write):
    assert loaded(write, "ANEEL's tariffs").spec.tariff.conventional.energy_per_kwh == pytest.approx(0.410 + 0.290)


def test_the_fleet_example_loads(tmp_path):
    path = tmp_path / "fleet.csv"
    path.write_text(re.search(r"# Fleet tables.*?```csv\n(.*?)```", TABLES, re.S)[1], encoding="utf-8")
    fleet = load_fleet(path)
    assert (fleet.names, fleet.errors) == (["North", "South"], {})
    assert fleet.station(1).get("yearly.energy_kwh") == 155_000


def test_the_portuguese_example_loads(write):
    page = station_file.PAGE.with_name("inicio-rapido.md").read_text(encoding="utf-8")
    table = re.search(r"```csv\n(.*?)```", page, re.S)[1]
    months = pumpdiag.load(write('[monthly]\nfile = "faturas.csv"', faturas_csv=table)).table("monthly")
    assert list(months.iloc[0][["volume_m3", "energy_kwh", "head_m"]]) == pytest.approx([126_000, 39_500, 68.2])


def test_no_example_table_is_untested():
    assert TABLES.count("```csv") == 7
