"""Devices behind small protocols, and a virtual lab that stands in for them."""
