"""A pump's curves as a plain table: side by side, each with its own flows, or several pumps' one under another."""

import re

import numpy as np
import pandas as pd

from pumpdiag.inputs import units
from pumpdiag.inputs.errors import InputError, advice, quoted
from pumpdiag.inputs.folder import Content
from pumpdiag.inputs.schema.plant import CurveSpec
from pumpdiag.inputs.tables import vocabulary
from pumpdiag.inputs.tables.account import Account, Table
from pumpdiag.inputs.tables.cells import text_of
from pumpdiag.inputs.tables.digitised import CURVE_NAMES, Series
from pumpdiag.inputs.tables.headers import Header, has_word, meaning
from pumpdiag.inputs.tables.layout import Layout
from pumpdiag.inputs.tables.monthly import refuse_negatives
from pumpdiag.inputs.tables.table import TableReading, read_table
from pumpdiag.inputs.text import mentions, words
from pumpdiag.language import _

_NEEDS: list[tuple[str, ...]] = [("flow_m3_s",), ("head_m",)]
_LABELS = r"bomba|pump|curv|model|serie|rotor|impeller|diam|rpm|rota|speed|hz|freq|nome|name|id\b|tag|tipo|type"
_SIZES = r"rotor|impeller|diam|rpm|rota|speed"
# These limits are this project's judgement.
_LEAST_POINTS = 3  # of one curve among several
_FRESH_START = 0.5  # of the range of flows: so long a step back starts another curve


def _is_a_flow(header: Header) -> bool:
    found = meaning(header, vocabulary.CURVE)
    return found is not None and found.quantity.key == "flow_m3_s"


def _flows_of_each(layout: Layout) -> list[int]:
    """The columns of flow, where each curve has its own. Two that stand together are one flow in two units."""
    flows = [at for at, header in enumerate(layout.headers) if header.text and _is_a_flow(header)]
    apart = [at for at in flows if at - 1 not in flows]
    return apart if len(apart) > 1 else []


def _flow_to_the_left(flows: list[int], index: int) -> int:
    """The nearest column of flow at or before this one, or else the first."""
    return max((at for at in flows if at <= index), default=flows[0])


def _own_flow(flows: list[int], key: str, table: Table, layout: Layout) -> int:
    """A curve's flows stand to its left, unless the table starts with a curve's values and ends with flows."""
    index = table.columns[key].index
    starts_with_values = any(table.columns[each].index < flows[0] for each in CURVE_NAMES if each in table.columns)
    ends_with_flows = all(_is_a_flow(header) for header in layout.headers[flows[-1] :] if header.text)
    if starts_with_values and ends_with_flows:
        return min((at for at in flows if at > index), default=flows[-1])
    return _flow_to_the_left(flows, index)


def _with_flow(spec: CurveSpec, layout: Layout, index: int, unit: str | None) -> CurveSpec:
    """The same source, with its flows from the column of this index. `unit` serves where its header has none."""
    others = {key: name for key, name in spec.columns.items() if units.split_key(key)[0] != "flow"}
    unit = layout.headers[index].unit or unit
    return spec.model_copy(update={"columns": others | {f"flow_{unit}" if unit else "flow": f"#{index + 1}"}})


def _first_length(flows: pd.Series) -> int:
    """The rows of the first curve, where the flows run up, or down, several times."""
    steps = np.diff(flows)
    steps = -steps if (steps < 0).sum() > (steps > 0).sum() else steps
    back = np.flatnonzero(steps < 0) + 1
    curves = np.split(flows.to_numpy(), back)
    starts_afresh = (-steps[back - 1] > _FRESH_START * min(map(np.ptp, curves))).all()
    return len(curves[0]) if starts_afresh and min(map(len, curves)) >= _LEAST_POINTS else len(flows)


def _labels(table: Table, layout: Layout) -> tuple[str, pd.Series] | None:
    """The header of an unused column that says which curve each row is of, and its cells."""
    body = layout.grid.body(layout.first_row, len(layout.headers), set(range(len(layout.headers))))
    for at, header in enumerate(layout.headers):
        if header.text in table.account.unused and has_word(_LABELS, words(header.text)):
            names = body[at].astype(object).map(text_of, na_action="ignore").ffill().reindex(table.frame.index)
            if 1 < names.nunique() <= len(names) / 2 and names.notna().all():
                return header.text, names
    return None


