"""The help pages and the self-test page."""
