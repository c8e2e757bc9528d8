"""Performs an experiment with another code, and sets Bettong's figures beside its own."""

import time
from dataclasses import replace

from ..declarations import Experiment
from ..lab import Lab, NotRun, RunFailed
from ..outcome import Figure, Picture, Plot
from ..results import Result
from .adapter import Adapter
from .code import Code


def _together(theirs: Figure, ours: Figure) -> Figure:
    panels: list[Plot | Picture] = []
    for own, beside in zip(theirs.panels, ours.panels, strict=True):
        if isinstance(own, Plot) and isinstance(beside, Plot):
            more = [curve for curve in beside.curves if not curve.is_reference]
            panels.append(replace(own, curves=[*own.curves, *more]))
        else:
            panels += [own, beside]
    return replace(theirs, panels=panels)


def perform(experiment: Experiment, lab: Lab, adapter: Adapter) -> Result:
    result, code = Result(experiment), Code(lab, adapter, experiment.name)
    start = time.monotonic()
    try:
        theirs = experiment.perform(code)
        ours = experiment.perform(Code(lab, adapter, experiment.name, is_bettong=True))
        figures = [_together(*pair) for pair in zip(theirs.figures, ours.figures, strict=True)]
        result.outcome, result.beside, result.reason = replace(theirs, figures=figures), ours.values, theirs.reason
    except NotRun as reason:
        result.reason = str(reason)
    except RunFailed as error:
        result.error = str(error)
    result.commands, result.notices, result.seconds = code.calls, list(code.notices), time.monotonic() - start
    return result
