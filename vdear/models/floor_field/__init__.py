"""The `floor-field` experiment."""
