"""Scenarios: short YAML stories that run in virtual time on the real rungs."""
