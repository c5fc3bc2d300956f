"""The pages for consent, merging cards, moving an examination, export and erasure."""
