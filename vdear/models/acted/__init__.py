"""Experiments in which robots act out an automaton."""
