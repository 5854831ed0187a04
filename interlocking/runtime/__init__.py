"""The vital process: scan loop, retained restrictions and local sockets."""
