"""The pages about patients, accounts and the organization, and the shortcuts that all views share."""
