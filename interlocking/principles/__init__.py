"""Signalling principles as rung templates: control table in, rungs out."""
