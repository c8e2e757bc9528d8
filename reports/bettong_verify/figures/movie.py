"""A movie of the column density or of slices, with a frame for each snapshot."""

import io
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import PIL.Image

from ..drawing import draw
from ..outcome import Figure, Picture
from . import maps
from .request import Request, Subject

FRAMES_PER_SECOND = 8


def _snapshots(subject: Subject) -> list[Subject]:
    """The light ones, if there are more of them."""
    kinds = [
        sorted(
            (path for path in subject.path.glob(f"{start}*") if path.name[len(start) :].isdigit()),
            key=lambda path: (len(path.name), path.name),
        )
        for start in ("plt", "light")
    ]
    paths = max(kinds, key=len)
    if len(paths) < 2:
        raise ValueError(
            f"a movie needs the folder of a run with two snapshots or more, and {subject.path} has {len(paths)}."
        )
    return [Subject(path, subject.label) for path in paths]


def _frames(request: Request) -> list[list[Picture]]:
    """Each other run shows its snapshot that is nearest in time to the first run's."""
    first, *others = map(_snapshots, request.subjects)
    frames = []
    for own in first:
        shown = [own, *(min(run, key=lambda s: abs(s.snapshot.time - own.snapshot.time)) for run in others)]
        frames.append((maps.slices if request.fields else maps.columns)(replace(request, subjects=shown)))
    runs = len(request.subjects)
    for start in range(0, len(frames[0]), runs):
        shared = maps.share_colours([picture for frame in frames for picture in frame[start : start + runs]])
        for number, frame in enumerate(frames):
            frame[start : start + runs] = shared[number * runs : (number + 1) * runs]
    return frames


def write(request: Request, path: Path) -> None:
    if path.suffix not in (".gif", ".mp4"):
        raise ValueError(f"{path}: a movie is a .gif or an .mp4 file.")
    if path.suffix == ".mp4" and not shutil.which("ffmpeg"):
        raise ValueError("an .mp4 file needs ffmpeg. Install it, or ask for a .gif file.")
    images = []
    for frame in _frames(request):
        images.append(io.BytesIO())
        draw(Figure("movie", "", frame, max(len(request.subjects), 2)), images[-1], "png")
    if path.suffix == ".gif":
        first, *rest = (PIL.Image.open(image) for image in images)
        first.save(path, save_all=True, append_images=rest, duration=1000 // FRAMES_PER_SECOND, loop=0)
        return
    command = [
        "ffmpeg",
        "-y",
        "-loglevel",
        "error",
        "-f",
        "image2pipe",
        "-framerate",
        str(FRAMES_PER_SECOND),
        "-i",
        "-",
    ]
    command += ["-vf", "pad=ceil(iw/2)*2:ceil(ih/2)*2:color=white", "-pix_fmt", "yuv420p", str(path.resolve())]
    if subprocess.run(command, input=b"".join(image.getvalue() for image in images), check=False).returncode != 0:
        raise OSError(f"ffmpeg could not write {path}.")
