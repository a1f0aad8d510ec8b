# 75 people leave a corridor 5.6 m wide through a short passage, one cell wide.
# It follows run 040_c_56_h- of Adrian, Seyfried and Sieben (doi:10.34735/ped.2018.1),
# in which 1.148 people a second passed an opening of 0.5 m.
model: floor-field

map: bottleneck.txt
pedestrians: 75
friction: 0         # `vdear reproduce bottleneck-flow` finds the value that fits best
