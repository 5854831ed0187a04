"""Lets `python -m interlocking` stand for the command."""

from interlocking.cli.main import main

main()
