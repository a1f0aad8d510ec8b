"""Pheromone fields in physical units, shared by every model."""
