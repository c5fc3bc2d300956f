"""The pages for signing in, two-step set-up, security settings and the audit trail."""
