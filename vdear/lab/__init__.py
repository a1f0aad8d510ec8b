"""A lab's chores: checking it, calibrating it, and rehearsing without it."""
