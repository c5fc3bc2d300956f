"""Running an installation: backups, upgrades, disk space, request logs and the status page."""
