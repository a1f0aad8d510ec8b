"""Markers in videos and photos."""
