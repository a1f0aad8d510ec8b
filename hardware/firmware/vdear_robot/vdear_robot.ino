// A two-wheeled robot with a light sensor, driven by vdear over a shared radio.
// Set ROBOT_ID in settings.h before each upload. vdear's docs/protocol.md has the protocol.
#include <avr/wdt.h>

#include "frames.h"
#include "settings.h"

static_assert(ROBOT_ID >= 0 && ROBOT_ID <= 255, "ROBOT_ID must be from 0 to 255");

const uint8_t VERSION = 1;
enum Kind : uint8_t { STOP = 0, HELLO = 1, ASK = 2, DRIVE = 3, STATUS = 8 };
const uint8_t IDS_PER_PAGE = 128;
const long STEPS_PER_MM_S = 8;
const unsigned long SLOT_US = 3000;
const unsigned long SILENCE_US = 300000;
const unsigned long PWM_PERIOD_US = 1024;

class Motor {
 public:
  explicit Motor(MotorPins pins) : pins(pins) {}

  void begin() {
    pinMode(pins.pwm, OUTPUT);
    pinMode(pins.forward, OUTPUT);
    pinMode(pins.backward, OUTPUT);
  }

  // `steps` is a 12-bit two's complement speed.
  void set(uint16_t steps) {
    const bool backward = steps & 0x800;
    const long size = backward ? 0x1000 - steps : steps;
    fineDuty = min(size * MAX_FINE_DUTY / (FULL_DUTY_MM_S * STEPS_PER_MM_S), MAX_FINE_DUTY);
    digitalWrite(pins.forward, size && !backward);
    digitalWrite(pins.backward, backward);
    if (size == 0) analogWrite(pins.pwm, 0);
  }

  // One step of duty is 6% of the slowest speed, so the remainder is carried to the next period.
  void update() {
    const uint16_t wanted = fineDuty + owed;
    analogWrite(pins.pwm, highByte(wanted));
    owed = lowByte(wanted);
  }

 private:
  static const long MAX_FINE_DUTY = 255L * 256;
  const MotorPins pins;
  uint16_t fineDuty = 0;
  uint8_t owed = 0;
};

Motor left(LEFT_PINS), right(RIGHT_PINS);
FrameReader reader;
bool driving = false, answerDue = false;
unsigned long drivenAtUs, askedAtUs, answerAfterUs;
uint16_t light = 0, batteryMv = 0;

void stopMotors() {
  left.set(0);
  right.set(0);
  driving = false;
}

// An earlier answer stands, so that questions in quick succession cannot put it off for ever.
void answerInSlot(uint8_t slot, unsigned long heardAtUs) {
  const unsigned long waitUs = slot * SLOT_US;
  if (answerDue && heardAtUs - askedAtUs + waitUs > answerAfterUs) return;
  answerDue = true;
  askedAtUs = heardAtUs;
  answerAfterUs = waitUs;
}

void obeyDrive(const uint8_t *body, uint8_t entries, unsigned long heardAtUs) {
  for (uint8_t place = 0; place < entries; place++) {
    const uint8_t *entry = body + 1 + 4 * place;
    if (entry[0] != ROBOT_ID) continue;
    left.set(entry[1] << 4 | entry[2] >> 4);
    right.set((entry[2] & 0x0F) << 8 | entry[3]);
    driving = true;
    drivenAtUs = heardAtUs;
    if (place < body[0]) answerInSlot(place, heardAtUs);
  }
}

void obey(uint8_t header, const uint8_t *body, uint8_t size, unsigned long heardAtUs) {
  const uint8_t kind = header & 0x0F;
  const bool ourVersion = header >> 4 == VERSION;  // STOP and HELLO are alike in all versions
  if (kind == STOP) {
    stopMotors();
  } else if (kind == HELLO && size == 1 && body[0] == ROBOT_ID / IDS_PER_PAGE) {
    answerInSlot(ROBOT_ID % IDS_PER_PAGE, heardAtUs);
  } else if (kind == ASK && ourVersion) {
    for (uint8_t place = 0; place < size; place++) {
      if (body[place] == ROBOT_ID) answerInSlot(place, heardAtUs);
    }
  } else if (kind == DRIVE && ourVersion && size % 4 == 1) {
    obeyDrive(body, size / 4, heardAtUs);
  }
}

void sendStatus() {
  const uint8_t content[] = {
      VERSION << 4 | STATUS, ROBOT_ID,           highByte(light),           lowByte(light),
      highByte(batteryMv),   lowByte(batteryMv), batteryMv < BATTERY_LOW_MV};
  sendFrame(Serial, content);
}

void readSensors() {
  static unsigned long windowStartUs = 0, sum = 0, samples = 0;
  sum += analogRead(LIGHT_PIN);
  samples++;
  if (micros() - windowStartUs < LIGHT_WINDOW_US) return;
  light = sum * 4095 / (samples * 1023);
  batteryMv = analogRead(BATTERY_PIN) * BATTERY_FULL_SCALE_MV / 1023;
  windowStartUs = micros();
  sum = samples = 0;
}

void setup() {
  // If the loop ever hangs, the chip restarts, and its pins let go of the motors.
  wdt_enable(WDTO_120MS);
  left.begin();
  right.begin();
  pinMode(MOTOR_ENABLE_PIN, OUTPUT);
  digitalWrite(MOTOR_ENABLE_PIN, HIGH);
  while (micros() < 1.1 * LIGHT_WINDOW_US) readSensors();  // so that the first answer is true
  Serial.begin(BAUD);
}

void loop() {
  static unsigned long updatedAtUs = 0;
  wdt_reset();
  for (int waiting = Serial.available(); waiting > 0; waiting--) {
    const unsigned long heardAtUs = micros();
    const uint8_t size = reader.take(Serial.read());
    if (size) obey(reader.content()[0], reader.content() + 1, size - 1, heardAtUs);
  }
  const unsigned long nowUs = micros();
  if (driving && nowUs - drivenAtUs >= SILENCE_US) stopMotors();
  if (answerDue && nowUs - askedAtUs >= answerAfterUs) {
    answerDue = false;
    sendStatus();
  }
  if (nowUs - updatedAtUs >= PWM_PERIOD_US) {
    updatedAtUs += PWM_PERIOD_US;
    left.update();
    right.update();
  }
  readSensors();
}
