"""The keys of a site file."""
