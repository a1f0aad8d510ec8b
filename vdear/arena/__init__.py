"""Robot experiments: the control loop, its record, and the rigs that it drives."""
