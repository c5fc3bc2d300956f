"""The pages of the shift journal, the decision on a check, and the people due for a periodic examination."""
