"""Sections about prices."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import AfterValidator, Field

from pumpdiag.equations.billing import DEMAND_MODALITIES
from pumpdiag.equations.costs import CURRENCY
from pumpdiag.inputs.errors import advice
from pumpdiag.inputs.schema.fields import (
    Amount,
    Country,
    Date,
    DayWindow,
    Flag,
    Fraction,
    Lack,
    Percent,
    Positive,
    Price,
    Rate,
    Section,
    Years,
    choice,
)
from pumpdiag.language import _

MODALITIES = ("green", "blue", "conventional", "white")
PAID_MEASURES = (
    "motor", "pump_set", "pump_set_and_main", "main_lining", "parallel_main", "capacitors", "baseline",
    "baseline_level_rule", "level_rule", "larger_reservoir", "leak_control", "open_valve", "drive", "drive_speeds",
    "right_sized_pump", "impeller_trim", "overhaul", "prefer_pump", "main_cleaning", "fewer_pumps",
    "free_market", "group_b", "pump_schedule",
)  # fmt: skip
Modality = Annotated[
    str,
    choice(
        (*MODALITIES, "mean"), green="verde", blue="azul", conventional="convencional", white="branca", mean="media"
    ),
]
Currency = Annotated[str, Field(max_length=8), AfterValidator(lambda text: CURRENCY if text == "BRL" else text)]


class Green(Section):
    energy_peak_per_kwh: Price
    """The price of energy in the peak."""
    energy_offpeak_per_kwh: Price
    """The price of energy outside the peak."""
    demand_per_kw: Price
    """The monthly price of demand."""


class Blue(Section):
    energy_peak_per_kwh: Price
    """The price of energy in the peak."""
    energy_offpeak_per_kwh: Price
    """The price of energy outside the peak."""
    demand_peak_per_kw: Price
    """The monthly price of demand in the peak."""
    demand_offpeak_per_kw: Price
    """The monthly price of demand outside the peak."""


class Conventional(Section):
    energy_per_kwh: Price
    """The price of energy at all hours."""


class White(Section):
    energy_peak_per_kwh: Price
    """The price of energy in the peak."""
    energy_intermediate_per_kwh: Price
    """The price in the hour before the peak and the hour after it."""
    energy_offpeak_per_kwh: Price
    """The price at all other times."""


class Free(Section):
    energy_per_kwh: Price
    """The price of energy in the contract."""
    discount_pct: Annotated[Amount, Field(le=100)] = 0
    """The discount on TUSD, the distributor's charge for its network."""
    losses_pct: Annotated[Percent, Field(le=20)] | None = None
    """How much more energy is bought than is metered. Default: 3."""
    fees_per_month: Amount = 0
    """Fixed fees, in money a month."""


class FreeOffer(Free):
    """With the part of today's prices that it would replace."""

    te_peak_per_kwh: Price | None = None
    """The TE, or energy charge, within today's peak price. Default: from `aneel`; required without it."""
    te_offpeak_per_kwh: Price | None = None
    """The TE within today's off-peak price. Default: from `aneel`; required without it."""

    def conflicts(self) -> Iterator[str]:
        yield from self._together("te_peak_per_kwh", "te_offpeak_per_kwh")


class Aneel(Section):
    file: str
    """The file of [ANEEL's table](tables.md#aneels-tariffs)."""
    distributor: str
    """The distributor's short name, as the table has it."""
    subgroup: str
    """The station's subgroup, such as `"A4"`."""
    date: Date
    """A day on which the wanted tariff was in force."""
    sheet: str | None = None
    """The sheet of a workbook to read. Default: detected."""


