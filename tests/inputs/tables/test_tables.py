import datetime as dt
import io
import zipfile

import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from samples import MONTHLY

from pumpdiag import InputError
from pumpdiag.inputs.logs.reader import read_logs
from pumpdiag.inputs.schema.records import LogFile, MonthlyFile
from pumpdiag.inputs.tables import grid
from pumpdiag.inputs.tables.monthly import read_monthly

ROWS = [
    (dt.date(2021, 2, 1), 1789, 518.25, 379.05),
    (dt.date(2021, 3, 1), 3_017_975, 490.5, 1234.56),
    (dt.date(2021, 12, 1), 950, 7, 12),
]
HEADERS = [
    ["Mês", "Volume bombeado (m³)", "Horas trabalhadas", "Consumo (kWh)"],
    ["MES", "VOLUME [M3]", "HORAS", "ENERGIA KWH"],
    ["month", "volume_m3", "hours", "energy_kwh"],
]
PT = {2: "Fevereiro", 3: "Março", 12: "Dezembro"}
DATES = [
    lambda d: f"{d:%Y-%m}",
    lambda d: f"{d:%d/%m/%Y}",
    lambda d: f"{d:%m/%Y}",
    lambda d: f"{PT[d.month][:3].lower()}/21",
    lambda d: f"{PT[d.month]} de 2021",
    lambda d: str((d - dt.date(1899, 12, 30)).days),
]


def read(data, **options):
    return read_monthly(data.encode() if isinstance(data, str) else data, MonthlyFile(file="t", **options), 9810)[0]


def assert_is_the_table(frame):
    assert [str(month) for month in frame.index] == ["2021-02", "2021-03", "2021-12"]
    assert frame[["volume_m3", "hours", "energy_kwh"]].to_numpy().tolist() == [list(row[1:]) for row in ROWS]


@settings(max_examples=150)
@given(st.data())
def test_one_table_in_many_forms_gives_one_result(data):
    def pick(*options):
        return data.draw(st.sampled_from(options))

    separator, swap, grouped, date, meter = (
        pick(";", ",", "\t"),
        pick(True, False),
        pick(",", ""),
        pick(*DATES),
        pick(True, False),
    )

    def number(value):
        written = f"{value:{grouped}}"
        return written.translate(str.maketrans(",.", ".,")) if swap else written

    rows = [
        [date(d), number(v), f"{int(h)}:{round(h % 1 * 60):02}:00" if meter else number(h), number(e)]
        for d, v, h, e in ROWS
    ]
    head = pick([pick(*HEADERS)], [["Mês", "Volume", "Horas", "Consumo"], ["", "m³", "h", "(kWh)"]])
    rows = (
        pick([], [["Relatório de consumo"], ["Período:", "2021"], []])
        + head
        + pick(rows, rows[::-1], [rows[0], [], *rows[1:]])
    )
    rows += pick([], [["TOTAL", "9", "9", "9"]], [[], ["* Fonte: medição própria"]])
    left, right = pick([], [""]), pick([], ["", ""])
    lines = [separator.join(f'"{cell}"' if separator in cell else cell for cell in left + row + right) for row in rows]
    written = pick("\n", "\r\n", "\r").join(pick([], [f"sep={separator}"]) + lines)
    assert_is_the_table(read(written.encode(pick("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"))))


def workbook(*sheets):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"default_date_format": "mmm/yy"}) as book:
        book.add_worksheet("Leia-me").write(0, 0, "Notas")
        hours = book.add_format({"num_format": "[h]:mm:ss"})
        for name in sheets:
            sheet = book.add_worksheet(name)
            sheet.write_row(2, 1, HEADERS[0])
            for at, row in enumerate(ROWS, 3):
                sheet.write_row(at, 1, row)
                sheet.write_number(at, 3, row[2] / 24, hours)
    return buffer.getvalue()


def test_a_workbook_with_dates_and_an_hour_meter():
    assert_is_the_table(read(workbook("Dados")))


def test_two_likely_sheets_are_a_question():
    with pytest.raises(InputError, match='sheet = "A"'):
        read(workbook("A", "B"))
    assert_is_the_table(read(workbook("A", "B"), sheet="b"))


@pytest.mark.parametrize("suffix", ["xls", "ods"])
def test_old_and_open_workbooks(request, suffix):
    assert_is_the_table(read((request.path.parent / f"monthly.{suffix}").read_bytes()))


def test_money_percent_and_missing_values():
    frame = read(
        'mês;consumo (kWh);valor (R$);fator de potência;volume (m3)\njan/22;10;"R$ 1.234,56";85 %;-\n'
        "fev/22;10;R$ 5,00;0,9;Bad"
    )
    assert frame[["cost_money", "power_factor"]].to_numpy().tolist() == [[1234.56, 0.85], [5, 0.9]]
    assert frame["volume_m3"].isna().all()


