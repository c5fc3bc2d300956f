"""Orders for an examination that a hospital's system places, and their worklist."""
