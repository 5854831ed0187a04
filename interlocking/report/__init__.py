"""The report of a shift or a month, made from the record alone."""
