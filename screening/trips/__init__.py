"""Field trips: a campaign's package for a laptop, and merging what the laptop brings back."""
