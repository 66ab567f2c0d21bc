"""Plots of logical error rates."""

import warnings
from collections.abc import Iterable
from itertools import cycle
from pathlib import Path
from typing import Any

import matplotlib as mpl
import sinter
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qmitten._base.errors import InputError
from qmitten._base.files import PathLike, replacing
from qmitten.pipeline import Design, Rate, read_stats
from qmitten.report._series import curves_of

_FORMATS = ("png", "svg", "pdf")
# Labels are users' text, in which $ starts no formula. The salt makes SVG files repeatable.
_STYLE: Any = {"text.parse_math": False, "svg.hashsalt": "qmitten", "font.size": 10}


def plot_error_rates(
    stats: Iterable[sinter.TaskStats],
    out: PathLike,
    *,
    x: str = "p",
    per_shot: bool = False,
    title: str | None = None,
) -> None:
    """Plot error rates with their 95% intervals. A point with no errors shows its upper bound.

    The bases and seeds of one of qmitten's experiments are pooled. Any other difference in the
    decoder or the metadata makes a curve of its own.

    Args:
        stats: From `read_stats`, or from sinter.
        out: A `.png`, `.svg` or `.pdf` file.
        x: The metadata field for the horizontal axis. If a row lacks it, each gets a line instead.
        per_shot: By default the rate is for one round, if every row has `rounds` or `r`.
    """
    form = Path(out).suffix.lower().removeprefix(".")
    if form not in _FORMATS:
        raise InputError(f"Cannot tell a format from the name {out}. End it in .png, .svg or .pdf.")
    curves = curves_of(stats, x, per_shot)
    rate_label = f"logical error rate per {'round' if curves.per_round else 'shot'} (95% intervals)"
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing")
        figure = Figure(figsize=(6.4, 4.4))
        axes = figure.subplots()
        if isinstance(next(iter(curves.points.values()))[0][0], str):
            _draw_rows(axes, [(label, points[0][1]) for label, points in curves.points.items()])
            axes.set_xlabel(rate_label)
        else:
            _draw_curves(axes, {k: [(float(x), r) for x, r in v] for k, v in curves.points.items()})
            axes.set(xlabel="physical error rate p" if x == "p" else x, ylabel=rate_label)
        axes.set_title(title or "")
        axes.grid(which="both", alpha=0.25)
        undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(form)
        with replacing(out) as stream:
            figure.savefig(stream, format=form, dpi=150, bbox_inches="tight", metadata=undated)


def report_design(design: Design) -> list[Path]:
    """Draw a design into its folder. Returns the files written."""
    stats = read_stats(design.folder / "stats.csv")
    if not stats:
        return []
    target = design.folder / "error_rates.png"
    title = f"Memory of {design.code.name}: n = {design.code.n}, k = {design.code.k}"
    distance = f"d = {design.distance}" if design.distance.exact else str(design.distance)
    plot_error_rates(stats, target, title=f"{title}, {distance}")
    return [target]


def _draw_curves(axes: Axes, curves: dict[str, list[tuple[float, Rate]]]) -> None:
    handles = []
    for number, (points, marker) in enumerate(zip(curves.values(), cycle("osD^pPX"))):
        colour = f"C{number % 10}"
        seen = [(x, rate) for x, rate in points if rate.estimate]
        handles += axes.plot(
            [x for x, _ in seen], [r.estimate or 0 for _, r in seen], marker=marker, color=colour
        )
        for x, rate in points:
            if rate.estimate:
                axes.vlines(x, rate.low, rate.high, color=colour)
            else:
                axes.plot(x, rate.high, marker="v", color=colour, fillstyle="none")
    labels = list(curves)
    if any(not rate.estimate for points in curves.values() for _, rate in points):
        handles += axes.plot([], [], "v", color="grey", fillstyle="none")
        labels.append("upper bound (no errors seen)")
    _logarithmic(axes, "y")
    xs = [x for points in curves.values() for x, _ in points]
    if min(xs) > 0 and max(xs) > 10 * min(xs):
        _logarithmic(axes, "x")
    if len(labels) > 5:
        axes.legend(handles, labels, loc="upper left", bbox_to_anchor=(1, 1))
    else:
        axes.legend(handles, labels)


def _draw_rows(axes: Axes, rows: list[tuple[str, Rate]]) -> None:
    for place, (_, rate) in enumerate(rows):
        if rate.estimate:
            axes.hlines(place, rate.low, rate.high, color="C0")
            axes.plot(rate.estimate, place, "o", color="C0")
        else:
            axes.plot(rate.high, place, "<", color="C0", fillstyle="none")
    axes.set_yticks(range(len(rows)), [label for label, _ in rows])
    axes.set_ylim(len(rows) - 0.5, -0.5)
    _logarithmic(axes, "x")


def _logarithmic(axes: Axes, which: str) -> None:
    """Matplotlib's own labels on a logarithmic axis are formulas, which are switched off here."""
    axis = axes.xaxis if which == "x" else axes.yaxis
    axes.set(**{f"{which}scale": "log"})
    axis.set_major_formatter("{x:.0e}")
    low, high = axis.get_view_interval()
    axis.set_minor_formatter("{x:.1e}" if high < 10 * low else "")
