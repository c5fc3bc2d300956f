"""The forms for patients, staff accounts, the organization and its employers."""
