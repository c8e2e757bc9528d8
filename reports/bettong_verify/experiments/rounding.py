"""The rounding of the paper's appendix, against its estimate of 2^-M."""

import numpy as np

from ..lab import Lab, read_columns
from ..outcome import Curve, Figure, Outcome, Plot


def study(lab: Lab, cells: int) -> Outcome:
    table = read_columns(lab.call("rounding-study", f"--cells={cells}").splitlines())
    margins = np.unique(table["margin"])
    changed, errors, values = [], [], {}
    for bound, name in enumerate(("running", "order_free")):
        rows = {
            f"{n:g} terms": (table["terms"] == n) & (table["order_free"] == bound) for n in np.unique(table["terms"])
        }
        seen = np.where(table["changed_share"] > 0, table["changed_share"], np.nan)
        curves = [Curve(label, margins, seen[row], ".-") for label, row in rows.items()]
        changed.append(
            Plot(
                "margin M [bits]",
                "share of cells that change",
                [Curve("2^-M", margins, 2**-margins, "--", True), *curves],
                "y",
                name,
            )
        )
        curves = [Curve(label, margins, table["largest_relative_error"][row], ".-") for label, row in rows.items()]
        errors.append(Plot("margin M [bits]", "largest relative error", curves, "y", name))
        ours = table["order_free"] == bound
        values[f"{name}_at_28"] = table["changed_share"][ours & (table["margin"] == 28)].max()
        # Beyond this margin, 2^-M is too few of the cells to measure.
        measurable = ours & (cells * 2 ** -table["margin"] >= 30)
        values[f"{name}_over_estimate"] = (table["changed_share"] * 2 ** table["margin"])[measurable].max()
    caption = f"Two orders of terms that span two decades, in {cells} cells. A point is left out where no cell changed."
    return Outcome(values, [Figure("rounding", caption, changed + errors)])
