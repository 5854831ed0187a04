"""Emulated racks and OPC UA devices at the addresses of an I/O map, with faults to inject."""

from interlocking.emulator.devices.devices import Devices
from interlocking.emulator.devices.faults import FAULT_FORMS, Fault, parse_fault
from interlocking.emulator.devices.plant import Bench, Plant

__all__ = ["FAULT_FORMS", "Bench", "Devices", "Fault", "Plant", "parse_fault"]
