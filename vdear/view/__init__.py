"""Runs shown as they happen."""
