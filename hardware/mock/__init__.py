"""The virtual lab. It holds the truth, and gives out only frames and bytes."""
