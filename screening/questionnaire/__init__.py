"""The questionnaire: the fields that a nurse, or the person on a tablet, fills in before a record."""
