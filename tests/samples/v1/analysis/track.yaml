shape: ring
centre_mm:
- 0.0
- 0.0
diameter_mm: 200.0
