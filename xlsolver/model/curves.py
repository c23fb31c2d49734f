"""Interpolation: from a few points of each destination's curve to its return at every multiple of a step.

Between points the curve is linear, or else the monotone piecewise cubic Hermite interpolant (PCHIP), which never
overshoots them. Its slope at a point is the weighted harmonic mean of the chords on either side (Fritsch and Butland
1984), as in SciPy's `PchipInterpolator`.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlsolver.errors import InputError, LimitError
from xlsolver.model.problem import make_problem
from xlsolver.model.steps import common_step, most_rows, round_step, typed
from xlsolver.model.values import Floats, Numbers, one_number, option_word, show

CURVE_METHODS = ("linear", "smooth")
KINDS = ("total", "marginal", "per_unit")


@dataclass(frozen=True, eq=False)
class Curves:
    """A table of total returns, which the other functions take as their `returns`.

    Attributes
    ----------
    units : ndarray
        The amount of each row, or a table like `returns` where each destination has amounts of its own.
    returns : ndarray
        A row for each amount and a column for each destination. NaN is not on offer.
    destinations : tuple of str
        The name of each column.
    """

    units: Floats
    returns: Floats
    destinations: tuple[str, ...]


def fill(
    points: Numbers,
    step: Numbers = None,
    *,
    units: Numbers = None,
    method: str | None = None,
    kind: str | None = None,
    names: Sequence[str] | None = None,
) -> Curves:
    """`points` and `units` are laid out as a problem's returns and units are.

    Without a step nothing is estimated: the figures become totals, and `units` keeps its shape.
    """
    between = monotone_cubic if option_word(method, "method", CURVE_METHODS) == "smooth" else np.interp
    given = _totals(points, units, option_word(kind, "kind", KINDS), names)
    size = one_number(step, "step")
    if size is None:
        return given
    curves = [_from_zero(*points_of(given, destination)) for destination in range(len(given.destinations))]
    grid = _multiples(size, max(amounts[-1] for amounts, _ in curves), len(curves))
    returns = np.full((len(grid), len(curves)), np.nan)
    for column, (amounts, totals) in zip(returns.T, curves, strict=True):
        within = grid[grid <= amounts[-1]]
        scale = np.interp(within, amounts, np.abs(totals))
        column[: len(within)] = _without_noise(between(within, amounts, totals), scale)
    return Curves(grid, returns, given.destinations)


def points_of(curves: Curves, destination: int) -> tuple[Floats, Floats]:
    """One destination's amounts in ascending order, and their returns."""
    amounts = curves.units if curves.units.ndim == 1 else curves.units[:, destination]
    rows = np.flatnonzero(~np.isnan(curves.returns[:, destination]))
    rows = rows[amounts[rows].argsort()]
    return amounts[rows], curves.returns[rows, destination]


def on_shared_amounts(curves: Curves) -> Curves:
    """With one ascending list of units: a row for every amount that some destination offers."""
    rows, destinations = np.nonzero(~np.isnan(curves.returns))
    amounts = curves.units[rows] if curves.units.ndim == 1 else curves.units[rows, destinations]
    shared, places = np.unique(amounts, return_inverse=True)
    if len(shared) > most_rows(len(curves.destinations)):
        raise _too_many_rows("the points have", len(shared), shared[-1], len(curves.destinations))
    returns = np.full((len(shared), len(curves.destinations)), np.nan)
    returns[places, destinations] = curves.returns[rows, destinations]
    return Curves(shared, returns, curves.destinations)


def _totals(points: Numbers, units: Numbers, kind: str | None, names: Sequence[str] | None) -> Curves:
    checked = make_problem(points, 0, units=units, spend="at_most", names=names)
    figures, amounts = checked.returns, _without_noise(checked.units, checked.units)
    each = np.broadcast_to(amounts.reshape(len(figures), -1), figures.shape)
    totals = figures
    with np.errstate(over="ignore", invalid="ignore"):
        if kind == "per_unit":
            totals = _without_noise(figures * each, np.abs(figures * each))
        elif kind == "marginal":
            totals = _without_noise(_running_sums(figures, each), _running_sums(np.abs(figures), each))
    if (np.abs(totals) > 1e300).any():
        raise LimitError("points: the returns are too large. Give them in thousands or millions.")
    return Curves(amounts, totals, checked.names)


