"""Forms for protocols, the stages of a test, and the options of charts."""
