"""The command line: argument parsing and printing, and nothing else."""

from qmitten.cli._app import main

__all__ = ["main"]
