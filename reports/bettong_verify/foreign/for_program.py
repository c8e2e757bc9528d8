"""Converts a file for `bettong check` and `diff`. Takes it, the plotfile and a gamma or 0, and prints the notices."""

import json
import sys
from pathlib import Path

from . import read


def main(source: str, plotfile: str, gamma: str) -> None:
    try:
        output = read(Path(source))
        output.use_units([None] * 3)
        output.write(Path(plotfile), output.gamma or float(gamma) or None, thickness=1)
    except (OSError, ValueError) as trouble:
        print(trouble if str(trouble).startswith(source) else f"{source}: cannot read it: {trouble}")
        sys.exit(2)
    print(json.dumps([f"{source}: {text}" for text in output.notices]))


if __name__ == "__main__":
    main(*sys.argv[1:])
