"""The projector and the picture that it shows."""
