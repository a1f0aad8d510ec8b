"""The active walker models, `pedestrian-trails` and `ant-foraging`."""
