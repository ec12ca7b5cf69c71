"""The main job, through the real command line."""

import json
import re
import shutil
import zipfile
from pathlib import Path

import lab
import numpy as np
import pytest
from python_calamine import CalamineWorkbook
from samples import DUTY, LOG, command, log_text

import pumpdiag
from pumpdiag.resources import STATIONS

NAME = "<b>R$ 1 & R$ 2</b>"


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    root = tmp_path_factory.mktemp("ação {x}")
    for folder, source in (("a/well", "well"), ("b/well", "pulmao"), ("campo #1", "campo-limpo")):
        shutil.copytree(STATIONS / source, root / "in" / folder)
    for folder, body in (
        ("007", f"name = '{NAME}'\n{DUTY}"),
        ("formula", f"name = '=1+1'\n{LOG}"),
        ("broken", "name = 'x'\n[duty]\nflw_l_s = 1\nhead_m = -1"),
    ):
        (root / "in" / folder).mkdir()
        (root / "in" / folder / "station.toml").write_text(f"format = 1\n{body}", encoding="utf-8")
    noise = np.random.default_rng(1).normal(100, 5, 100_000)
    (root / "in/formula/log.csv").write_text(log_text(step="5min", flow_l_s=noise, head_m=60, power_kw=100))
    return root, command("report", "in", "-o", "out", "-j", 2, cwd=root)


def test_a_broken_station_fails_alone_with_all_its_mistakes(run):
    root, done = run
    assert (done.returncode, done.stdout) == (1, "")
    assert "Traceback" not in done.stderr
    for text in (done.stderr, (root / "out/index.html").read_text(encoding="utf-8")):
        assert "flow_l_s" in text
        assert "duty.head_m" in text
    assert {path.parent.name for path in root.glob("out/*/report.html")} == {
        "007",
        "well",
        "well-2",
        "campo #1",
        "formula",
    }


def test_the_files_hold_the_same_numbers_as_the_library(run):
    folder = run[0] / "out/well-2"
    assert {path.name for path in folder.glob("[!.]*")} == {
        "report.html",
        "report.ipynb",
        "results.json",
        "results.xlsx",
        "speeds.csv",
        "optimal.inp",
    }
    assert (
        json.loads((folder / "results.json").read_bytes())
        == pumpdiag.diagnose(pumpdiag.load(STATIONS / "pulmao")).to_dict()
    )


def test_a_report_is_one_small_offline_file_without_code(run):
    for path in run[0].glob("out/*/report.html"):
        page = path.read_text(encoding="utf-8")
        assert not re.search(r'<script|<link|src="(?!data:)|import pumpdiag|</h2>\s*<h2', page)
        assert "data:image/svg+xml" in page
        assert json.loads((path.parent / "results.json").read_bytes())["inputs"]["sha256"]["station.toml"] in page
        assert f"numpy {np.__version__}" in page
        assert not re.search(r"\b(nan|None|inf)\b|\d\.\d{5}", re.sub(r"<[^>]*>", " ", page))
        assert len(page) < 3e6


def test_workbooks_hold_numbers_and_keep_a_name_as_text(run):
    for file in ("out/formula/results.xlsx", "out/fleet.xlsx"):
        headers, *rows = CalamineWorkbook.from_path(str(run[0] / file)).get_sheet_by_index(0).to_python()
        row = next(row for row in rows if row[0] == "=1+1")
        assert row[headers.index("Efficiency (%)")] == pytest.approx(58.86, abs=0.1)
        with zipfile.ZipFile(run[0] / file) as archive:
            assert b"<f>" not in archive.read("xl/worksheets/sheet1.xml")


def test_in_a_browser_names_are_text_links_work_and_nothing_overflows_a_phone(run, needs_browser):
    with lab.browser() as chromium:
        page = chromium.new_context(viewport={"width": 375, "height": 700}, offline=True).new_page()
        for name in (NAME, "Campo Limpo Paulista", "C. B. Pulmão"):
            page.goto((run[0] / "out/index.html").as_uri())
            assert page.locator(".ranking").evaluate("table => table.scrollWidth <= table.clientWidth")
            page.get_by_role("link", name=name).click()
            page.wait_for_load_state()
            assert page.title() == page.locator("h1").inner_text() == name
            assert page.evaluate("document.documentElement.scrollWidth") == 375
            assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")


def test_a_second_run_redoes_only_what_changed(run):
    root = run[0]
    with (root / "in/a/well/monthly.csv").open("a") as file:
        file.write("\n")
    before = {path: path.stat().st_mtime_ns for path in root.glob("out/*/report.html")}
    assert "written: 1. Unchanged, so skipped: 4" in command("report", "in", "-o", "out", cwd=root).stderr
    assert [path.parent.name for path, stamp in before.items() if path.stat().st_mtime_ns != stamp] == ["well"]


def test_portuguese_pdf_overrides_and_a_table_in_full(tmp_path, needs_pdf):
    (tmp_path / "t.csv").write_text(
        "Nome;Volume (m³/ano);Consumo (kWh/ano);Altura (m)\n../../fora;1000000;272500;50\n", encoding="utf-8"
    )
    done = command(
        "report", "t.csv", "--full", "--lang", "pt", "--pdf", "-p", "targets.efficiency_pct", "62.5", cwd=tmp_path
    )
    assert done.returncode == 0, done.stderr
    (folder,) = (path.parent for path in Path(tmp_path).glob("reports/*/results.json"))
    assert json.loads((folder / "results.json").read_bytes())["measures"][0]["saving_kwh_year"] == pytest.approx(
        54_500, rel=1e-3
    )
    text = re.sub(r"<style.*?</style>|<[^>]*>", " ", (folder / "report.html").read_text(encoding="utf-8"), flags=re.S)
    assert all(part in text for part in ("50,0 %", "54.500", "Altura manométrica"))
    assert not re.search(r"\b(the|and|of|is)\b", text)
    assert (folder / "report.pdf").read_bytes()[:5] == (tmp_path / "reports/index.pdf").read_bytes()[:5] == b"%PDF-"
