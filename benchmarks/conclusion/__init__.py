"""The processor time of one conclusion, against another checkout of RitmScreen."""
