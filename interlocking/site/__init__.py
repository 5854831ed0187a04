"""The site file, its track graph, and the control table derived from them."""
