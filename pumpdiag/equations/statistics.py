"""Straight-line fits with their tests, duration curves, and a step in a series."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from pumpdiag.equations.water import Array, Values, ratio

LEAST_R2, LEAST_T, MOST_CV = 0.75, 2.0, 0.20  # Lindau (2023), appendix 8
_LEAST_STEP_T = 4  # above the usual 2, because every split of the series is tried
_LEAST_STEP = 0.1  # of the level before it


def _student_t(points: int, confidence: float) -> float:
    """Two-sided, for a fit with two coefficients."""
    return float(stdtrit(points - 2, (1 + confidence) / 2))


@dataclass(frozen=True)
class Fit:
    """Ordinary least squares of y on x. A statistic that does not exist, as t of a perfect fit, is NaN."""

    points: int
    slope: float
    intercept: float
    r2: float
    t_slope: float
    t_intercept: float
    cv: float
    standard_error: float
    spread_x: float  # Σ(x − mean)²

    def predict(self, x: Values) -> Values:
        return self.slope * x + self.intercept

    def slope_margin(self, confidence: float) -> float:
        return _student_t(self.points, confidence) * self.standard_error / self.spread_x**0.5


def fit_line(x: Values, y: Values) -> Fit | None:
    """None where there are fewer than three points, or x does not vary.

    scipy's `linregress` takes three times as long, and importing `scipy.stats` adds half a second to every command.
    """
    x, y = np.asarray(x, float), np.asarray(y, float)
    if len(x) < 3 or np.ptp(x) <= 1e-9 * np.abs(x).max():
        return None
    n, spread = len(x), ((x - x.mean()) ** 2).sum()
    slope = ((x - x.mean()) * (y - y.mean())).sum() / spread
    intercept = y.mean() - slope * x.mean()
    residual = ((y - slope * x - intercept) ** 2).sum()
    error = np.sqrt(residual / (n - 2))
    return Fit(
        points=n,
        slope=slope,
        intercept=intercept,
        r2=1 - ratio(residual, ((y - y.mean()) ** 2).sum()),
        t_slope=ratio(slope, error / np.sqrt(spread)),
        t_intercept=ratio(intercept, error * np.sqrt(1 / n + x.mean() ** 2 / spread)),
        cv=ratio(error, y.mean()),
        standard_error=error,
        spread_x=spread,
    )


@dataclass(frozen=True)
class EnergyBaseline:
    """E = aV + b × days, by least squares. The fixed use grows with a bill's length, as the bills differ in it."""

    coefficients: Array  # kWh for each m³, and for each day
    inverse: Array  # of XᵀX
    points: int
    standard_error: float
    r2: float
    cv: float

    def predict(self, volume_m3: Values, days: Values) -> Values:
        return self.coefficients[0] * volume_m3 + self.coefficients[1] * days

    def total_margin(self, volume_m3: Values, days: Values, confidence: float) -> float:
        """Half-width of the prediction interval for the sum of the energy over new periods."""
        sums = np.array([np.sum(volume_m3), np.sum(days)])
        student = _student_t(self.points, confidence)
        return float(student * self.standard_error * np.sqrt(len(days) + sums @ self.inverse @ sums))


def fit_energy_baseline(volume_m3: Values, days: Values, energy_kwh: Values) -> EnergyBaseline | None:
    """None where there are fewer than three periods, or the daily volume does not vary."""
    columns, energy = np.c_[volume_m3, days].astype(float), np.asarray(energy_kwh, float)
    daily = columns[:, 0] / columns[:, 1]
    if len(energy) < 3 or np.ptp(daily) <= 1e-6 * np.abs(daily).max():
        return None
    solver = np.linalg.pinv(columns)
    residual = ((energy - columns @ solver @ energy) ** 2).sum()
    error = float(np.sqrt(residual / (len(energy) - 2)))
    return EnergyBaseline(
        coefficients=solver @ energy,
        inverse=solver @ solver.T,
        points=len(energy),
        standard_error=error,
        r2=1 - ratio(residual, ((energy - energy.mean()) ** 2).sum()),
        cv=ratio(error, energy.mean()),
    )


def exceeded(values: Values, hours: Values, shares: Values) -> Values:
    """The value that is equalled or exceeded for each share of the time.

    >>> exceeded([1, 5], hours=[3, 1], shares=[0.2, 0.5]).tolist()
    [5.0, 1.0]
    """
    values, hours = np.asarray(values, float), np.asarray(hours, float)
    known = np.isfinite(values)
    return np.quantile(values[known], 1 - np.asarray(shares), weights=hours[known], method="inverted_cdf")


def weighted_mean(values: Values, weights: Values) -> float:
    """Over the places where both are known; NaN where there are none."""
    values, weights = np.asarray(values, float), np.asarray(weights, float)
    known = np.isfinite(values * weights)
    return float(ratio((values * weights)[known].sum(), weights[known].sum()))


def step_change(values: Values, least_run: int = 3) -> int | None:
    """Where a series moves to a new level: the best split in two, if its step is both sure and large."""
    values = np.asarray(values, float)
    splits = range(least_run, len(values) - least_run + 1)
    if not splits:
        return None
    scatter = {k: k * values[:k].var() + (len(values) - k) * values[k:].var() for k in splits}
    k = min(scatter, key=scatter.__getitem__)
    step = abs(values[:k].mean() - values[k:].mean())
    error = np.sqrt(scatter[k] / (len(values) - 2) * (1 / k + 1 / (len(values) - k)))
    return k if step > max(_LEAST_STEP_T * error, _LEAST_STEP * values[:k].mean()) else None
