"""The folders that runs and sweeps leave."""
