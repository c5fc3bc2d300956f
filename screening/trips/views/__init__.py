"""The pages of field trips: at the clinic, on the laptop, and the questions that a merge leaves."""
