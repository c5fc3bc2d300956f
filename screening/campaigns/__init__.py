"""Screening campaigns for an employer: staff lists, rosters, bulk uploads, and the totals that are released."""
