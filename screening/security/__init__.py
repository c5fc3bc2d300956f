"""Sign-in and its lock-out, two-step codes, session policy, security headers, repeated forms and the audit page."""
