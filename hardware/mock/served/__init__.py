"""The virtual lab behind real interfaces: an MJPEG stream, an X screen and pseudo-terminals."""
