"""Experiments. Each is a function of a Lab and its parameters in checks.toml, and returns an Outcome."""
