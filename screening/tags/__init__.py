"""Tags: a group on a person, and a visit on an examination."""
