// Frames of the vdear protocol: a zero, the content and its CRC stuffed with COBS, and a zero.
#pragma once

const uint8_t MAX_STUFFED_BYTES = 93;

// CRC-16/CCITT-FALSE
inline uint16_t checksum(const uint8_t *data, uint8_t size) {
  uint16_t crc = 0xFFFF;
  while (size--) {
    crc ^= uint16_t(*data++) << 8;
    for (uint8_t bit = 0; bit < 8; bit++) crc = crc & 0x8000 ? (crc << 1) ^ 0x1021 : crc << 1;
  }
  return crc;
}

class FrameReader {
 public:
  // When `byte` ends a sound frame, returns the size of its content. Otherwise returns 0.
  uint8_t take(uint8_t byte) {
    if (byte != 0) {
      if (size < MAX_STUFFED_BYTES) bytes[size] = byte;
      if (size <= MAX_STUFFED_BYTES) size++;
      return 0;
    }
    const uint8_t stuffed = size;
    size = 0;
    if (stuffed < 4 || stuffed > MAX_STUFFED_BYTES) return 0;
    uint16_t at = 0;
    while (at < stuffed) {
      const uint8_t distance = bytes[at];
      bytes[at] = 0;
      at += distance;
    }
    const uint16_t crc = uint16_t(bytes[stuffed - 2]) << 8 | bytes[stuffed - 1];
    return at == stuffed && crc == checksum(content(), stuffed - 3) ? stuffed - 3 : 0;
  }

  const uint8_t *content() const { return bytes + 1; }

 private:
  uint8_t bytes[MAX_STUFFED_BYTES];
  uint8_t size = 0;
};

template <size_t SIZE>
void sendFrame(Print &port, const uint8_t (&content)[SIZE]) {
  uint8_t frame[SIZE + 5] = {0};
  const uint16_t crc = checksum(content, SIZE);
  memcpy(frame + 2, content, SIZE);
  frame[SIZE + 2] = highByte(crc);
  frame[SIZE + 3] = lowByte(crc);
  for (uint8_t nextZero = SIZE + 4, at = SIZE + 3; at > 0; at--) {
    if (frame[at] == 0) {
      frame[at] = nextZero - at;
      nextZero = at;
    }
  }
  port.write(frame, sizeof frame);
}
