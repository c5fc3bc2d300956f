"""The pages of a campaign: its form, roster, worklist, bulk upload and dashboard."""
