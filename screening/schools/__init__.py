"""The words that a school's pages and papers use in place of those of a workplace."""
