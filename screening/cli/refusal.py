class RefusalError(Exception):
    """A command cannot do what was asked. The message goes to standard error, and the exit status is 2."""
