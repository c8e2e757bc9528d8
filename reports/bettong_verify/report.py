"""Writes report.html: one file, with its figures inside. All text passes through the template's escaping."""

import base64
from pathlib import Path

import jinja2

from .drawing import draw
from .outcome import Table
from .results import Result, count


def _digest_matrix(results: list[Result]) -> Table | None:
    """Cases down, and every layout that any of them has across."""
    tables = [table for r in results if r.outcome and r.outcome.digests for table in r.outcome.tables]
    by_case = [dict(zip(table.headings, table.rows[0], strict=True)) for table in tables]
    layouts = list(dict.fromkeys(name for row in sorted(by_case, key=len, reverse=True) for name in row))
    rows: list[list[str | float]] = [
        [str(row["case"]), *(str(row.get(name, "–")) for name in layouts[1:])] for row in by_case
    ]
    return Table("", layouts, rows) if rows else None


def write(folder: Path, results: list[Result], provenance: dict[str, str]) -> None:
    (folder / "figures").mkdir(exist_ok=True)
    images = {}
    for figure in (figure for result in results if result.outcome for figure in result.outcome.figures):
        path = folder / "figures" / f"{figure.name}.png"
        draw(figure, path)
        images[figure.name] = base64.b64encode(path.read_bytes()).decode()
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=jinja2.StrictUndefined
    )
    templates.filters["shown"] = lambda value: value if isinstance(value, str) else f"{value:.4g}"
    page = templates.get_template("report.html.j2").render(
        results=results, counts=count(results), provenance=provenance, images=images, matrix=_digest_matrix(results)
    )
    (folder / "report.html").write_text(page, encoding="utf-8")
