# The virtual lab with 17 robots left anywhere. A sweep on it is a campaign, as in a real lab:
# between trials the robots drive to their starting places, and those not needed park.
kind: mock
fleet_size: 17
start: scattered
