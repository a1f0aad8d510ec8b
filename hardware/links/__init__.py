"""Serial links to the robots."""
