"""Draws a Figure with Matplotlib."""

import math
from pathlib import Path
from typing import BinaryIO

import matplotlib.figure
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.ticker import FormatStrFormatter, LogLocator

from .outcome import Figure, Picture, Plot

# Told apart by readers with colour-blindness, and by their lightness in print.
COLOURS = ["#d55e00", "#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"]


def _draw_plot(axes: Axes, plot: Plot) -> None:
    axes.set_prop_cycle(color=COLOURS)
    for curve in plot.curves:
        y = np.asarray(curve.y, dtype=float)
        if curve.band:
            axes.fill_between(curve.x, y * (1 - curve.band), y * (1 + curve.band), color="0.88")
        if curve.is_reference:
            axes.plot(curve.x, y, curve.style, label=curve.label, color="black", linewidth=1)
            continue
        colour = None if curve.colour is None else COLOURS[curve.colour % len(COLOURS)]
        if curve.errors is None:
            axes.plot(curve.x, y, curve.style, label=curve.label, markersize=3.5, linewidth=1.4, color=colour)
        else:
            axes.errorbar(
                curve.x, y, curve.errors, fmt=curve.style, label=curve.label, markersize=4, capsize=3, color=colour
            )
    axes.set(xscale="log" if "x" in plot.log else "linear", yscale="log" if "y" in plot.log else "linear")
    ticks = np.asarray(plot.curves[0].x)
    if "x" in plot.log and plot.has_own_ticks and len(ticks) <= 8:
        axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
        axes.set_xticks([], minor=True)
    if any(curve.label for curve in plot.curves):
        axes.legend(fontsize="small", frameon=False, ncols=1 + (sum(bool(curve.label) for curve in plot.curves) > 8))


def _draw_picture(axes: Axes, picture: Picture) -> None:
    least, largest = picture.limits or (picture.values.min(), picture.values.max())
    least = max(least, 1e-6 * largest) if picture.log and not picture.limits else least
    image = axes.imshow(
        picture.values,
        origin="lower",
        extent=picture.extent,
        norm=LogNorm(least, largest, clip=True) if picture.log else Normalize(least, largest),
        cmap="magma",
        interpolation="nearest",
        aspect="equal" if picture.is_map else "auto",
    )
    if picture.lines:
        left, right, bottom, top = picture.extent
        rows, columns = picture.lines[0].shape
        xs, ys = np.linspace(left, right, 2 * columns + 1)[1::2], np.linspace(bottom, top, 2 * rows + 1)[1::2]
        axes.streamplot(xs, ys, *picture.lines, color=(1, 1, 1, 0.6), linewidth=0.5, density=0.8, arrowsize=0.6)
    axes.set(xlim=picture.extent[:2], ylim=picture.extent[2:])
    bar = axes.figure.colorbar(image, ax=axes, label=picture.colour_label)
    if picture.log and 0 < largest < 300 * least:  # it would have one label or two
        bar.locator, bar.formatter = LogLocator(subs=(1, 2, 5)), FormatStrFormatter("%g")
    for x, y in picture.marks:
        axes.plot(x, y, "o", markerfacecolor="none", markeredgecolor="#56b4e9", markersize=5)


def draw(figure: Figure, path: Path | BinaryIO, kind: str | None = None) -> None:
    """`kind`, such as "png", is by default that of the path's suffix."""
    columns = min(figure.columns, len(figure.panels))
    rows = math.ceil(len(figure.panels) / columns)
    width = min(4.8, 12.5 / columns)
    canvas = matplotlib.figure.Figure(figsize=(width * columns, 0.77 * width * rows), dpi=110, layout="constrained")
    for number, panel in enumerate(figure.panels, 1):
        axes = canvas.add_subplot(rows, columns, number)
        if isinstance(panel, Plot):
            _draw_plot(axes, panel)
        else:
            _draw_picture(axes, panel)
        axes.set(xlabel=panel.x_label, ylabel=panel.y_label)
        axes.set_title(panel.title, fontsize="medium", parse_math=False)
    canvas.savefig(path, format=kind)
