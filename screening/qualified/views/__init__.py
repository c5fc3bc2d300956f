"""The pages of qualified signatures."""
