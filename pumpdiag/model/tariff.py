"""The station's tariff as the billing formulas want it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pumpdiag.equations import billing, periods
from pumpdiag.equations.billing import FreeSupply, Rates
from pumpdiag.equations.costs import CURRENCY
from pumpdiag.inputs.schema.money import MODALITIES, Free, Tariff
from pumpdiag.language import _
from pumpdiag.notices import Noted, Notices, assumed
from pumpdiag.plain import nan

DEFAULT_PEAK = (18.0, 21.0)
_USUAL_LOSSES_PCT = 3.0  # second-hand
_GREEN_SUBGROUPS = ("a3a", "a4", "as")


def peak_window(tariff: Tariff) -> Noted[periods.Window]:
    if tariff.peak is None:
        return assumed(DEFAULT_PEAK, "tariff.peak", _("The peak is from 18:00 to 21:00."))
    return Noted(tariff.peak)


def peak_days_share(tariff: Tariff) -> float:
    return 1.0 if tariff.peak_on_weekends else periods.WORKING_SHARE


def peak_hours_share(tariff: Tariff) -> float:
    """Of a year's hours. Pumps that run evenly put this share of their energy in the peak."""
    return periods.window_hours(peak_window(tariff).value) / 24 * peak_days_share(tariff)


def intermediate_share(tariff: Tariff) -> float:
    """Of a year's hours: the white tariff's hour on each side of the peak."""
    return 2 / 24 * peak_days_share(tariff)


def has_prices(tariff: Tariff) -> bool:
    """Whether it has the prices of any modality, and not only a mean price."""
    return any(getattr(tariff, modality) for modality in MODALITIES)


def _levies_pct(tariff: Tariff) -> float:
    if tariff.pis_cofins_pct is not None:
        return tariff.pis_cofins_pct
    return (tariff.pis_pct or 0) + (tariff.cofins_pct or 0)


def _priced_modalities(tariff: Tariff) -> Iterator[Rates]:
    """Each modality's own prices, before taxes and losses."""
    if green := tariff.green:
        yield Rates(
            modality="green",
            offpeak_per_kwh=green.energy_offpeak_per_kwh,
            peak_per_kwh=green.energy_peak_per_kwh,
            demand_per_kw=green.demand_per_kw,
        )
    if blue := tariff.blue:
        yield Rates(
            modality="blue",
            offpeak_per_kwh=blue.energy_offpeak_per_kwh,
            peak_per_kwh=blue.energy_peak_per_kwh,
            demand_per_kw=blue.demand_offpeak_per_kw,
            peak_demand_per_kw=blue.demand_peak_per_kw,
        )
    if conventional := tariff.conventional:
        yield Rates(
            modality="conventional", offpeak_per_kwh=conventional.energy_per_kwh, minimum_kwh=tariff.minimum_kwh
        )
    if white := tariff.white:
        yield Rates(
            modality="white",
            offpeak_per_kwh=white.energy_offpeak_per_kwh,
            peak_per_kwh=white.energy_peak_per_kwh,
            intermediate_per_kwh=white.energy_intermediate_per_kwh,
            minimum_kwh=tariff.minimum_kwh,
        )


def _is_open_to(tariff: Tariff, modality: str) -> bool:
    """Whether the station may choose this modality with no change of group. Green is for under 69 kV (art. 220)."""
    if modality == tariff.modality:
        return True
    if modality == "green" and (tariff.stated_subgroup or "a4") not in _GREEN_SUBGROUPS:
        return False
    if tariff.modality in MODALITIES:
        return (modality in billing.DEMAND_MODALITIES) == (tariff.modality in billing.DEMAND_MODALITIES)
    has_group_a_prices = tariff.is_group_a and bool(tariff.green or tariff.blue)
    return modality in billing.DEMAND_MODALITIES or not (has_group_a_prices and (tariff.aneel or tariff.free))


