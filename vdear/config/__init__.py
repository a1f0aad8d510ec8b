"""Experiment and rig files: finding them, reading them and checking them."""
