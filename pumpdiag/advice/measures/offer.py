"""What a measure is given, and what it gives back."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TypeAlias

import numpy as np

from pumpdiag.advice.causes.cause import Cause
from pumpdiag.advice.causes.unequal import BetterPump
from pumpdiag.advice.prices import Price, new_sets
from pumpdiag.advice.safety import OperatingLimits
from pumpdiag.advice.today import Today
from pumpdiag.equations import billing, motors
from pumpdiag.equations.billing import Contract
from pumpdiag.equations.water import Array, Numbers, Values
from pumpdiag.inputs.schema import Spec
from pumpdiag.language import _
from pumpdiag.model.economics import Terms
from pumpdiag.model.fit.fitted import Fitted
from pumpdiag.model.fit.sampling import Sampled
from pumpdiag.model.outlook import Outlook, outlook_of
from pumpdiag.model.pump import PumpModel
from pumpdiag.model.pump_sets import Sets
from pumpdiag.model.samples import likeliest, only_the_likeliest
from pumpdiag.model.station_model import StationModel
from pumpdiag.model.supply_account import NO_CHANGE, Change
from pumpdiag.model.survey import Survey
from pumpdiag.studies.renewal import Renewal
from pumpdiag.studies.storage.baseline import Baseline

Setting: TypeAlias = str | int | float
_WORTH_A_CHANGE = 0.002  # of the cost: a setting further from today's must gain this much


@dataclass(frozen=True, kw_only=True)
class Offer:
    """A measure worked out for one station."""

    model: StationModel | None = None  # the changed samples; None where only the bill changes
    change: Change = NO_CHANGE  # what it does beside that
    price: Price
    settings: dict[str, Setting] = field(default_factory=dict)
    repeat_years: float | None = None  # it is bought again this often
    renews_pumps: bool = False  # so its saving fades as they wear
    has_new_motors: bool = False
    ageing: Numbers = 1.0  # of its energy, by year, as new pipes age
    power_as_ordered: float = 1.0  # of the pumps in its settings, over that of the simulated ones
    new_motor_cv: float | None = None
    new_diameter_mm: float | None = None
    note: str = ""
    doubt: str = ""  # why it cannot be adopted, whatever its figures


@dataclass(frozen=True)
class Context:
    """Today's station, as every measure sees it."""

    survey: Survey
    fitted: Fitted
    sampled: Sampled
    limits: OperatingLimits
    today: Today
    terms: Terms
    size_kw: float  # of one set
    efficiency_error: float  # relative, of the measured one
    causes: tuple[Cause, ...]
    better_pumps: tuple[BetterPump, ...]
    renewal: Renewal | None
    baseline: Baseline | None
    quote_over_curve: float = 1.0  # what the user's quote shows of the price of new sets

    @property
    def spec(self) -> Spec:
        return self.survey.spec

    @property
    def now(self) -> Outlook:
        return self.limits.today

    def has_cause(self, code: str) -> bool:
        return any(cause.code == code for cause in self.causes)

    @property
    def meter_doubt(self) -> str:
        """What holds back any measure that is sized by the flow."""
        return _("Its size rests on the flow meter. Check the meter first.") if self.has_cause("flow_meter") else ""

    def change_of(self, after: Outlook) -> Change:
        """The simulated change, as ratios that apply to the recorded year."""
        moved, peak_share = after.peak_share - self.now.peak_share, None
        if np.abs(moved).max() > 1e-9 and not np.isnan(self.today.peak_share):
            # What the meter shows in the peak beyond the model's share goes, or stays, in proportion.
            kept = np.minimum(after.peak_share / np.maximum(self.now.peak_share, 1e-12), 1)
            peak_share = np.where(moved < 0, self.today.peak_share * kept, self.today.peak_share + moved)
        return Change(energy=after.kwh / self.now.kwh, power=after.kw / self.now.kw, peak_share=peak_share)

    def _mean_costs(self, change: Change) -> Array:
        """Of a year at each setting, over the samples. With no price, the energy stands for the cost."""
        account = self.today.account
        if account is None:
            return np.mean(change.energy, axis=(-2, -1))
        if account.metered.contract.kw is not None:
            return account.yearly_cost(change).mean(axis=-1)
        # The contract follows the demand, since the best one is too slow to find for every setting.
        monthly = billing.monthly_totals(account.after(change), account.rates, Contract())
        return (monthly @ account.metered.weights).mean(axis=-1)

    def best_of(
        self, values: Array, build: Callable[[Values], StationModel], *, has_new_motors: bool = False
    ) -> float | None:
        """The safe setting that costs least. `values` begin with the one nearest to today's, which wins a tie."""
        after = outlook_of(build(values[:, None, None]))
        broken = self.limits.broken(after, has_new_motors=has_new_motors)
        is_unsafe = np.any(np.broadcast_arrays(*broken.values()), axis=0)
        costs = np.where(is_unsafe, np.inf, self._mean_costs(self.change_of(after)))
        if not np.isfinite(costs).any():
            return None
        is_cheap_enough = costs <= costs.min() * (1 + _WORTH_A_CHANGE)
        return float(values[np.argmax(is_cheap_enough)])

    def sets_like_todays(self, count: int | None = None) -> Price:
        """New pump sets of today's size: all that are installed, or so many."""
        rated_kw = max(pump.driver.rated_kw for pump in self.fitted.model.pumps)
        return new_sets(self.spec, rated_kw / motors.KW_PER_CV, count or self.installed)

    @property
    def installed(self) -> int:
        return max(Sets.of(self.spec).installed, len(self.fitted.draft.told_apart))


Measuring: TypeAlias = Callable[[Context, StationModel], Offer | None]


def with_valve_open(model: StationModel) -> StationModel:
    return replace(model, system=replace(model.system, valve_resistance=0.0))


def each_pump(model: StationModel, change: Callable[[PumpModel], PumpModel]) -> StationModel:
    return replace(model, pumps=tuple(map(change, model.pumps)))


def duty_settings(model: StationModel) -> dict[str, Setting]:
    """Where the duty pumps will run together, with no assist, for the operator to check."""
    found = outlook_of(only_the_likeliest(replace(model, assisted=())))
    return {"flow_l_s": round(1000 * likeliest(found.flow_m3_s), 1), "head_m": round(likeliest(found.head_m), 1)}