def test_merged_titles_over_two_header_rows():
    frame = read("Mês;Consumo (kWh);;Demanda (kW);\n;Ponta;Fora ponta;Ponta;Fora ponta\njan/22;10;90;5;7")
    assert frame.iloc[0][["energy_kwh", "demand_peak_kw", "demand_offpeak_kw"]].tolist() == [100, 5, 7]


@pytest.mark.parametrize(
    ("table", "part", "remedy", "volume"),
    [
        ("month;volume_m3\n2022-01;1.234", "decimal =", {"decimal": ","}, 1234),
        ("month;volume_m3;head_m\n2022-01;257,124;9,5\n2022-02;256,555;9,5", "decimal =", {"decimal": ","}, 257.124),
        (
            "month;Volume A (m3);Volume B (m3)\n2022-01;1;2",
            "columns = { volume",
            {"columns": {"volume": "Volume B (m3)"}},
            2,
        ),
        ("month;Volume (m3);Volume (m3)\n2022-01;1;2", '"#2"', {"columns": {"volume": "#3"}}, 2),
        ("month;Volume\n2022-01;5", "has no unit", {"columns": {"volume_l": "Volume"}}, 0.005),
        ("month;volume_m3\n01/01/2022;1\n02/01/2022;2\n03/01/2022;3", "date_order", {"date_order": "mdy"}, 1),
    ],
)
def test_an_ambiguity_names_the_key_that_settles_it(table, part, remedy, volume):
    with pytest.raises(InputError) as caught:
        read(table)
    assert part in str(caught.value)
    assert read(table, **remedy)["volume_m3"].iloc[0] == approx(volume)


@pytest.mark.parametrize(
    ("table", "part"),
    [
        ("", "is empty"),
        ("%PDF-1.7 …", "is a PDF"),
        ("month;volume_m3", "no rows of values"),
        ("month;volume_m3\n2022-01;1\n2022-01;2", "row 3.*given twice"),
        ("month;volume_m3\n2022-01;1\nsmarch;2\n2022-03;2", "row 3.*not a date"),
        ("month;volume_m3\n2022-01;-1", "cannot be negative"),
        ("month,volume_m3\n2022-01,1,5\n2022-02,2", "more values than headers"),
        (b"PK\x03\x04 broken", "damaged"),
        ("month;volume_m3" + ";" * 3000 + "\n2022-01;1", "columns"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(table, part):
    with pytest.raises(InputError, match=part):
        read(table)


def test_limits_on_size(monkeypatch, refused):
    monkeypatch.setattr(grid, "MOST_UNPACKED_BYTES", 1000)
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", "a" * 2000)
    with pytest.raises(InputError, match="too large once unpacked"):
        read(buffer.getvalue())
    monkeypatch.setattr("pumpdiag.inputs.folder.MOST_BYTES", 100)
    assert "larger than" in refused(MONTHLY, monthly_csv="x" * 200)
    assert "no table fits" in refused('[monthly]\nfile = "."')


WORDS = [
    "time",
    "Mês",
    "flow_l_s",
    "volume_m3",
    "kW",
    "Hora",
    "pump",
    "2024-01-01 10:00",
    "2024-01-01 11:00",
    "1/2/2024",
    "31/02/24",
    "0:00 - 1:00",
    "jan/22",
    "1.234",
    "1,5",
    "-1",
    "1e999",
    "0",
    "99999",
    "",
    "-",
    '"',
    "TOTAL",
    "²",
    "٣",
    "\0",
    "25:61",
]
rubbish = st.binary(max_size=200) | st.builds(
    lambda head, rows, mark: "\n".join([head.replace(";", mark), *(mark.join(row) for row in rows)]).encode(),
    st.sampled_from(["", "time;flow_l_s;kW", "Data;Hora;Volume (m3);pump", "month;year;volume_m3;bandeira"]),
    st.lists(st.lists(st.sampled_from(WORDS), max_size=5), max_size=6),
    st.sampled_from(";,\t"),
)


@settings(max_examples=300)
@given(rubbish, st.sampled_from([(read_monthly, MonthlyFile), (read_logs, LogFile)]))
def test_rubbish_gives_the_readers_own_error_and_no_other(data, reader):
    try:
        rows = reader[0](data, reader[1](file="rubbish.csv"), 9810)[1].rows
    except InputError as error:
        assert all("rubbish.csv" in problem for problem in error.problems)
    else:
        assert rows > 0


def test_negative_hours_a_day_do_not_raise_the_flow(diagnosed):
    months = "month,volume_m3,energy_kwh,Horas por dia\n2025-01,111600,30000,10\n2025-03,111600,30000,-5\n"
    result = diagnosed('[monthly]\nfile = "monthly.csv"', monthly_csv=months)
    assert result.assessment.flow_l_s == pytest.approx(100)  # by hand: 111,600 m³ in 310 h
    assert any("negative" in each.message for each in result.warnings)
