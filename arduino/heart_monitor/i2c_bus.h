// Reads and writes a chip's registers over I2C, and frees a bus that hangs.
// Wire comes with every board's core, so there is nothing to install.
#pragma once

#include <Wire.h>

const uint8_t I2C_MAX_BYTES = 32;  // the smallest buffer that any core's Wire has
const uint32_t I2C_TIMEOUT_US = 25000;
const uint8_t HALF_CLOCK_US = 10;

// The lines are only ever pulled low or let go, never driven high.
void pullLow(uint8_t pin) {
  digitalWrite(pin, LOW);
  pinMode(pin, OUTPUT);
  delayMicroseconds(HALF_CLOCK_US);
}

void letGo(uint8_t pin) {
  pinMode(pin, INPUT_PULLUP);
  delayMicroseconds(HALF_CLOCK_US);
}

// Only while Wire is not using the pins.
bool busIsFree() {
  letGo(SDA);
  letGo(SCL);
  return digitalRead(SDA) == HIGH && digitalRead(SCL) == HIGH;
}

bool openBus() {
  // A chip that was cut off in mid-byte holds SDA low until it gets the rest of its nine clocks.
  for (uint8_t clocks = 0; clocks < 9 && !busIsFree(); clocks++) pullLow(SCL);
  if (!busIsFree()) return false;
  Wire.begin();
#if defined(ARDUINO_ARCH_AVR) || defined(WIRE_HAS_TIMEOUT)
  Wire.setWireTimeout(I2C_TIMEOUT_US, true);  // or it would wait for ever
#endif
  return true;
}

void closeBus() { Wire.end(); }

// These two say whether the chip answered.
bool writeRegister(uint8_t chip, uint8_t address, uint8_t value) {
  Wire.beginTransmission(chip);
  Wire.write(address);
  Wire.write(value);
  return Wire.endTransmission() == 0;
}

bool readRegisters(uint8_t chip, uint8_t address, uint8_t *bytes, uint8_t size) {
  Wire.beginTransmission(chip);
  Wire.write(address);
  if (Wire.endTransmission(false) != 0 || Wire.requestFrom(chip, size) != size) return false;
  for (uint8_t i = 0; i < size; i++) bytes[i] = Wire.read();
  return true;
}
