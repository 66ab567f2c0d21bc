"""Plots of logical error rates."""

from collections.abc import Iterable

import sinter

from qmitten._base.files import PathLike
from qmitten.report._drawing import draw_curves, draw_rows
from qmitten.report._series import curves_of


def plot_error_rates(
    stats: Iterable[sinter.TaskStats],
    out: PathLike,
    *,
    x: str | None = None,
    per_shot: bool = False,
    by_basis: bool = False,
    title: str | None = None,
) -> None:
    """Plot error rates with their 95% intervals. A point with no errors shows its upper bound.

    The bases and seeds of one of qmitten's experiments are pooled. Any other difference in the
    circuit, the decoder or the metadata makes a curve of its own.

    Args:
        stats: From `read_stats`, or from sinter.
        out: A `.png`, `.svg` or `.pdf` file.
        x: The metadata field for the horizontal axis. By default it is `p`, and if a row has no
            `p`, the experiments are drawn one above another.
        per_shot: By default the rate is for one round, if every row has `rounds` or `r`.
        by_basis: Keep the memory bases apart.
    """
    curves = curves_of(stats, x, per_shot=per_shot, by_basis=by_basis)
    unit = "round" if curves.per_round else "shot"
    if curves.x is None:
        draw_rows({label: rates[0][1] for label, rates in curves.points.items()}, unit, title, out)
    else:
        draw_curves(curves.points, curves.x, unit, title, out)
