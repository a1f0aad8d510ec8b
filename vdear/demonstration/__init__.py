"""`vdear demo`: the paper's robot experiment, from start to figures."""
