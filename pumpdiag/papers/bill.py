"""Two real bills; example prices for stations that have none; and a planted saving."""

from dataclasses import replace
from typing import Any

import pandas as pd

from pumpdiag.equations.billing import Contract, Rates, Usage, bill
from pumpdiag.inputs import toml
from pumpdiag.inputs.folder import Folder
from pumpdiag.inputs.schema import FORMAT
from pumpdiag.inputs.schema.aims import Verification
from pumpdiag.inputs.station import Station, build
from pumpdiag.model.tariff import has_prices
from pumpdiag.papers import PUBLISHED


def figures() -> dict[str, Any]:
    rates = Rates(
        "green",
        offpeak_per_kwh=0.24720 + 0.11085,
        peak_per_kwh=0.38808 + 1.02746,
        demand_per_kw=17.58,
        icms=0.18,
        pis_cofins=0.0095 + 0.0438,
    )
    copel = bill(Usage(offpeak_kwh=9094, peak_kwh=55, offpeak_kw=150.65), rates, Contract(260))
    celesc = bill(Usage(0, offpeak_kw=65.141), Rates("green", 0, demand_per_kw=23.6956), Contract(35))
    return copel | {f"celesc_{name}": value for name, value in celesc.items()}


def priced(station: Station, contracted_kw: float | None = None) -> Station:
    """The station with the example tariff, marked as assumed, unless it has prices by period of its own."""
    own, folder, name = station.spec.tariff, Folder(PUBLISHED), "example_tariff.toml"
    if has_prices(own):
        return station
    raw, marked = toml.parse(folder.read(name), name)
    tariff = build(raw | {"format": FORMAT, "name": name}, folder, name, {}, marked).spec.tariff
    change = {key: getattr(tariff, key) for key in (*raw["tariff"], "currency")}
    change["modality"] = own.modality if own.modality in ("green", "blue") else "green"
    if contracted_kw and own.contracted_kw is None and own.contracted_peak_kw is None:
        change["contracted_kw"], marked = contracted_kw, marked | {"tariff.contracted_kw": "assumed"}
    return replace(station.varied(tariff=change), marked=station.marked | marked)


def with_planted_saving(station: Station, share: float) -> Station:
    """The station's months, and then the same months again with `share` less energy. Marked as synthetic."""
    before = station.monthly
    if before is None or before.empty:
        return station
    after = before.set_axis(before.index + (before.index[-1] - before.index[0]).n + 1)
    after[[key for key in after if key.endswith("_kwh")]] *= 1 - share
    changed = station.varied(verification=Verification(date=after.index[0].start_time.date()))
    return replace(changed, monthly=pd.concat([before, after]), marked=station.marked | {"monthly": "synthetic"})