def _free_supply(given: Free) -> Noted[FreeSupply]:
    supply = FreeSupply(
        energy_per_kwh=given.energy_per_kwh,
        losses=(_USUAL_LOSSES_PCT if given.losses_pct is None else given.losses_pct) / 100,
        discount=given.discount_pct / 100,
        fees_per_month=given.fees_per_month,
    )
    if given.losses_pct is not None:
        return Noted(supply)
    message = _("The energy bought in the free market is {share:g} % more than is metered.", share=_USUAL_LOSSES_PCT)
    return assumed(supply, "tariff.free.losses_pct", message)


def _with_charges(tariff: Tariff, rates: Rates) -> Rates:
    """Excess reactive demand costs blue's off-peak price (art. 304), which is green's only one too."""
    return replace(
        rates,
        icms=(tariff.icms_pct or 0) / 100,
        pis_cofins=_levies_pct(tariff) / 100,
        added_tax=tariff.cbs_pct / 100,
        transformer_loss=tariff.transformer_loss_pct / 100,
        pays_reactive=tariff.is_group_a or rates.modality in billing.DEMAND_MODALITIES,
        reactive_per_kwh=tariff.reactive_per_kwh or 0,
        reactive_per_kw=tariff.blue.demand_offpeak_per_kw if tariff.blue else rates.demand_per_kw,
    )


def rates_of(tariff: Tariff) -> Noted[dict[str, Rates]]:
    """The modalities that have prices, and that the station may choose between."""
    notices = Notices()
    free = notices.take(_free_supply(tariff.free)) if tariff.free else None
    found = {
        rates.modality: replace(_with_charges(tariff, rates), free=free)
        for rates in _priced_modalities(tariff)
        if _is_open_to(tariff, rates.modality)
    }
    is_untaxed = tariff.icms_pct is None and not (_levies_pct(tariff) or tariff.cbs_pct)
    if found and is_untaxed and tariff.currency == CURRENCY:
        message = _("No tax is added to the prices. ANEEL's are before tax, which adds a quarter or more.")
        notices.assume("tariff.icms_pct", message)
    return Noted(found, notices)


def group_b_rates(tariff: Tariff) -> dict[str, Rates]:
    """Those that a captive station of Group A could opt for, if its transformers are small enough (art. 292)."""
    if tariff.free or nan(tariff.transformer_kva) > billing.MOST_GROUP_B_KVA:
        return {}
    priced = (each for each in _priced_modalities(tariff) if each.modality not in billing.DEMAND_MODALITIES)
    return {each.modality: _with_charges(tariff, each) for each in priced}


def offered_rates(tariff: Tariff, captive: dict[str, Rates]) -> Noted[dict[str, Rates]]:
    """The same modalities in the free market. A new migrant gets no discount (Law 15.269 of 2025)."""
    notices, offer = Notices(), tariff.free_offer
    if offer is None or offer.te_offpeak_per_kwh is None or offer.te_peak_per_kwh is None:
        return Noted({})
    if offer.discount_pct:
        message = _("The offer's discount is left out. Since Law 15.269 of November 2025, a new migrant gets none.")
        notices.warn("no_discount", message)
    free = replace(notices.take(_free_supply(offer)), discount=0)
    found = {
        name: replace(
            rates,
            offpeak_per_kwh=np.subtract(rates.offpeak_per_kwh, offer.te_offpeak_per_kwh),
            peak_per_kwh=np.subtract(np.asarray(rates.peak_per_kwh), offer.te_peak_per_kwh),
            free=free,
        )
        for name, rates in captive.items()
        if name in billing.DEMAND_MODALITIES
    }
    if any(np.min(each.offpeak_per_kwh) < 0 for each in found.values()):
        message = _("The offer is not compared: its TE is more than today's whole price. Check tariff.free_offer.")
        notices.warn("modality_not_compared", message)
        return Noted({}, notices)
    return Noted(found, notices)


def notice_days(tariff: Tariff) -> int:
    """For a cut in the contract (art. 155)."""
    return 90 if (tariff.stated_subgroup or "a4") in ("a4", "as") else 180


def chosen_modality(tariff: Tariff, choices: dict[str, Rates]) -> str | None:
    return tariff.modality or (next(iter(choices)) if len(choices) == 1 else None)
