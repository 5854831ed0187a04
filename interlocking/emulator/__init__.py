"""Trackside, trams and racks, in virtual or real time."""
