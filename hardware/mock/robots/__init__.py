"""Robot firmware as seen from the wire, written apart from the drivers that it tests."""
