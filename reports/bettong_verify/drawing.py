"""Draws a Figure with Matplotlib."""

import math
from pathlib import Path

import matplotlib.figure
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm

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
        else:
            axes.plot(curve.x, y, curve.style, label=curve.label, markersize=3.5, linewidth=1.4)
    axes.set(xscale="log" if "x" in plot.log else "linear", yscale="log" if "y" in plot.log else "linear")
    ticks = np.asarray(plot.curves[0].x)
    if "x" in plot.log and plot.has_own_ticks and len(ticks) <= 8:
        axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
        axes.set_xticks([], minor=True)
    axes.legend(fontsize="small", frameon=False)


def _draw_picture(axes: Axes, picture: Picture) -> None:
    largest = picture.values.max()
    norm = LogNorm(max(picture.values.min(), 1e-6 * largest), largest, clip=True) if picture.log else None
    image = axes.imshow(
        picture.values, origin="lower", extent=picture.extent, norm=norm, cmap="magma", interpolation="nearest"
    )
    axes.figure.colorbar(image, ax=axes, label=picture.colour_label)
    for x, y in picture.marks:
        axes.plot(x, y, "o", markerfacecolor="none", markeredgecolor="#56b4e9", markersize=5)


def draw(figure: Figure, path: Path) -> None:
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
    canvas.savefig(path)
