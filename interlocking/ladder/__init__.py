"""The rung language. It knows no railway and no I/O."""
