"""A study's results as a page, a LaTeX table and PDF figures."""

import base64
import io
import math
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jinja2
import numpy as np

from ..drawing import draw
from ..outcome import Curve, Figure, Plot
from ..units import Unit, Units
from .estimates import CONVERGING, EXACT, NOT_CONVERGED, WITHIN_SCATTER

VERDICTS = [NOT_CONVERGED, WITHIN_SCATTER, CONVERGING, EXACT]
LATEX = {"M☉": r"M$_\odot$", "µ": r"$\mu$", "²": "$^2$", "⁻³": "$^{-3}$", "³": "$^3$"}


def with_error(value: float | None, error: float | None) -> tuple[str, int]:
    """To the digits that the error leaves, and the power of ten that they are in."""
    if value is None:
        return "–", 0
    size = max(abs(value), error or 0)
    power = math.floor(math.log10(size)) if size else 0
    power = 0 if -3 <= power < 4 else power
    if not error:
        return f"{value / 10.0**power:.4g}", power
    decimals = min(max(0, 1 - math.floor(math.log10(error)) + power), 14)
    return f"{value / 10.0**power:.{decimals}f} ± {error / 10.0**power:.{decimals}f}", power


@dataclass
class Row:
    name: str
    result: dict[str, Any]
    unit: Unit

    @property
    def is_field(self) -> bool:
        return "value" not in self.result

    @property
    def number(self) -> tuple[str, int]:
        value, error = self.result.get("value", self.result.get("size")), self.result["error"]
        if self.result["verdict"] == EXACT:
            value, error = value if abs(value or 0) > error else 0, None
        if self.is_field:
            value, error = error, None
            value = value and float(f"{value:.2g}")
        return with_error(value and value / self.unit.size, error and error / self.unit.size)

    @property
    def text(self) -> str:
        digits, power = self.number
        return digits if not power else f"({digits})e{power}" if "±" in digits else f"{digits}e{power}"

    @property
    def relative(self) -> str:
        size, error = abs(self.result.get("value") or self.result.get("size") or 0), self.result["error"]
        if error is None or not size or self.result["verdict"] == EXACT:
            return ""
        return f"{100 * error / size:.0f}%" if error > 0.1 * size else f"{100 * error / size:.2g}%"

    @property
    def order(self) -> str:
        return "" if self.result["order"] is None else f"{self.result['order']:.2f}"

    def moved(self, probe: str) -> str:
        """How far a probe has moved it, over the difference of the two coarsest meshes."""
        if self.is_field:
            gap = self.result["differences"][0]
        else:
            first, second = (own[0] for own in self.result["values"][:2])
            gap = 0 if None in (first, second) else abs(first - second)
        share = self.result["probes"][probe] / gap if gap and probe in self.result["probes"] else None
        return "" if share is None else "< 0.01" if share < 0.01 else f"{share:.2g}"


def _rows(results: dict[str, Any], units: Units) -> list[Row]:
    rows = [Row(name, own, units.of(name) if not own.get("is_users") else Unit()) for name, own in results.items()]
    return sorted(rows, key=lambda row: (not row.result.get("is_users"), VERDICTS.index(row.result["verdict"])))


def _panel(row: Row, cells: list[int]) -> Plot:
    table, size = np.array(row.result["values"], float) / row.unit.size, row.unit.size
    curves = [Curve("", cells, table.mean(1), "o-", colour=1)]
    if table.shape[1] > 1:
        curves.append(Curve("seeds", np.repeat(cells, table.shape[1]), table.ravel(), ".", colour=5))
    if row.result["error"] is not None:
        curves.append(
            Curve("error", cells[-1:], [row.result["value"] / size], "o", errors=[row.result["error"] / size], colour=0)
        )
    title = row.result["verdict"] + f", order {row.order}" * (row.result["verdict"] == CONVERGING and bool(row.order))
    return Plot("root cells along x", row.unit.label(row.name), curves, "x", title)


