"""Pump curves: inline, as a plain table, or from a plot digitiser; and the demand curve."""

import numpy as np
import pandas as pd

from pumpdiag.equations.curves import PumpCurve
from pumpdiag.inputs.errors import InputError
from pumpdiag.inputs.folder import Contents, Folder
from pumpdiag.inputs.schema.fields import names_in
from pumpdiag.inputs.schema.plant import CurveSpec
from pumpdiag.inputs.schema.records import Demand, TableFile
from pumpdiag.inputs.tables import vocabulary
from pumpdiag.inputs.tables.account import Account
from pumpdiag.inputs.tables.archives import unpack
from pumpdiag.inputs.tables.digitised import CURVE_NAMES, Series, find_marker, read_digitised
from pumpdiag.inputs.tables.grid import read_grids
from pumpdiag.inputs.tables.monthly import refuse_negatives
from pumpdiag.inputs.tables.plain_curves import read_plain
from pumpdiag.inputs.tables.table import read_table
from pumpdiag.inputs.tables.times import DAY_S
from pumpdiag.language import _


def read_curve(
    spec: CurveSpec, folder: Folder, place: str, weight_n_m3: float, pump: str | None
) -> tuple[PumpCurve, Account | None]:
    account = None
    if spec.file is None:
        series = {key: (spec.flow_m3_s, getattr(spec, key)) for key in CURVE_NAMES if getattr(spec, key)}
    else:
        data, place = unpack(folder.table(*names_in(spec.file))), spec.file
        name, content = next(iter(data.items()))
        grid = read_grids(content, name, spec.sheet, spec.encoding)[0]
        marker = find_marker(grid)
        if marker:  # in the very first row, X,Y are the headers of a plain table
            series, account = read_digitised(grid, marker, spec, weight_n_m3)
        else:
            series, account = read_plain(data, spec, weight_n_m3, pump)
    return _curve(series, place, spec.wire_to_water, weight_n_m3), account


def _curve(series: Series, place: str, wire_to_water: bool, weight_n_m3: float) -> PumpCurve:
    points = {}
    for key, (flows, values) in series.items():
        each = pd.Series(np.asarray(values, float), np.asarray(flows, float)).dropna().groupby(level=0).mean()
        if len(each) and each.index.max() > 0:
            points[key] = (each.index.to_numpy(), each.to_numpy())
    head, efficiency = points.get("head_m"), points.get("efficiency_pct")
    if head is None or head[1].max() <= 0 or (len(head[1]) > 1 and head[1][-1] >= head[1][:-1].max()):
        raise InputError(
            _("{place}: a pump's head must fall at high flow, and this does not. Check the columns.", place=place)
        )
    if efficiency and not 1 < efficiency[1].max() <= 100:
        raise InputError(_("{place}: give the efficiency in percent, from 0 to 100.", place=place))
    return PumpCurve.from_points(
        head,
        (efficiency[0], efficiency[1] / 100) if efficiency else None,
        points.get("power_kw"),
        points.get("npshr_m"),
        wire_to_water=wire_to_water,
        weight_n_m3=weight_n_m3,
    )


def read_demand(data: Contents, spec: Demand) -> tuple[list[float], float | None, Account]:
    """The day's demand in equal steps from midnight, and its volume where the table has a unit."""
    source = TableFile(**spec.model_dump(include=set(TableFile.model_fields)))
    measures = ("flow_m3_s", "volume_m3", "factor")
    table = read_table(data, source, vocabulary.DEMAND, [("time",), measures])
    key = next(key for key in measures if key in table.frame)
    refuse_negatives(table, [key])
    table.check().fault(table.frame[key].isna(), key, _("the value is missing. Fill it in."))
    frame = table.check().frame.sort_values("time")
    seconds, values = frame["time"].to_numpy(), frame[key].to_numpy()
    if seconds[0] == 0 and seconds[-1] == DAY_S:  # the day's end repeats its start
        seconds, values = seconds[:-1], values[:-1]
    step = DAY_S / len(seconds)
    if not np.allclose(np.diff(seconds), step) or seconds[0] not in (0, step) or not values.any():
        raise InputError(
            _("{file}: a demand curve needs one whole day in equal steps, not all zero.", file=source.file)
        )
    if seconds[0]:
        table.account.notes.append(_("The day ends at 24:00, so each time was read as the end of its step."))
    volume = {"flow_m3_s": values.sum() * step, "volume_m3": values.sum()}.get(key)
    return values.tolist(), volume, table.account