def _named_rows(table: Table, header: str, names: pd.Series, series: str | None, pump: str | None) -> pd.Series | None:
    """Those of the series, or else of the pump's own name. None where neither says, and any curve may be the one."""
    wanted, file = series or pump or "", table.account.file
    found = [name for name in names.unique() if words(name) == words(wanted)]
    found = found or [name for name in names.unique() if wanted and mentions(f"{header} {name}", wanted)]
    if len(found) == 1:
        return names == found[0]
    if series and not any(mentions(column.header.text, series) for column in table.columns.values()):
        hint = advice(series, names.unique())
        raise InputError(_('{file}: no row is of the pump "{name}". {advice}', file=file, name=series, advice=hint))
    if has_word(_SIZES, words(header)):
        message = _(
            '{file}: by "{name}", this holds several curves: {names}. Say which, as in series = "{pick}".',
            file=file,
            name=header,
            names=quoted(names.unique()),
            pick=names.iloc[0],
        )
        raise InputError(message)
    return None


def _one_curve(table: Table, layout: Layout, spec: CurveSpec, pump: str | None) -> pd.DataFrame:
    frame, labelled = table.frame, _labels(table, layout)
    named = _named_rows(table, *labelled, spec.series, pump) if labelled else None
    if named is not None:
        return frame[named]
    if labelled:
        names = labelled[1]
        first, remedy = frame[names == names.iloc[0]], _('Say which, as in series = "{pick}".', pick=names.iloc[0])
    else:
        first, remedy = frame.iloc[: _first_length(frame["flow_m3_s"])], _("Keep the rows of one.")
    if len(first) < len(frame):
        table.account.doubt("curves_stacked", _("it holds several curves, and the first was used.") + " " + remedy)
    return first


def _refuse_unclear_power(table: Table, spec: CurveSpec) -> None:
    power = table.columns.get("power_kw")
    is_electric = power and "efficiency_pct" not in table.columns and re.search(r"\belec?tric", power.header.name)
    if power and is_electric and "wire_to_water" not in spec.model_fields_set:
        message = _(
            '{file}: "{name}" may include the motor. Add wire_to_water = true if so, or else false.',
            file=table.account.file,
            name=power.header.text,
        )
        raise InputError(message)


def _in_percent(series: Series, account: Account) -> Series:
    flows, values = series.get("efficiency_pct", (None, None))
    if values is None or not values.max() <= 1:
        return series
    account.notes.append(_("No efficiency passes 1, so they were read as fractions."))
    return series | {"efficiency_pct": (flows, 100 * values)}


def read_plain(
    data: dict[str, Content], spec: CurveSpec, weight_n_m3: float, pump: str | None
) -> tuple[Series, Account]:
    def read(source: CurveSpec) -> Table:
        table = read_table(data, source, vocabulary.CURVE, _NEEDS, weight_n_m3, spec.series, skips_unkeyed=bool(flows))
        refuse_negatives(table, list(table.columns))
        return table.check()

    reading = TableReading(spec, vocabulary.CURVE, _NEEDS, weight_n_m3, spec.series)
    layout = reading.layouts(*next(iter(data.items())))[0]
    flows = _flows_of_each(layout)
    is_named = any(units.split_key(key)[0] == "flow" for key in spec.columns)
    table = read(_with_flow(spec, layout, flows[0], None) if flows and not is_named else spec)
    _refuse_unclear_power(table, spec)
    flow, account = table.columns["flow_m3_s"], table.account
    frame = _one_curve(table, layout, spec, pump)
    series = {key: (frame["flow_m3_s"], frame[key]) for key in CURVE_NAMES if key in frame}
    if not flows:
        return _in_percent(series, account), account

    already_read = _flow_to_the_left(flows, flow.index)
    for key in series:
        own = _own_flow(flows, key, table, layout)
        if own == already_read or (is_named and key == "head_m"):
            continue
        rows = _one_curve(read(_with_flow(spec, layout, own, flow.unit)), layout, spec, pump)
        series[key] = (rows["flow_m3_s"], rows[key])
        header = layout.headers[own]
        account.unused = [text for text in account.unused if text != header.text]
        account.columns.append((header.text, "flow", header.unit or flow.unit or ""))
    return _in_percent(series, account), account
