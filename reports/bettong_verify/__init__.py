"""Bettong's verification suites: experiments, the checks on them, and their report."""
