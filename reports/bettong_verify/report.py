"""Writes report.html: one file, with its figures inside. All text passes through the template's escaping."""

import base64
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import jinja2

from .drawing import draw
from .results import Result, count

STATUSES = ("fail", "known miss", "pass", "not run")
CONTROL = ("atomic", "atomic, shuffled")


@dataclass
class Subject:
    name: str
    results: list[Result]

    @property
    def counts(self) -> Counter[str]:
        return count(self.results)

    @property
    def status(self) -> str:
        return next(status for status in STATUSES if self.counts[status] or status == "not run")

    @property
    def done(self) -> list[Result]:
        return [result for result in self.results if result.outcome or result.error]


@dataclass
class Mark:
    """One case on one layout."""

    sign: str
    status: str
    digest: str


def _subjects(results: list[Result]) -> list[Subject]:
    """Those with a failure first, and those that were not run last."""
    names = dict.fromkeys(result.experiment.subject for result in results)
    subjects = [Subject(name, [r for r in results if r.experiment.subject == name]) for name in names]
    return sorted(subjects, key=lambda subject: STATUSES.index(subject.status))


def _mark(digests: dict[str, str], layout: str) -> Mark:
    digest = digests.get(layout, "")
    if digest in ("", "none"):
        return Mark("·", "not-run", "not run")
    is_control = layout == CONTROL[1]
    is_same = digest == digests[CONTROL[0] if is_control else "1 rank"]
    return Mark("=" if is_same else "≠", "pass" if is_same != is_control else "fail", digest)


def _digest_matrix(results: list[Result]) -> tuple[list[str], list[tuple[Result, list[Mark]]]]:
    """Every layout that any case has, and a row for each case."""
    cases = [
        (result, dict(zip(table.headings[1:], map(str, table.rows[0][1:]), strict=True)))
        for result in results
        if result.outcome and result.outcome.digests
        for table in result.outcome.tables
    ]
    names = dict.fromkeys(
        name for digests in sorted((case[1] for case in cases), key=len, reverse=True) for name in digests
    )
    layouts = sorted((name for name in names if name != CONTROL[0]), key=lambda name: name == CONTROL[1])
    return layouts, [(result, [_mark(digests, layout) for layout in layouts]) for result, digests in cases]


def verdict(code: str, results: list[Result]) -> str:
    """On another code. An experiment that was not run in full counts neither way."""
    failed = [r.experiment.name for r in results if count([r])["fail"]]
    passed = [r for r in results if set(count([r])) == {"pass"}]
    left = [r.experiment.name for r in results if not count([r])["fail"] and count([r])["not run"]]
    if failed:
        text = f"{code} fails {', '.join(failed)}, and passes {len(passed)} of {len(results)} experiments."
    else:
        text = f"{code} passes {len(passed)} of {len(results)} experiments, and fails none."
    return text + f" Not run, or only in part: {', '.join(left)}." * bool(left)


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
    layouts, matrix = _digest_matrix(results)
    page = templates.get_template("report.html.j2").render(
        results=results,
        code=provenance.get("code"),
        verdict=verdict(provenance.get("code", ""), [r for r in results if r.reason != "not chosen"]),
        subjects=_subjects(results),
        counts=count(results),
        provenance=provenance,
        images=images,
        failures=[row for result in results for row in result.rows() if row.status == "fail"],
        misses=[row for result in results for row in result.rows() if row.status == "known miss"],
        layouts=layouts,
        matrix=matrix,
    )
    (folder / "report.html").write_text(page, encoding="utf-8")
