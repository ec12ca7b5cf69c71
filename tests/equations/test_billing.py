import datetime as dt

import numpy as np
import numpy_financial as npf
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from pumpdiag.equations import billing, finance, periods
from pumpdiag.equations.billing import Contract, FreeSupply, Rates, Usage, bill, total


@pytest.mark.parametrize(
    ("peak", "offpeak", "expected"), [(0.38808, 0.24720, (27.49, 2895.85)), (1.02746, 0.11085, (72.79, 1298.56))]
)
def test_a_real_bill_line_by_line(peak, offpeak, expected):
    rates = Rates("green", offpeak, peak, None, 17.58, icms=0.18, pis_cofins=0.0533)  # Copel, March 2023
    lines = bill(Usage(9094, 55, offpeak_kw=150.65), rates, Contract(260))
    found = [lines[name] for name in ("energy_peak", "energy_offpeak", "demand", "unused_demand", "overrun")]
    assert found == approx([*expected, 3411.60, 2030.63, 0], abs=0.05)


def test_blue_charges_each_period_once():
    rates = Rates("blue", 0, 0, None, demand_per_kw=20, peak_demand_per_kw=60)
    assert total(Usage(0, offpeak_kw=150, peak_kw=80), rates, Contract(150, 80)) == 7800


@pytest.mark.parametrize(("kw", "expected"), [(105, 1050), (106, 1060 + 120)])
def test_an_overrun_begins_past_five_percent_and_covers_the_whole_excess(kw, expected):
    assert total(Usage(0, offpeak_kw=kw), Rates("green", 0, demand_per_kw=10), Contract(100)) == approx(expected)


def test_white_minimum_flags_losses_and_seasons_by_hand():
    assert total(Usage(100, 10, 20), Rates("white", 0.5, 2, 1), Contract()) == approx(90)
    assert total(Usage(40), Rates("conventional", 0.5, minimum_kwh=100), Contract()) == approx(50)
    assert total(
        Usage(1000, flag_per_kwh=0.02), Rates("conventional", 0.5, transformer_loss=0.025), Contract()
    ) == approx(533)
    assert (
        total(
            Usage(np.array([100, 100]), month=np.array([1, 7])),
            Rates("conventional", [1] * 4 + [2] * 7 + [1]),
            Contract(),
        )
        == 300
    )


@given(
    st.lists(st.tuples(st.floats(0, 200), st.floats(0, 200), st.floats(0.65, 1)), min_size=1, max_size=14),
    st.sampled_from(["green", "blue"]),
    st.floats(0, 0.3),
    st.sampled_from([None, FreeSupply(0.25, discount=0.5), FreeSupply(0.25, discount=1)]),
    st.sampled_from([1, 0.1, 0]),
)
def test_no_whole_kw_contract_beats_the_one_recommended(months, modality, icms, free, in_the_peak):
    offpeak, peak, factor = np.array(months).T
    corrected = billing.corrected_share(factor)
    usage = Usage(
        0 * peak, offpeak_kw=offpeak, peak_kw=in_the_peak * peak, offpeak_corrected=corrected, peak_corrected=corrected
    )
    rates = Rates(modality, 0.4, 1, None, 20, 55, icms=icms, pis_cofins=0.05, reactive_per_kw=20, free=free)
    kw, peak_kw = np.ogrid[:290, :290]
    costs = billing.monthly_totals(usage, rates, Contract(kw[..., None], peak_kw[..., None])).sum(axis=-1)
    is_allowed = (kw >= 30) | ((peak_kw >= 30) & (modality == "blue"))
    assert total(usage, rates, billing.best_contract(usage, rates)) == approx(np.where(is_allowed, costs, np.inf).min())


def test_a_capacitor_bank_by_hand():
    assert billing.capacitor_kvar(100, 0.8) == approx(100 * (0.75 - 0.426), abs=0.01)


def test_the_tariffs_own_holidays():
    days = periods.exempt_days([2024])
    assert {dt.date(2024, 2, 13), dt.date(2024, 3, 29), dt.date(2024, 5, 30)} < set(days)  # Easter fell on 31 March
    assert len(days) == 12
    assert dt.date(2024, 11, 20) in days
    assert dt.date(2023, 11, 20) not in periods.exempt_days([2023])
    assert dt.date(2024, 4, 25) in periods.exempt_days([2024], "PT")


@given(st.floats(100, 1e5), st.floats(0.02, 3), st.integers(2, 30), st.floats(0, 0.25), st.floats(0, 0.1))
def test_npv_and_irr_agree_with_numpy_financial(investment, share, years, rate, inflation):
    flows = finance.inflated(np.full(years, share * investment), inflation)
    assert finance.present_value(flows, rate) - investment == approx(npf.npv(rate, [-investment, *flows]), abs=1e-6)
    assert finance.internal_rate(investment, flows) == approx(npf.irr([-investment, *flows]), abs=1e-6)


def test_a_loss_in_the_last_year_does_not_hide_the_internal_rate():
    assert finance.internal_rate(200, [330, -121]) == approx(0.1)  # by hand: 330 / 1.1 − 121 / 1.21 = 200
    assert finance.internal_rate(200, [100, -121]) is None  # it never repays, at any rate


def test_payback_and_propee_by_hand():
    assert finance.payback_months(250, np.full(5, 100.0)) == approx(30)
    assert finance.payback_months(900, np.full(5, 100.0)) is None
    assert finance.cost_benefit_ratio(100_000, 10, 50_000, 10, 300, 500) == approx(14_902.95 / 20_000)
