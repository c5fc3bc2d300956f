"""Background jobs kept as database rows: their base model, queues, runner and recovery. It knows no feature."""
