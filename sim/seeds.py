"""Independent random streams from one seed."""

import hashlib
import json

import numpy as np


def derive_seed(seed: int, *labels: object) -> int:
    """A seed that depends on `seed` and the labels alone, on any machine.

    It has 48 bits, so that a float keeps every digit.
    """
    text = json.dumps([seed, *labels], sort_keys=True)
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:6], "big")


def stream(seed: int, purpose: str) -> np.random.Generator:
    """One stream for each purpose, so that camera noise, say, cannot shift the robots' speeds."""
    return np.random.default_rng(derive_seed(seed, purpose))
