"""A shipped site with its emulator, runtime, gates and panel, started and stopped as one."""
