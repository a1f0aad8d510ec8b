"""The engine: arrays in, arrays out; no files, devices, clocks or plots."""
