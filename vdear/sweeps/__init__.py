"""Many trials of one experiment."""
