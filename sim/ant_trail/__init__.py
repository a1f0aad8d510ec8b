"""The ant trail model."""
