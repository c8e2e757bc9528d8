"""The figures of `bettong plot`."""
