"""The parts of `bettong study`."""
