"""Safety properties from the track graph, and their proof on the rungs that run."""
