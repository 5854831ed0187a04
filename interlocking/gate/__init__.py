"""The door for traffic controllers and SCADA."""