class Tariff(Section):
    modality: Modality | None = None
    """The modality that the station is billed on. `mean` uses the mean price.
    Default: the one with prices, if there is only one."""
    currency: Currency = CURRENCY
    """The symbol of the money. Brazil's holidays, costs and emissions are defaults only with `R$`."""
    mean_price_per_kwh: Positive | None = None
    """The mean price, with tax. It is used where a tariff is absent or cannot be applied.
    Default: from the monthly table's `cost`."""
    green: Green | None = None
    """The prices of the green modality (Group A), before tax."""
    blue: Blue | None = None
    """The prices of the blue modality (Group A), before tax."""
    conventional: Conventional | None = None
    """The price of the conventional modality (Group B), before tax."""
    white: White | None = None
    """The prices of the white modality (Group B), before tax."""
    aneel: Aneel | None = None
    """Where to look the prices up, in place of typing them."""
    free: Free | None = None
    """The contract of a station that is in [the free market](money.md#the-free-market)."""
    free_offer: FreeOffer | None = None
    """An offer to move to [the free market](money.md#the-free-market). A discount in it is left out, with a warning,
    since a new migrant gets none."""
    subgroup: str | None = None
    """Such as `"A4"` or `"B3"`. Only A3a, A4 and AS are offered the green modality.
    Default: from `aneel`; or else as A4. With only Group B's prices and no transformer, Group B."""
    transformer_kva: Positive | None = None
    """The rating of all the transformers. Up to 112.5 kVA, Group A may take Group B's prices."""
    supply_since: Date | None = None
    """The day on which a new supply began. It starts a test period."""
    blue_since: Date | None = None
    """The day of a move to the blue modality. It starts a test period."""
    capacitive_hours: DayWindow = (0, 6)
    """The distributor's six hours in which inductive reactive energy is free. Default: `"00:00-06:00"`."""
    cbs_pct: Annotated[Percent, Field(le=40)] = 0
    """A tax on top of the price and its other taxes, as CBS will be from 2027."""
    peak: DayWindow | None = None
    """The peak hours. Default: `"18:00-21:00"`."""
    holidays: Country | None = None
    """Whose holidays have no peak: a country code such as `"PT"`, or `"none"`.
    Default: Brazil's tariff list with `R$`; or else none."""
    november_20: bool | None = None
    """Whether 20 November has no peak. It overrules Brazil's list. Default: `true` from 2024."""
    peak_on_weekends: bool = False
    """Whether Saturdays and Sundays have a peak too."""
    contracted_kw: Amount | None = None
    """The contracted demand. A contract in the monthly table is used first."""
    contracted_peak_kw: Amount | None = None
    """The contracted demand in the peak, for blue. Give it with the next key."""
    contracted_offpeak_kw: Amount | None = None
    """The contracted demand outside the peak, in place of `contracted_kw`."""
    icms_pct: Annotated[Percent, Field(le=60)] | None = None
    """The rate of ICMS. Default: 0."""
    pis_cofins_pct: Annotated[Percent, Field(le=30)] | None = None
    """The rates of PIS and COFINS together. Default: the sum of the next two."""
    pis_pct: Annotated[Percent, Field(le=15)] | None = None
    """The rate of PIS alone. Default: 0."""
    cofins_pct: Annotated[Percent, Field(le=15)] | None = None
    """The rate of COFINS alone. Default: 0."""
    flag: Flag | None = None
    """The [tariff flag](money.md#the-tariff), for months whose records give none. Default: `green`."""
    flag_per_kwh: Price | None = None
    """Your own price for the flag, in place of `flag`."""
    reactive_per_kwh: Amount | None = None
    """The price of excess reactive energy. It is B1's TE, without TUSD. Default: from `aneel`, or else not charged."""
    power_factor: Fraction | None = None
    """The power factor, where the records have none."""
    transformer_loss_pct: Annotated[Percent, Field(le=10)] = 0
    """The loss that is added for a meter behind the transformer: 2.5, or 1 from 69 kV."""
    minimum_kwh: Amount = 100
    """The least energy that Group B pays for in a month."""

    def conflicts(self) -> Iterator[str]:
        yield from self._together("contracted_peak_kw", "contracted_offpeak_kw")
        for pair in (("contracted_kw", "contracted_offpeak_kw"), ("flag", "flag_per_kwh")):
            yield from self._one_of(*pair)
        yield from self._one_of("pis_cofins_pct", "pis_pct" if self.cofins_pct is None else "cofins_pct")
        for modality in DEMAND_MODALITIES if self.is_group_a else MODALITIES:
            yield from self._one_of("aneel", modality)
        yield from self._one_of("free", "free_offer")
        has_tusd = (self.green or self.blue or self.aneel) and self.modality in (*DEMAND_MODALITIES, None)
        if (self.free or self.free_offer) and not (has_tusd and self.is_group_a):
            yield Lack(_("the free market needs Group A's prices: green, blue or aneel."))
        if self.free_offer and self.free_offer.te_peak_per_kwh is None and not self.aneel:
            yield Lack(_("free_offer needs te_peak_per_kwh and te_offpeak_per_kwh, the TE within today's prices."))

    @property
    def stated_subgroup(self) -> str | None:
        """In small letters."""
        given = self.subgroup or (self.aneel.subgroup if self.aneel else None)
        return given.strip().lower() if given else None

    @property
    def is_group_a(self) -> bool:
        """By its subgroup; or else unless it has only Group B's prices, and no transformer."""
        if self.stated_subgroup:
            return not self.stated_subgroup.startswith("b")
        if self.transformer_kva or self.modality in DEMAND_MODALITIES:
            return True
        if self.modality in MODALITIES:  # so one of Group B's
            return False
        has_only_group_b_prices = (self.conventional or self.white) and not (self.green or self.blue)
        return not has_only_group_b_prices


class Economics(Section):
    horizon_years: Years | None = None
    """The years over which a measure is judged. Default: 15, or `renewal.life_years`; 20 for the optimised baseline."""
    discount_pct: Rate | None = None
    """The yearly discount rate. Default: 8."""
    energy_inflation_pct: Rate | None = None
    """The yearly rise in the price of energy. Default: 0."""
    pump_wear_pct: Annotated[Percent, Field(le=10)] | None = None
    """The share of its efficiency that a new pump set loses each year. Default: 0.5."""
    price_index: Positive | None = None
    """A factor on the published cost curves.
    Default: [Brazil's inflation since 2020](measures.md#prices), with `R$` only."""
    investment: dict[str, Amount] = Field(default_factory=dict)
    """Your quotes by [measure](measures.md#the-measures), as in `{ pump_set = 180000 }`. Each is the whole cost,
    pumps included.
    Default: assumed prices."""
    emission_factor: Amount | None = None
    """Tonnes of CO₂ for each MWh. The default is Brazil's grid in 2025 (MCTI). Default: 0.0461, with `R$` only."""
    propee_cee_per_mwh: Amount | None = None
    """The avoided cost of energy (CEE) that a PROPEE call sets. Give it with the next key."""
    propee_ced_per_kw: Amount | None = None
    """The avoided cost of demand (CED) of that call."""

    def conflicts(self) -> Iterator[str]:
        yield from self._together("propee_cee_per_mwh", "propee_ced_per_kw")
        for name in self.investment:
            if name not in PAID_MEASURES:
                yield _('unknown measure "{name}". {advice}', name=name, advice=advice(name, PAID_MEASURES))
