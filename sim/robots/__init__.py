"""Differential-drive robots: bodies, state estimation, the safety gate and the controller."""
