"""The control-room page and its server."""
