"""One patient's examinations over time: the patient's page, its charts, and the comparison of two examinations."""
