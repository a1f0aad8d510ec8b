"""How camera pixels, projector pixels and the floor relate, and how that is measured."""
