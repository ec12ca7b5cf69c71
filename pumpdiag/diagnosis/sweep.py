"""One station under many values of its inputs."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from itertools import product
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from pumpdiag.diagnosis.frames import row_of, with_numbers
from pumpdiag.diagnosis.steps import diagnose
from pumpdiag.inputs.errors import InputError
from pumpdiag.inputs.station import Station, require_station
from pumpdiag.language import _
from pumpdiag.model.station_model import StationModel
from pumpdiag.plain import plain_data

Case: TypeAlias = Station | StationModel
Subject: TypeAlias = Case | Callable[..., Case]
_QUIET_S = 2  # a shorter sweep shows no progress


def case_of(subject: Subject, values: Mapping[str, Any]) -> Case:
    """The station or the model with these values."""
    if isinstance(subject, Station):
        return subject.replace(values)
    if isinstance(subject, StationModel):
        return subject.replace(**values)
    case = subject(**values) if callable(subject) else subject
    if not isinstance(case, StationModel):
        require_station(case)
    return case


def _row(case: Case) -> dict[str, Any]:
    if isinstance(case, Station):
        return row_of(diagnose(case).to_dict())
    year = plain_data(case.simulate())
    parts = year.pop("balance_kwh")
    return year | {f"balance_kwh.{part}": kwh for part, kwh in parts.items()}


def _listed(key: str, values: Any) -> list[Any]:
    is_a_list = isinstance(values, Iterable) and not isinstance(values, str | Mapping | pd.DataFrame)
    found = list(values) if is_a_list else []
    if not found:
        raise InputError(_("{key}: give a list of the values to try.", key=key))
    return found


def _idle_keys(lists: Mapping[str, list[Any]], rows: list[dict[str, Any]]) -> list[str]:
    """Those along which every row is the same."""
    grid = np.array([repr(row) for row in rows], object).reshape([len(each) for each in lists.values()])
    return [key for axis, key in enumerate(lists) if grid.shape[axis] > 1 and (grid == grid.take([0], axis)).all()]


def sweep(station: Subject, values: Mapping[str, Iterable[Any]], *, progress: bool = True) -> pd.DataFrame:
    """Diagnose a station for every combination of some values.

    Parameters
    ----------
    station : Station, StationModel or function
        A model is simulated in place of being diagnosed. A function is called with the values as keywords, and returns
        a station or a model.
    values : dict
        For each key, the values to try, in the key's unit. Keys are those that the station's or the model's `replace`
        takes.
    progress : bool
        Show a bar if the sweep takes over two seconds.

    Returns
    -------
    pandas.DataFrame
        A row for each case. The keys come first, and then every single value of the results, named as in
        `assessment.efficiency_pct`, `measures.pump_set.npv` or `causes.worn_pump.confidence`. A measure or a cause that
        a case lacks is NaN. `plan.npv` counts only what is adopted, which must pay four times in five. For a
        model, the columns are the fields of its `Year`.

    Raises
    ------
    InputError
        Before any case is run, if one of them is not valid.

    Examples
    --------
    >>> import pumpdiag
    >>> cases = pumpdiag.sweep(pumpdiag.load("example:ea-02"), {"targets.efficiency_pct": [72, 80]})
    >>> cases["measures.pump_set.saving_pct"].round(1).tolist()
    [4.0, 13.6]

    The efficiency from which a new set pays, by interpolation:

    >>> import numpy as np
    >>> round(np.interp(0, cases["measures.pump_set.npv"], cases["targets.efficiency_pct"]))
    76
    """
    from tqdm.auto import tqdm

    lists = {key: _listed(key, each) for key, each in values.items()}
    combinations = [dict(zip(lists, each, strict=True)) for each in product(*lists.values())]
    cases = [case_of(station, each) for each in combinations]
    rows = [_row(case) for case in tqdm(cases, unit=_("case"), delay=_QUIET_S, disable=not progress)]
    for key in _idle_keys(lists, rows):
        warnings.warn(_("No result changes with {key}. This station may not use it.", key=key), stacklevel=2)
    named = [
        tried | {f"result.{key}" if key in tried else key: value for key, value in row.items()}
        for tried, row in zip(combinations, rows, strict=True)
    ]
    return with_numbers(pd.DataFrame(named))
