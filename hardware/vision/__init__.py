"""Cameras, markers and the tracker."""
