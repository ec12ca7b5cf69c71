"""A new pump set for every station of a fleet table at once. Arrays have the samples first and the stations last."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pumpdiag.advice.packages import LEAST_CHANCE_IN_DOUBT
from pumpdiag.advice.prices import spread_of_sets
from pumpdiag.advice.today import RECORDED_YEAR
from pumpdiag.advice.verdict import advice_of
from pumpdiag.equations import finance, indicators
from pumpdiag.equations.attainable import attainable_set_efficiency
from pumpdiag.equations.water import Array, Values, hydraulic_kw
from pumpdiag.inputs.schema import Spec
from pumpdiag.inputs.tables.times import DAY_S
from pumpdiag.language import _
from pumpdiag.model.economics import Terms, emission_factor, terms_of
from pumpdiag.model.fit.draft import RUNNING_SHARE
from pumpdiag.model.fit.sampling import unseen_meter_factors
from pumpdiag.model.instruments import ReadingErrors, deviation_of
from pumpdiag.model.investments import new_motor_cv, sets_cost
from pumpdiag.model.pump_sets import NEW_SET_DEVIATION, given_target_pct
from pumpdiag.model.samples import SURE_RANGE, around_one
from pumpdiag.notices import Noted, Notices, assumed
from pumpdiag.plain import nan

INSTALLED = 2  # one on duty and one on standby


def _flow_m3_s(each: pd.DataFrame) -> pd.Series:
    return each["flow_m3_s"].fillna(each["volume_m3"] / (DAY_S * RUNNING_SHARE * each["days"]))


def _new_efficiency_pct(spec: Spec, each: pd.DataFrame) -> Noted[pd.Series]:
    given = given_target_pct(spec)
    if given is not None:
        return Noted(pd.Series(given, each.index))
    lindau = indicators.target_efficiency_pct(each["size_kw"].fillna(0), each["submersible"])
    flow, head = (values.where(values > 0, 1).to_numpy() for values in (_flow_m3_s(each), each["head_m"]))
    attainable = 100 * attainable_set_efficiency(flow, head, spec.specific_weight_n_m3)
    message = _("A new pump set reaches what Lindau (2023) gives for its kind and size, or what its duty can attain.")
    return assumed(pd.Series(np.fmin(lindau, attainable), each.index), "targets.efficiency_pct", message)


def _energy_today_and_after(each: pd.DataFrame, left: pd.Series, errors: ReadingErrors) -> tuple[Array, Array]:
    """`left` is the share of the energy that a new set would use."""
    true_over_read = {name: around_one(f"{name} error", deviation_of(error)) for name, error in vars(errors).items()}
    year = each["working_kwh"].to_numpy() * around_one("year", RECORDED_YEAR)
    work = true_over_read["flow"] * true_over_read["head"] / unseen_meter_factors(left.to_numpy())
    return year * true_over_read["energy"], year * left.to_numpy() * work / around_one("new set", NEW_SET_DEVIATION)


def _present_kwh(today: Array, after: Array, terms: Terms) -> Values:
    """The savings of all the years, discounted, as the new set wears."""
    weights = finance.discounted(finance.inflated(np.ones(terms.years), terms.inflation), terms.discount)
    growths, least = finance.wear_growth(terms.wear, terms.years), np.minimum(today - after, 0)
    return sum(
        weight * np.maximum(today - after * growth, least) for weight, growth in zip(weights, growths, strict=True)
    )


def _ranged(name: str, samples: Array) -> dict[str, Array]:
    low, high = np.quantile(samples, SURE_RANGE, axis=0)
    return {name: samples[0], f"{name}_low": low, f"{name}_high": high}


def _costs(spec: Spec, each: pd.DataFrame, motor_cv: Array) -> Noted[tuple[Array, NDArray[np.bool_]]]:
    """Their samples, and whether each is a quote."""
    notices = Notices()
    published = notices.take(sets_cost(spec, motor_cv, INSTALLED))
    notices.assume("pumps.standby", _("A station has one pump set on duty, and one on standby."))
    own = each["investment_money"].where(each["investment_money"] > 0)
    quoted = own.fillna(nan(spec.economics.investment.get("pump_set"))).to_numpy()
    default = (np.nan if published is None else published) * spread_of_sets()
    return Noted((np.where(np.isnan(quoted), default, quoted), ~np.isnan(quoted)), notices)


def new_sets_for(spec: Spec, each: pd.DataFrame, errors: ReadingErrors) -> Noted[pd.DataFrame]:
    """The measure's fields, a row for each station, at its mean price. The saving is NaN where there is none."""
    notices = Notices()
    terms, target_pct = notices.take(terms_of(spec)), notices.take(_new_efficiency_pct(spec, each))
    left = (each["efficiency_pct"] / target_pct).where(lambda share: each["credible"] & (share < 1))
    price = each["price_per_kwh"].where(each["price_per_kwh"] > 0).fillna(nan(spec.tariff.mean_price_per_kwh))
    input_kw = hydraulic_kw(_flow_m3_s(each), each["head_m"], spec.specific_weight_n_m3) / (target_pct / 100)
    motor_cv = np.asarray(new_motor_cv(input_kw.where(left.notna(), 1).to_numpy()))
    cost, is_quoted = notices.take(_costs(spec, each, motor_cv))
    today, after = _energy_today_and_after(each, left, errors)
    benefit = price.to_numpy() * _present_kwh(today, after, terms)
    found = pd.DataFrame(
        _ranged("saving_kwh_year", today - after)
        | _ranged("saving_money_year", (today - after) * price.to_numpy())
        | _ranged("investment", cost)
        | _ranged("npv", benefit - cost),
        each.index,
    )
    chance, is_sure = (benefit > cost)[1:].mean(axis=0), (found["saving_kwh_year_low"] > 0) & ~each["is_in_doubt"]
    is_adopted = (found["npv"] > 0) & (chance >= LEAST_CHANCE_IN_DOUBT)  # a row cannot show the cause
    is_adopted &= ~each["is_in_doubt"]
    found = found.assign(
        id="pump_set",
        advice=advice_of(is_adopted=is_adopted, npv=found["npv"], chance=chance, is_sure=is_sure, is_quoted=is_quoted),
        chance_pays_pct=pd.Series(100 * chance, each.index).where(found["npv"].notna()),
        payback_months=12 * found["investment"] / found["saving_money_year"],
        significant=is_sure,
        max_investment=benefit[0],
        new_motor_cv=motor_cv,
        investment_assumed=~is_quoted & found["investment"].notna(),
        co2_t_year=found["saving_kwh_year"] / 1000 * notices.take(emission_factor(spec)),
        flow_l_s=(1000 * each["flow_m3_s"]).round(1),
        head_m=each["head_m"].round(1),
        efficiency_pct=target_pct.round(1),
    )
    return Noted(found, notices)
