"""The pages for writing, signing and verifying conclusions, and for signing keys."""
