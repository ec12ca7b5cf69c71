import html
import re
from dataclasses import replace

import pytest
from samples import DUTY

import pumpdiag
from pumpdiag import language
from pumpdiag.advice.measures.catalogue import LISTED
from pumpdiag.diagnosis.ranking import fleet_of
from pumpdiag.resources import STATIONS
from pumpdiag.views import causes, efficiency, fleet, labels, measures, opening, orders
from pumpdiag.views.chart import row_name
from pumpdiag.views.page import Page

EXAMPLES = sorted(path.parent.name for path in STATIONS.glob("*/station.toml"))


def text_of(page):
    markup = " ".join(block for block in page.blocks if isinstance(block, str))
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", re.sub(r"</?span[^>]*>", "", markup))).split())


def test_the_first_page_stands_alone(shipped):
    result = shipped("ea-02")
    page = opening.first_page(result)
    text = text_of(page)
    assert "R$ 938,000" in text  # by hand: 1,242,822 kWh on the bills, at R$ 0.75469
    assert re.search(r"Efficiency today 69.1 %.*Attainable 8\d %.*That is average", text)  # Lindau's 69.13 %
    assert re.search(r"a main that is too narrow.*costs about R\$ [\d,]+ a year", text)
    assert re.search(r"Lay a wider main.*400 mm.*Costs R\$ [\d,]+ assumed.*Saves.*Payback.*Chance that it pays", text)
    assert result.warnings[0].message in text
    assert sum(not isinstance(block, str) for block in page.blocks) == 1


def test_steps_come_in_the_order_of_the_work_after_the_field_test(shipped):
    result = shipped("ea-01")
    adopted = next(each for each in result.measures if each.advice == "adopt")
    steps = tuple(replace(adopted, id=id, settings={}) for id in ("contract", "drive", "main_cleaning"))
    text = text_of(opening.first_page(replace(result, measures=steps)))
    assert re.search("Test before you spend.*Clean the main.*Fit a variable-speed drive.*a new contract", text)


def test_a_field_test_says_what_is_in_doubt_where_that_is_not_the_main_cause(shipped):
    assert re.search("too narrow.*There may be a worn pump, or", text_of(opening.first_page(shipped("ea-07"))))
    assert "There may be" not in text_of(opening.first_page(shipped("ea-01")))


def test_the_page_says_which_efficiency_the_savings_count_on(shipped):
    assert "count on 74.9 % from new pumps" in text_of(opening.first_page(shipped("ea-02")))  # the station's target
    assert "New pumps are unlikely to do better" in text_of(opening.first_page(shipped("campo-limpo")))
    hopeful = pumpdiag.diagnose(pumpdiag.load("example:campo-limpo", {"targets.efficiency_pct": 80}))
    assert "your target of 80.0 %, which new pumps may not reach" in text_of(opening.first_page(hopeful))


def test_an_unproven_saving_that_is_larger_than_the_plan_is_named(shipped):
    assert "Not yet proven" in text_of(opening.first_page(shipped("norte")))
    assert "Not yet proven" not in text_of(opening.first_page(shipped("ea-02")))


def test_records_that_cannot_be_true_give_no_figures(shipped):
    result = shipped("ea-05")
    assert result.cost_year is None
    assert "R$" not in text_of(opening.first_page(result))


def test_a_cause_of_unknown_size_is_not_called_the_biggest(shipped):
    assert "The records show a low power factor" in text_of(opening.first_page(shipped("pulmao")))


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_index_agrees_with_the_first_page(shipped, name):
    result = shipped(name)
    ranked, text = fleet_of([result]).ranked, text_of(opening.first_page(result))
    assert len(ranked) == (name not in ("ea-05", "ea-08"))
    for row in ranked.fillna({"saving_money_year": 0}).itertuples():
        saving = f"{labels.rounded(row.saving_money_year or row.saving_kwh_year):,.0f}"
        assert saving in text
        assert saving in text_of(fleet.ranking(fleet_of([result])))
        assert (row.first_step == "field_test") == ("Test before you spend" in text)
        assert all(causes.CAUSE_PHRASES[code] in text for code in row.causes)


def test_a_lopsided_range_is_shown_by_its_ends(shipped):
    results = shipped("ea-06").to_dict()
    results["plan"] |= {"saving_money_year": 708e3, "saving_money_year_low": 5e3, "saving_money_year_high": 750e3}
    assert "708,000 5,000 to 750,000" in text_of(fleet.ranking(fleet_of([results])))


@pytest.mark.parametrize("name", EXAMPLES)
def test_each_measure_is_in_one_table_and_has_its_reason(shipped, name):
    result = shipped(name)
    tables = "".join(block for block in measures.advised(result).blocks if "<table" in str(block))
    appendix = "".join(measures.not_advised(result).blocks)
    for each in result.measures:
        cell = f">{html.escape(labels.measure_name(each.id))}<br>"
        assert (cell in tables, cell in appendix) == (
            (True, False) if each.advice in ("adopt", "get_quote") else (False, True)
        )
    assert "></td></tr>" not in appendix.replace("</span></td>", "")


def test_every_measure_and_cause_has_its_sentence():
    assert set(orders.ACTIONS) == set(LISTED)
    assert set(causes.CAUSE_PHRASES) == set(labels.CAUSES)


def test_a_pumps_name_stays_text_in_a_step():
    assert orders.settings_text({"pump": "{B1}", "interval_months": 36}) == "That is {B1}. Do it again every 36 months."


def test_the_first_page_speaks_portuguese(diagnosed):
    pumpdiag.set_language("pt")
    text = text_of(opening.first_page(diagnosed(f"{DUTY}\n[tariff]\nmean_price_per_kwh = 0.8")))
    assert re.search(r"Rendimento hoje \d\d,\d %", text)
    assert not re.search(r"\b(the|and|of|is)\b", text)


def test_a_number_stays_on_the_line_of_its_unit():
    (paragraph,) = Page().text("Cut 12.5 % of 3 motors at 40 L/s.").blocks
    assert re.findall('nowrap">(.*?)<', paragraph) == ["12.5 %", "40 L/s"]


def test_every_measure_can_be_told_from_the_others_in_a_figure():
    for lang in ("en", "pt"):
        with language.speaking(lang):
            names = [labels.measure_name(id) for id in LISTED]
        assert [row_name(name).replace("\n", " ").replace("- ", "-") for name in names] == names


def test_records_that_cannot_be_true_get_no_stars(shipped):
    assert ["★" in text_of(efficiency.efficiency(shipped(name))) for name in ("ea-02", "ea-05")] == [True, False]


def test_the_quote_to_ask_for_is_of_the_measure_that_would_gain_most(shipped):
    result = shipped("campo-limpo")
    parallel, new = result.measure("parallel_main"), result.measure("pump_set_and_main")
    assert parallel.npv > 0 > new.npv and parallel.saving_money_year < new.saving_money_year
    assert "Worth a quote: parallel main" in text_of(opening.first_page(result))
