"""The five papers' figures beside ours. Each module computes its paper's, under that paper's conventions."""

from functools import cache, partial
from importlib import import_module

import pandas as pd

from pumpdiag.inputs.errors import InputError, not_known
from pumpdiag.inputs.station import Station, load
from pumpdiag.language import translate
from pumpdiag.resources import DATA, STATIONS

PUBLISHED = DATA / "published"
CASES = {
    "eight": "Eight stations (Lindau 2023)",
    "baseline": "Norte and Nordeste (dissertation on the Linha Base Otimizada)",
    "renewal": "Main renewal (Martim et al. 2020)",
    "inverter": "Inverter stations (Rodrigues 2007)",
    "well": "Deep well (Silva 2021)",
    "bill": "Real bills",
}


def example(name: str) -> Station:
    return load(STATIONS / name)


@cache
def compare(case: str) -> pd.DataFrame:
    """`published` is text, with the digits printed. A figure with no tolerance is not expected to reproduce."""
    rows = pd.read_csv(PUBLISHED / "figures.csv", dtype={"published": str}).query("case == @case").fillna({"note": ""})
    computed = rows["key"].map(import_module(f"{__name__}.{case}").figures()).astype(float)
    return rows.assign(computed=computed, difference_pct=100 * (computed / rows["published"].astype(float) - 1))


def _comparison(paper: str) -> pd.DataFrame:
    rows = compare(paper)
    is_within = rows["difference_pct"].abs() <= rows["tolerance_pct"]
    columns = {
        "figure": rows["figure"].map(translate),
        "published": rows["published"].astype(float),
        "computed": rows["computed"],
        "difference_pct": rows["difference_pct"],
        "tolerance_pct": rows["tolerance_pct"],
        "reproduces": is_within.astype("boolean").where(rows["tolerance_pct"].notna()),
        "note": rows["note"].map(translate),
    }
    return pd.DataFrame(columns).set_index("figure")


def published(paper: str, table: str = "comparison") -> pd.DataFrame:
    """A paper's figures beside pumpdiag's, or one of its tables.

    Parameters
    ----------
    paper : str
        `eight` (Lindau 2023), `baseline` (the Linha Base Otimizada), `renewal` (Martim et al. 2020), `inverter`
        (Rodrigues 2007), `well` (Silva 2021), or `bill` for two real bills.
    table : str
        `comparison`, for any of them. Also `choices` of `eight`, `conventions` of `baseline`, `trial` of `inverter`,
        and `months` of `well`.

    Returns
    -------
    pandas.DataFrame
        A comparison has a row for each figure, whose name gives its unit. Each is computed under the paper's own
        conventions. One with no `tolerance_pct` is not expected to reproduce, and its `note` says why.

    Examples
    --------
    >>> import pumpdiag
    >>> float(pumpdiag.published("renewal").computed["Measured saving (%)"].round(1))
    23.8
    """
    if paper not in CASES:
        raise InputError(not_known(paper, CASES))
    tables = {"comparison": partial(_comparison, paper)} | getattr(import_module(f"{__name__}.{paper}"), "TABLES", {})
    if table not in tables:
        raise InputError(not_known(table, tables))
    return tables[table]()
