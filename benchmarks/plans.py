"""How safe and how good the plans are at synthetic stations, each plan simulated again in EPANET.

python benchmarks/plans.py [STATIONS [FIRST_SEED]]
"""

import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from itertools import chain, product
from pathlib import Path

import field_tests
from auditor import Auditor
from common import report
from planted import LEVELS, market_efficiency, plant_a_cause, write_station
from works import NEW_MOTOR, Works

import pumpdiag
from pumpdiag.diagnosis.results import Diagnosis

_SAME_TERMS = {"economics.pump_wear_pct": 0}  # nothing wears further in the auditor's years
LOSING_PCT = {1: 5, 2: 2, 3: 2}
SHARE_PCT = {(1, True): 30, (2, True): 90, (3, True): 95, (2, False): 80, (3, False): 80}  # by level and quotes


@dataclass(frozen=True)
class Outcome:
    works: Works
    serves: bool
    npv: float
    is_inside: bool | None  # the true saving of energy, in its interval; None where the plan claims none


@dataclass(frozen=True)
class Verdict:
    level: int
    has_quotes: bool
    followed: Outcome  # a field test that the plan asks for is made and paid for, and the station diagnosed again
    untested: Outcome  # only what the first plan adopts is done
    best_npv: float


def _quotes(auditor: Auditor) -> dict[str, float]:
    """The true prices, and the efficiencies that the makers would guarantee."""
    pump = market_efficiency(auditor.today.flow_m3_s / auditor.planted.truth.duty)
    promised = {"targets.efficiency_pct": 100 * pump * NEW_MOTOR, "targets.motor_efficiency_pct": 100 * NEW_MOTOR}
    return promised | {f"economics.investment.{id}": price for id, price in auditor.prices.items()}


def _judged(auditor: Auditor, result: Diagnosis, spent: float = 0) -> Outcome:
    works = {each.id: each.settings for each in result.measures if each.advice == "adopt"}
    works.pop("capacitors", None)  # EPANET knows nothing of the power factor
    truth, plan = auditor.judge(works), result.plan
    claims_energy = plan is not None and abs(plan.saving_kwh_year or 0) > 1e-3 * auditor.today.kwh
    return Outcome(
        works=works,
        serves=auditor.serves(works),
        npv=truth.npv - spent,
        is_inside=plan.saving_kwh_year_low <= truth.saving_kwh <= plan.saving_kwh_year_high if claims_energy else None,
    )


def verdict(auditor: Auditor, level: int, has_quotes: bool) -> Verdict:
    with tempfile.TemporaryDirectory() as scratch:
        folder = write_station(auditor.planted, level, Path(scratch))
        station = pumpdiag.load(folder, _SAME_TERMS | (_quotes(auditor) if has_quotes else {}))
        result = pumpdiag.diagnose(station)
        untested = followed = _judged(auditor, result)
        if result.plan and result.plan.field_test:
            found = field_tests.findings(auditor.planted, level, result.plan.field_test.causes)
            followed = _judged(auditor, pumpdiag.diagnose(station.replace(found)), spent=field_tests.COST)
    return Verdict(
        level=level,
        has_quotes=has_quotes,
        followed=followed,
        untested=untested,
        best_npv=max(auditor.best[0], *(each.npv * each.serves for each in (followed, untested))),
    )


def verdicts(seed: int) -> list[Verdict]:
    auditor = Auditor(plant_a_cause(seed))
    return [verdict(auditor, level, has_quotes) for level, has_quotes in product(LEVELS, (True, False))]


def _summarise(outcomes: list[Outcome], best_npv: float, level: int, least_share_pct: float) -> None:
    plans = [each for each in outcomes if each.works]
    claims = [each for each in outcomes if each.is_inside is not None]
    report("  plans that leave demand unserved", sum(not each.serves for each in plans), most=0)
    losing = 100 * sum(each.npv < 0 for each in plans) / max(len(plans), 1)
    report("  plans that lose money, %", losing, most=LOSING_PCT[level], detail=f"of {len(plans)}")
    share = 100 * sum(each.npv for each in outcomes if each.serves) / best_npv
    report("  share of the best NPV, %", share, least=least_share_pct)
    inside = 100 * sum(each.is_inside for each in claims) / max(len(claims), 1)
    report("  savings inside their interval, %", inside, least=85 * (level > 1), detail=f"of {len(claims)}")


def summarise(found: list[Verdict]) -> None:
    for level, has_quotes in product(LEVELS, (True, False)):
        own = [each for each in found if (each.level, each.has_quotes) == (level, has_quotes)]
        best_npv, case = sum(each.best_npv for each in own), f"Level {level}, {'with' if has_quotes else 'no'} quotes"
        print(f"{case}, with the field test made first")
        _summarise([each.followed for each in own], best_npv, level, SHARE_PCT.get((level, has_quotes), 0))
        print(f"{case}, with the field test skipped")
        _summarise([each.untested for each in own], best_npv, level, least_share_pct=0)


def main(stations: int = 240, first_seed: int = 0) -> None:
    with ProcessPoolExecutor() as pool:
        summarise(list(chain.from_iterable(pool.map(verdicts, range(first_seed, first_seed + stations)))))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
