"""The model `robot-foraging`."""
