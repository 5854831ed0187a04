"""The event record, its queries and its replay."""
