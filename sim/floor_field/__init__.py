"""The floor field automaton: people on square cells, led by a static and a dynamic field."""
