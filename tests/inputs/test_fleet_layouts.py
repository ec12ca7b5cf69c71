"""Fleet tables as utilities keep them. 100,000 m³ lifted 70 m for 30,000 kWh is 63.58 %, by hand."""

import pytest
from pytest import approx

from pumpdiag.diagnosis.screening import screen
from pumpdiag.inputs.fleet import load_fleet

HEAD = "Elevatória;Volume (m³/ano);Consumo (kWh/ano);Altura (m)\n"
ROWS = "A;100000;30000;70\nB;200000;60000;70\nC;50000;15000;70\n"
MONTHS = ["jan/23", "fev/23", "mar/23", "abr/23", "mai/23"]


@pytest.fixture
def screened(tmp_path):
    def screened(table):
        (tmp_path / "fleet.csv").write_text(table, encoding="utf-8")
        return {each["station"]: each for each in screen(load_fleet(tmp_path / "fleet.csv"))}

    return screened


def efficiencies(results):
    return {name: each["assessment"]["efficiency_pct"] for name, each in results.items()}


@pytest.mark.parametrize("total", ["TOTAL GERAL;350000;105000;", "Sistema;350000;105000;70", "SAAE;350000;105000;"])
def test_a_total_is_no_station_whatever_its_name(screened, total):
    assert efficiencies(screened(HEAD + ROWS + total)) == approx(dict.fromkeys("ABC", 63.58), abs=0.01)


def test_subtotals_of_regions(screened):
    south = "D;10000;3000;70\nE;20000;6000;70\nSul;30000;9000;\nEmpresa;380000;114000;"
    assert list(screened(HEAD + ROWS + "Norte;350000;105000;\n" + south)) == list("ABCDE")


def test_a_station_twice_the_size_of_two_twins_is_kept(screened):
    assert len(screened(HEAD + "A;100;30;70\nB;100;30;70\nC;200;60;70")) == 3


def test_readings_for_one_station_and_amounts_for_another(screened):
    rows = [f"A;{month};{5_000_000 + 1000 * at};{900_000 + 300 * at};70" for at, month in enumerate(MONTHS)]
    rows += [f"B;{month};{1000 * size};{300 * size};70" for month, size in zip(MONTHS, (3, 2, 4, 1, 3), strict=True)]
    results = screened("Elevatória;Mês;Macromedidor (m³);Medidor (kWh);Altura (m)\n" + "\n".join(rows))
    assert [each["assessment"]["volume_m3"] for each in results.values()] == [4000, 13_000]
    assert efficiencies(results) == approx(dict.fromkeys("AB", 63.58), abs=0.01)


def test_months_across(screened):
    values = {"Volume (m³)": 1000, "Consumo (kWh)": 300, "Altura (m)": 70}
    rows = [f"{name * (key[0] == 'V')};{key}" + f";{value}" * 5 for name in "AB" for key, value in values.items()]
    results = screened("Elevatória;Item;" + ";".join(MONTHS) + "\n" + "\n".join(rows))
    assert efficiencies(results) == approx(dict.fromkeys("AB", 63.58), abs=0.01)
    assert results["B"]["assessment"]["energy_kwh"] == 1500


@pytest.mark.parametrize(
    "table",
    [
        "Name,Flow (m3/h),Head (m),Power (kW),Hours\nA,200,70,60,3650",
        "Estación;Caudal (m3/h);Altura (m);Potencia (kW);Horas por día\nA;200;70;60;10",
        "Poço;Vazão (m³/h);Altura (m);Potência (kW);Horas de funcionamento\nA;200;70;60;10\nB;200;70;não medido;10",
        "Nome;Vazão (m³/h);Altura (m);Potência (kW);Funcionamento (h/dia)\nA;200;70;60;10",
        "Nome;Vazão (m³/h);Altura (m);Consumo (kWh/ano);Horas/ano;Potência (cv)\nA;200;70;219000;3650;100",
    ],
)
def test_a_table_of_tests(screened, table):
    found = screened(table)["A"]["assessment"]
    assert (found["efficiency_pct"], found["energy_kwh_year"]) == approx((63.58, 219_000), abs=0.01)


@pytest.mark.parametrize(
    ("column", "value", "code"),
    [("Tarifa (R$/kWh)", 750, "value_in_doubt"), ("Potência nominal (cv)", 5, "energy_over_rating")],
)
def test_a_row_at_odds_with_itself_adopts_nothing(screened, column, value, code):
    result = screened(HEAD.replace("\n", f";{column}\n") + f"A;1000000;600000;70;{value}")["A"]
    assert code in [each["code"] for each in result["warnings"]]
    assert "plan" not in result


def test_a_total_above_its_rows_and_a_subtotal_with_a_mean_head(screened):
    assert list(screened(HEAD + "SAAE;350000;105000;70\n" + ROWS)) == list("ABC")
    assert list(screened(HEAD + "A;1200;360;70\nB;800;300;60\nLeste;2000;660;65")) == list("AB")


def test_months_across_beside_a_head(screened):
    rows = "A;70;Volume (m³)" + ";1000" * 5 + "\n;;Consumo (kWh)" + ";300" * 5
    assert efficiencies(screened("Elevatória;Altura (m);Item;" + ";".join(MONTHS) + "\n" + rows)) == approx(
        {"A": 63.58}, abs=0.01
    )


def test_an_energy_for_a_day_stays_so_beside_the_days_of_the_period(screened):
    table = "Elevatória;Dias;Volume (m³);Consumo (kWh/dia);Altura (m)\nA;30;100000;1000;70"
    assert efficiencies(screened(table)) == approx({"A": 63.58}, abs=0.01)  # 30 days of 1,000 kWh


def test_a_fault_in_the_second_row_of_a_month_is_its_stations(tmp_path):
    rows = "A;05/01/2024;900;300;70\nA;05/02/2024;900;300;70\nA;15/02/2024;abc;300;70\nA;25/03/2024;900;300;70"
    file = tmp_path / "fleet.csv"
    file.write_text("Elevatória;Mês;Volume (m³);Consumo (kWh);Altura (m)\n" + rows, encoding="utf-8")
    fleet = load_fleet(file)
    assert fleet.names == ["A"]
    assert 'row 4, "Volume (m³)": "abc" is not a number' in fleet.errors[0]
