import pytest
from pytest import approx

import pumpdiag

DIGITISED = (
    "big_head,,small_head,,big_eff,\nX,Y,X,Y,X,Y\n0,80,0,50,180,60\n360,60,300,30,360,80\n720,0,,,540,60\n180,75,,,,\n"
)
HEADER = "Sigla;Início Vigência;Fim Vigência;Subgrupo;Modalidade;Detalhe;Posto;Unidade;TUSD;TE\n"
TARIFFS = HEADER + "".join(
    f"Luz-D;{start};{end};A4;Verde;{detail};{period};{unit};{tusd * scale};{te}\n"
    for start, end, detail, scale in (
        ("28/05/2023", "27/05/2024", "Não se aplica", 1),
        ("28/05/2023", "27/05/2024", "APE", 3),
        ("28/05/2024", "27/05/2025", "Não se aplica", 2),
    )
    for period, unit, tusd, te in (
        ("Ponta", "R$/MWh", 1500, 400),
        ("Fora ponta", "R$/MWh", 100, 300),
        ("Não se aplica", "R$/kW", 19, 0),
    )
)


def aneel(name="luz-d", date="2023-12-15"):
    return f'[tariff]\naneel = {{ file = "aneel.csv", distributor = "{name}", subgroup = "A4", date = {date} }}'


def test_a_plain_curve(write):
    folder = write(
        '[[pumps]]\ncurve = "curve.csv"', curve_csv="Vazão (L/s);Altura (mca);Rendimento (%)\n200;0;\n0;80;0\n100;60;80"
    )
    curve = pumpdiag.load(folder).curves[0]
    assert (curve.head(0.05), curve.efficiency(0.1)) == approx((75, 0.8))


def test_a_digitisers_ragged_pairs(write, refused):
    body = '[[pumps]]\ncurve = { file = "curve.csv", series = "big", columns = { flow_m3_h = "X", head_m = "Y" } }'
    curve = pumpdiag.load(write(body, curve_csv=DIGITISED)).curves[0]
    assert (curve.head(0.15), curve.efficiency(0.1)) == approx((35, 0.8))
    message = refused('[[pumps]]\ncurve = "curve.csv"', curve_csv=DIGITISED)
    assert "series =" in message
    assert "no units" in message


def test_a_demand_curve_from_a_table(write):
    table = "Hora;Vazão (m³/h)\n" + "".join(f"{hour}:00 - {hour + 1}:00;{10 + hour}\n" for hour in range(24))
    demand = pumpdiag.load(write('[demand]\nfile = "demand.csv"', demand_csv=table)).spec.demand
    assert (demand.daily_volume_m3, demand.pattern[23] / demand.pattern[0]) == approx((516, 3.3))


def test_prices_are_the_ordinary_customers_on_that_date(write):
    green = pumpdiag.load(write(aneel(), aneel_csv=TARIFFS)).spec.tariff.green
    assert (green.energy_peak_per_kwh, green.energy_offpeak_per_kwh, green.demand_per_kw) == approx((1.9, 0.4, 19))


@pytest.mark.parametrize(
    ("body", "part"), [(aneel("Luz"), 'The nearest are "Luz-D"'), (aneel(date="2020-01-01"), "28 May 2023")]
)
def test_a_near_miss_lists_what_there_is(refused, body, part):
    assert part in refused(body, aneel_csv=TARIFFS)


def curve_of(write, text, keys="", pump=""):
    station = pumpdiag.load(write(f'[[pumps]]\n{pump}\ncurve = {{ file = "k.csv"{keys} }}', k_csv=text))
    return station.curves[0], [each.code for each in station.doubts]


@pytest.mark.parametrize("keys", ["", ', columns = { flow = "#1" }'])
def test_an_efficiency_goes_with_its_own_flows(write, keys):
    text = "Q (L/s);H (m);Q (L/s);Rend (%)\n0;52;10;22\n40;48;20;40\n80;37;40;62\n;;60;80\n;;80;70"
    curve, _doubts = curve_of(write, text, keys)
    assert (curve.head(0.04), curve.efficiency(0.06)) == approx((48, 0.8), rel=0.02)


STACKED = "Bomba;Q (L/s);H (m)\nA;0;42\n;30;36\n;50;19\nB;0;56\n;30;50\n;60;30"


@pytest.mark.parametrize(
    ("text", "keys", "pump", "head_m", "doubts"),
    [
        (STACKED, ', series = "B"', "", 50, []),
        (STACKED, "", 'name = "B"', 50, []),
        (STACKED, "", "", 36, ["curves_stacked"]),
        (STACKED.replace("Bomba", "Obs"), "", "", 36, ["curves_stacked"]),
        ("Rotor (mm);Q (L/s);H (m)\n260;0;56\n220;0;42\n260;30;50\n220;30;36", ', series = "220"', "", 36, []),
    ],
)
def test_stacked_curves_are_never_merged(write, text, keys, pump, head_m, doubts):
    curve, found = curve_of(write, text, keys, pump)
    assert (curve.head(0.03), found) == (approx(head_m, rel=0.01), doubts)


def test_each_curve_may_have_its_flows_to_its_right(write):
    text = "H (m);Q (L/s);Rend (%);Q (L/s)\n80;0;60;50\n75;50;80;100\n60;100;70;150\n35;150;40;200"
    curve = pumpdiag.load(write('[[pumps]]\ncurve = "curve.csv"', curve_csv=text)).curves[0]
    assert (curve.head(0.1), curve.efficiency(0.1)) == approx((60, 0.8))


def test_an_empty_list_leaves_a_digitised_curve_out(write):
    columns = '{ flow_m3_h = "X", head_m = "big_head", efficiency_pct = [] }'
    body = f'[[pumps]]\ncurve = {{ file = "curve.csv", series = "big", columns = {columns} }}'
    assert pumpdiag.load(write(body, curve_csv=DIGITISED)).accounts[0].unused == ["small_head", "big_eff"]
