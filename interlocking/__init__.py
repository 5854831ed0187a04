"""A PLC-style soft interlocking for tramways and light rail."""
