"""The `robot-ring` experiment."""
