"""Real cameras: devices, network streams and video files."""
