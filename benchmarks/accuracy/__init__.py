"""Accuracy on public recordings, measured through the public interface."""
