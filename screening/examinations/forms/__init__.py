"""The forms for an examination and for the organization's PARS settings."""
