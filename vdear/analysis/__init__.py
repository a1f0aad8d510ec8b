"""Trajectories on a ring or an oval, ours or anyone's, measured."""
