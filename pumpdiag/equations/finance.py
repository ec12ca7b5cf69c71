"""What a stream of savings is worth. Each year's money arrives at that year's end."""

import numpy as np
from scipy.optimize import brentq

from pumpdiag.equations.water import Array, Values, ratio

PROPEE_RATE = 0.08
_LOWEST_RATE, _HIGHEST_RATE = -0.99, 1e4  # between which an internal rate is sought


def inflated(yearly: Values, inflation: float, *, from_first_year: bool = False) -> Values:
    """Amounts at today's prices, along the last axis, at the prices of their own years.

    The first year keeps today's price (Linha Base Otimizada, eq. 11), or is already raised (its eq. 31).
    """
    return yearly * (1 + inflation) ** (np.arange(np.shape(yearly)[-1]) + from_first_year)


def discounted(yearly: Values, rate: float) -> Values:
    return yearly / (1 + rate) ** np.arange(1, np.shape(yearly)[-1] + 1)


def present_value(yearly: Values, rate: float) -> Values:
    """What a stream of money is worth today.

    Parameters
    ----------
    yearly : sequence of float
        Money of each year from the first, in any currency. It arrives at the year's end.
    rate : float or array
        Discount rate a year, as a fraction.

    Returns
    -------
    float or array
        Money, in the same currency.

    Examples
    --------
    >>> from pumpdiag.formulas import finance
    >>> round(finance.present_value([110, 121], 0.1))
    200
    """
    return discounted(yearly, rate).sum(axis=-1)


def capital_recovery(rate: float, years: int) -> float:
    """The yearly payment that repays one unit of money.

    Parameters
    ----------
    rate : float or array
        Discount rate a year, as a fraction.
    years : int or array
        Time to repay it, in whole years.

    Returns
    -------
    float or array
        The payment a year, as a fraction.

    Examples
    --------
    >>> from pumpdiag.formulas import finance
    >>> round(finance.capital_recovery(0.1, 2), 4)
    0.5762
    """
    return 1 / float(present_value(np.ones(int(years)), rate))


def internal_rate(investment: float, yearly: Values) -> float | None:
    """The discount rate at which the savings just repay the investment.

    Parameters
    ----------
    investment : float or array
        Money spent at the start, in the same currency.
    yearly : sequence of float
        Money of each year from the first, in any currency. It arrives at the year's end.

    Returns
    -------
    float or array
        The rate a year, as a fraction. Unknown where there is none from −99 % to 10⁶ %.

    Examples
    --------
    >>> from pumpdiag.formulas import finance
    >>> round(finance.internal_rate(200, [110, 121]), 3)
    0.1
    """

    def net(rate: float) -> float:
        return float(present_value(yearly, rate) - investment)

    with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
        # Near −100 % the last year outweighs all the others. If that year is a loss, the search starts from zero.
        low = _LOWEST_RATE if net(_LOWEST_RATE) > 0 else 0.0
        has_a_rate = investment > 0 and net(low) > 0 > net(_HIGHEST_RATE)
        return float(brentq(net, low, _HIGHEST_RATE)) if has_a_rate else None


def payback_months(investment: float, yearly: Values) -> float | None:
    """Time until the savings add up to the investment, with no discounting.

    Parameters
    ----------
    investment : float or array
        Money spent at the start, in the same currency.
    yearly : sequence of float
        Money of each year from the first, in any currency. It arrives at the year's end.

    Returns
    -------
    float or array
        Time, in months. Unknown if they never do.

    Examples
    --------
    >>> from pumpdiag.formulas import finance
    >>> finance.payback_months(150, [100, 100])
    18.0
    """
    repaid = np.concatenate([[0], np.cumsum(yearly)])
    if investment <= 0:
        return 0.0
    if repaid.max() < investment:
        return None
    year = int(np.argmax(repaid >= investment)) - 1
    return float(12 * (year + (investment - repaid[year]) / yearly[year]))


def cost_benefit_ratio(
    investment: float, life_years: int, saved_kwh: float, peak_kw_cut: float, cee_per_mwh: float, ced_per_kw: float
) -> float | None:
    """PROPEE's RCB: the yearly cost of the works over the yearly cost that they spare the grid."""
    benefit = saved_kwh / 1000 * cee_per_mwh + peak_kw_cut * ced_per_kw
    return investment * capital_recovery(PROPEE_RATE, life_years) / benefit if benefit > 0 else None


def overhaul_interval_months(cost: float, monthly_growth: float) -> float:
    """The cheapest time between overhauls, where the waste of a month grows by `monthly_growth` each month (Beebe).

    >>> round(float(overhaul_interval_months(50_000, 121.5)), 1)
    28.7
    """
    return np.sqrt(ratio(2 * cost, monthly_growth))


def wear_growth(wear: float, years: int, renewed_every: float | None = None) -> Array:
    """Energy of a new set in each year over that of its first, as it loses `wear` of its efficiency a year."""
    return (1 - wear) ** -(np.arange(years) % (renewed_every or np.inf))
