"""The monitor's page, and the endpoints that its scripts and the bridge call."""
