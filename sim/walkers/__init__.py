"""Active walkers: people and ants whose trails emerge from the marks that they leave."""
