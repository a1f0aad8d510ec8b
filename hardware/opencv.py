"""OpenCV, imported in one place so that a broken install names its fix."""

from sim.errors import InputError

try:
    import cv2
except ImportError as error:
    raise InputError(
        f"OpenCV cannot be loaded ({error}). Its desktop build needs libGL, which servers lack. "
        "Run: pip uninstall -y opencv-python opencv-python-headless && "
        "pip install opencv-python-headless"
    ) from error

__all__ = ["cv2"]