def _running_sums(figures: Floats, amounts: Floats) -> Floats:
    """Down each column in the order of its amounts, passing over blanks."""
    order = amounts.argsort(axis=0), np.arange(figures.shape[1])
    sums = np.empty_like(figures)
    sums[order] = np.nancumsum(figures[order], axis=0)
    return np.where(np.isnan(figures), np.nan, sums)


def _from_zero(amounts: Floats, totals: Floats) -> tuple[Floats, Floats]:
    if len(amounts) and amounts[0] == 0:
        return amounts, totals
    return np.append(0.0, amounts), np.append(0.0, totals)


def _multiples(size: float, largest: float, destinations: int) -> Floats:
    """Each is one division of whole numbers, so the third multiple of 0.1 is 0.3."""
    if size <= 0:
        raise InputError(f"step: give a number above 0, not {show(size)}.")
    if size > largest * (1 + 1e-12):
        raise InputError(f"step: {show(size)} is past the last point, {show(largest)}. Give a smaller step.")
    if (rows := float(largest) / size + 1) >= most_rows(destinations) + 1:
        raise _too_many_rows(f"a step of {show(size)} makes", rows, largest, destinations)
    try:
        step = common_step(np.array([size]))
    except LimitError:
        raise LimitError(
            f"step: {show(size)} has too many digits to add up exactly. "
            f"Give a round one, such as {typed(round_step(largest, int(rows)))}."
        ) from None
    multiples = step.amount(np.arange(int(rows) + 1))
    return multiples[multiples <= largest]


def _too_many_rows(cause: str, rows: float, largest: float, destinations: int) -> LimitError:
    most = most_rows(destinations)
    return LimitError(
        f"the table is too large: {cause} {show(np.floor(rows))} amounts, where the limit for this many destinations "
        f"is {most:,}. A step of {typed(round_step(largest, most))} would do."
    )


def _without_noise(numbers: Floats, scale: Floats) -> Floats:
    """31.499999999999996 as 31.5, so that equal plans tie. `scale` is the size of what each was computed from."""
    rounded = np.round(np.clip(numbers, -1e9, 1e9), 6) + 0.0
    return np.where(np.abs(numbers - rounded) <= 1e-13 * scale, rounded, numbers)


def monotone_cubic(wanted: Floats, amounts: Floats, returns: Floats) -> Floats:
    """Called as `np.interp` is. `amounts` ascend, and `wanted` lies within them."""
    if len(amounts) < 3:
        return np.interp(wanted, amounts, returns)
    widths, rises = np.diff(amounts), np.diff(returns)
    slopes = _slopes_at_points(widths, rises / widths)
    piece = np.minimum(amounts.searchsorted(wanted, side="right"), len(widths)) - 1
    start, end, rise = returns[piece], returns[piece + 1], rises[piece]
    along = (wanted - amounts[piece]) / widths[piece]
    # The straight line, and a bend that vanishes at both ends and gives them their slopes.
    leaving, arriving = slopes[piece] * widths[piece] - rise, slopes[piece + 1] * widths[piece] - rise
    bend = along * (1 - along) * ((1 - along) * leaving - along * arriving)
    curve = np.where(along == 1, end, start + along * rise + bend)
    return np.asarray(np.clip(curve, np.minimum(start, end), np.maximum(start, end)))


def _slopes_at_points(widths: Floats, chords: Floats) -> Floats:
    """Level at a peak, a trough or the edge of a plateau. Elsewhere a harmonic mean of the chords on each side."""
    before, after = chords[:-1], chords[1:]
    goes_on = np.sign(before) * np.sign(after) > 0
    weight = ((widths[:-1] + 2 * widths[1:]) / (3 * (widths[:-1] + widths[1:])))[goes_on]
    inner = np.zeros(len(before))
    inner[goes_on] = 1 / (weight / before[goes_on] + (1 - weight) / after[goes_on])
    return np.concatenate(([_slope_at_start(widths, chords)], inner, [_slope_at_start(widths[::-1], chords[::-1])]))


def _slope_at_start(widths: Floats, chords: Floats) -> float:
    """That of the parabola through the first three points, held to what keeps the first piece monotone."""
    slope = chords[0] + (chords[0] - chords[1]) * widths[0] / (widths[0] + widths[1])
    return float(np.clip(slope, min(0, 3 * chords[0]), max(0, 3 * chords[0])))
