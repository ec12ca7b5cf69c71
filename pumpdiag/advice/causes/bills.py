"""Causes that waste money and no energy: pumping in the peak, too large a contract, and a low power factor."""

from collections.abc import Iterable, Iterator

import numpy as np

from pumpdiag.advice.causes.cause import Cause, Loss, cause_of
from pumpdiag.equations import billing
from pumpdiag.equations.billing import Contract, Usage
from pumpdiag.equations.statistics import step_change, weighted_mean
from pumpdiag.equations.water import ratio
from pumpdiag.language import _
from pumpdiag.model.meter import Metered, filled, peak_energy_share
from pumpdiag.model.supply_account import Change, SupplyAccount, account_of
from pumpdiag.model.survey import Survey, meter_of_the_peak
from pumpdiag.plain import first_positive, nan
from pumpdiag.studies.billing import OVERSIZED_CONTRACT

# These limits are this project's judgement.
_LEAST_SHARE = 0.01  # of the yearly cost
_LEAST_PEAK_SHARE = 0.03  # of the energy; steady running puts about 9 % there
_LEAST_REACTIVE_SHARE = 0.01  # of the energy


def _is_by_the_tariff(account: SupplyAccount | None) -> bool:
    return account is not None and account.rates.modality != "mean"


def _charges_for_reactive(account: SupplyAccount) -> bool:
    return bool(account.rates.reactive_per_kwh or np.any(account.rates.reactive_per_kw))


def _peak_pumping(metered: Metered, account: SupplyAccount | None, is_from_bills: bool) -> Iterator[Cause]:
    """A bill that shows the peak's energy is under a tariff that charges more for it, whatever prices are given."""
    share = peak_energy_share(metered)
    if not share >= _LEAST_PEAK_SHARE or metered.is_spread:
        return
    money = None
    if account and _is_by_the_tariff(account):
        money = account.yearly_cost() - account.yearly_cost(Change(peak_share=0))
        if money < _LEAST_SHARE * account.yearly_cost():
            return
    elif not is_from_bills:
        return
    evidence = _("Peak hours take {share:.1%} of the energy.", share=share)
    check = _("Log the tank's level for a week, to see whether it can carry the demand through the peak.")
    yield cause_of("peak_pumping", "shown", Loss(kwh_year=0.0, money_year=money), evidence, check)


def _oversized_contract(metered: Metered, account: SupplyAccount | None) -> Iterator[Cause]:
    demand, contracted = np.fmax(metered.usage.offpeak_kw, metered.usage.peak_kw), nan(metered.latest_contract_kw)
    if np.isnan(demand).any() or metered.is_spread:
        return
    recent = float(demand[step_change(demand) :].max())
    if not contracted > max(OVERSIZED_CONTRACT * recent, billing.LEAST_CONTRACT_KW):
        return
    money = None
    if account and account.rates.modality in billing.DEMAND_MODALITIES:
        corrected = np.max(metered.usage.offpeak_corrected)
        months = Usage(
            offpeak_kwh=0.0, offpeak_kw=np.full(12, recent), offpeak_corrected=corrected, month=np.arange(1, 13)
        )
        enough = max(recent, billing.LEAST_CONTRACT_KW)
        now, mended = (billing.total(months, account.rates, Contract(kw=kw)) for kw in (contracted, enough))
        money = now - mended
    evidence = _(
        "The contract is for {contract:,.0f} kW, and recent demand never passed {most:,.0f} kW.",
        contract=contracted,
        most=recent,
    )
    check = _(
        "Compare the contract with the highest demand on the last twelve bills. Ask whether any new load is planned."
    )
    confidence = "shown" if len(metered.months) >= 12 else "likely"
    yield cause_of("oversized_contract", confidence, Loss(kwh_year=0.0, money_year=money), evidence, check)


def _low_power_factor(metered: Metered, account: SupplyAccount | None, is_group_a: bool) -> Iterator[Cause]:
    usage = filled(metered.whole)
    share = ratio(np.sum(usage.reactive_kwh * metered.weights), usage.kwh @ metered.weights)
    if not share >= _LEAST_REACTIVE_SHARE or not is_group_a:
        return
    money = None
    if account and _is_by_the_tariff(account) and _charges_for_reactive(account):
        money = account.yearly_cost() - account.yearly_cost(Change(ends_reactive=True))
    factor = first_positive(
        weighted_mean(metered.power_factor, usage.kwh), billing.REFERENCE_POWER_FACTOR / (1 + share)
    )
    evidence = _("The power factor is about {factor:.2f}. The distributor charges for any under 0.92.", factor=factor)
    check = _("Look on a bill for excess reactive energy, and measure the power factor with the pumps running.")
    yield cause_of("low_power_factor", "shown", Loss(kwh_year=0.0, money_year=money), evidence, check)


def bill_causes(survey: Survey, metered: Metered, account: SupplyAccount | None, can_rest: bool) -> list[Cause]:
    """`can_rest` is false for a direct feed, which must pump whenever there is demand."""
    of_the_peak = meter_of_the_peak(survey, metered)
    peak: Iterable[Cause] = ()
    if can_rest and of_the_peak is metered:
        peak = _peak_pumping(metered, account, is_from_bills=metered is not survey.logged_meter.value)
    elif can_rest and of_the_peak:
        peak = _peak_pumping(of_the_peak, account_of(survey.spec.tariff, of_the_peak).value, is_from_bills=False)
    return [
        *peak,
        *_oversized_contract(metered, account),
        *_low_power_factor(metered, account, survey.spec.tariff.is_group_a),
    ]
