"""Quantities measured from trajectories and time series."""
