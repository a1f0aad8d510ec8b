"""The ant trail model's Q, q and f, inferred from speeds."""
