"""Where the Arduino sketch for home-built robots is."""

from pathlib import Path

SKETCH = Path(__file__).parent / "vdear_robot"