def _fields_panel(rows: list[Row], cells: list[int]) -> Plot:
    styles = ["o-", "s--", "^:", "d-."]
    curves = [
        Curve(row.name, cells[1:], np.array(row.result["differences"]) / row.result["size"], styles[n // 6 % 4])
        for n, row in enumerate(rows)
    ]
    return Plot("root cells along x, of the finer run", "L1 difference over the mean size", curves, "xy", "fields")


def _variation_panel(name: str, unit: Unit, key: str, by_value: dict[str, Any]) -> Plot:
    results = [own["quantities"].get(name, {"value": None, "error": None}) for own in by_value.values()]
    values, errors = (np.array([own[part] for own in results], float) / unit.size for part in ("value", "error"))
    labels: Any = list(by_value)
    curves = [Curve("", labels, values, "o", errors=np.nan_to_num(errors), colour=0)]
    if np.isnan(errors).any():
        curves.append(Curve(NOT_CONVERGED, labels, np.where(np.isnan(errors), values, np.nan), "x", True))
    return Plot(key, unit.label(name), curves)


def _for_latex(text: str) -> str:
    text = re.sub(
        r"[\\{}_%&#$^~]",
        lambda found: {"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}"}.get(found[0], "\\" + found[0]),
        text,
    )
    for sign, command in LATEX.items():
        text = text.replace(sign, command)
    return text


def _latex_table(study: dict[str, Any], rows: list[Row]) -> str:
    lines = []
    for row in rows:
        digits, power = row.number
        number = digits.replace("±", r"\pm")
        number = number if not power else (f"({number})" if "±" in digits else number) + rf" \times 10^{{{power}}}"
        name = _for_latex(row.unit.label(row.name.replace("_", " "))) + ", $L_1$ error" * row.is_field
        cells = [
            name,
            "--" if digits == "–" else f"${number}$",
            f"${row.order}$" if row.order else "--",
            row.result["verdict"],
        ]
        lines.append(" & ".join(cells) + r" \\")
    meshes, seeds = ", ".join(map(str, study["cells"])), len(study["seeds"])
    return "\n".join(
        [
            r"\begin{table}",
            r"\centering",
            rf"\caption{{Convergence on {meshes} root cells along $x$, with {seeds} seed{'s' * (seeds > 1)}.",
            r"Values are of the finest mesh. Errors are the grid convergence index, or the seeds' scatter;",
            r"what has not converged has none.}",
            r"\begin{tabular}{llrl}",
            r"\hline",
            r"Quantity & Value & Order & Verdict \\",
            r"\hline",
            *lines,
            r"\hline",
            r"\end{tabular}",
            r"\end{table}",
            "",
        ]
    )


def _embedded(panels: list[Plot]) -> str:
    picture = io.BytesIO()
    draw(Figure("study", "", panels, 3), picture, "png")
    return base64.b64encode(picture.getvalue()).decode()


def write(study: dict[str, Any], width: float, folder: Path) -> list[Row]:
    """`width` is that of the box. Returns the rows that are not exact."""
    units, cells = Units(width), study["cells"]
    quantities, fields = _rows(study["quantities"], units), _rows(study["fields"], units)
    moving, changing = ([row for row in rows if row.result["verdict"] != EXACT] for rows in (quantities, fields))
    panels = {row.name: _panel(row, cells) for row in moving}
    if sized := [row for row in changing if row.result["size"] > 0]:
        panels["fields"] = _fields_panel(sized, cells)
    variations = {
        key: (
            list(by_value),
            [
                [Row(row.name, own["quantities"][row.name], row.unit) for own in by_value.values()]
                for row in quantities
                if all(row.name in own["quantities"] for own in by_value.values())
            ],
        )
        for key, by_value in study["variations"].items()
    }
    for key, (_, table) in variations.items():
        table[:] = [rows for rows in table if len({row.text for row in rows}) > 1 or rows[0].result["verdict"] != EXACT]
        panels |= {
            f"{rows[0].name}-{key}": _variation_panel(rows[0].name, rows[0].unit, key, study["variations"][key])
            for rows in table
        }
    (folder / "figures").mkdir(exist_ok=True)
    for name, panel in panels.items():
        draw(Figure(name, "", [panel]), folder / "figures" / (re.sub(r"[^\w.-]", "_", name) + ".pdf"))
    (folder / "study.tex").write_text(_latex_table(study, moving + changing))
    pages = jinja2.Environment(loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True)
    page = pages.get_template("study.html.j2").render(
        study=study,
        quantities=moving,
        fields=changing,
        exact=[row for row in quantities + fields if row.result["verdict"] == EXACT],
        counts=Counter(row.result["verdict"] for row in quantities + fields),
        variations=variations,
        figure=_embedded(list(panels.values())) if panels else "",
    )
    (folder / "study.html").write_text(page)
    return moving + changing
