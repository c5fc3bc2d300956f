"""What is held about a person: consents, merging cards, moving a misfiled examination, export and erasure."""
