"""Examinations: uploading a recording, analysing and editing it, and working out its urgency and what it awaits."""
