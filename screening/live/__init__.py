"""Recording from a device in real time: the monitor, guided tests, the bridge, and closing into an examination."""
