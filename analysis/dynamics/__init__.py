"""Change within a record: functional tests, smoothed intervalograms, stress episodes and synchronization."""
