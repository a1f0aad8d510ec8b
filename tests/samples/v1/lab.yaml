camera:
  source: 0
  height_mm: 1200
  width: 1280
  height: 720
  fps: 30
projector:
  display: 1
markers: {dictionary: DICT_4X4_50, size_mm: 40, height_mm: 50}
floor_markers:
  size_mm: 60
  at_mm: {40: [-450, -270], 41: [450, -270], 42: [450, 270], 43: [-450, 270]}
robots:
  - {id: 0, driver: epuck, port: /dev/rfcomm0}
  - {id: 1, driver: epuck, port: /dev/rfcomm1}
  - {id: 2, driver: epuck, port: /dev/rfcomm2}
  - {id: 3, driver: epuck, port: /dev/rfcomm3}
  - {id: 4, driver: epuck, port: /dev/rfcomm4}
  - {id: 5, driver: epuck, port: /dev/rfcomm5}
