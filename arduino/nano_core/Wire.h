// The few calls of Wire that the sketch uses: an I2C master at 100 kHz. See Arduino.h.
#pragma once

#include "Arduino.h"

class I2cMaster {
 public:
  void begin() {
    TWSR = 0;
    TWBR = (F_CPU / CLOCK_HZ - 16) / 2;
    TWCR = _BV(TWEN);
  }

  void end() { TWCR = 0; }

  void setWireTimeout(uint32_t microseconds, bool) { timeoutUs = microseconds; }

  void beginTransmission(uint8_t chip) { isWell = start(chip << 1, WRITE_ADDRESS_ACKNOWLEDGED); }

  void write(uint8_t byte) { isWell = isWell && send(byte) == DATA_ACKNOWLEDGED; }

  // 0 if all went well.
  uint8_t endTransmission(bool stopping = true) {
    if (stopping || !isWell) stop();
    return isWell ? 0 : 4;
  }

  // How many bytes came.
  uint8_t requestFrom(uint8_t chip, uint8_t size) {
    isWell = start(chip << 1 | 1, READ_ADDRESS_ACKNOWLEDGED);
    for (uint8_t i = 0; isWell && i < size; i++) {
      bool isLast = i + 1 == size;
      isWell = isLast ? step(0) == LAST_BYTE_RECEIVED : step(_BV(TWEA)) == BYTE_RECEIVED;
      received[i] = TWDR;
    }
    stop();
    next = 0;
    return isWell ? size : 0;
  }

  uint8_t read() { return received[next++]; }

 private:
  static const uint32_t CLOCK_HZ = 100000;
  enum Status {  // as the processor reports it
    TIMED_OUT = 0x00,
    STARTED = 0x08,
    STARTED_AGAIN = 0x10,
    WRITE_ADDRESS_ACKNOWLEDGED = 0x18,
    DATA_ACKNOWLEDGED = 0x28,
    READ_ADDRESS_ACKNOWLEDGED = 0x40,
    BYTE_RECEIVED = 0x50,
    LAST_BYTE_RECEIVED = 0x58,
  };

  uint32_t timeoutUs;
  uint8_t received[32], next;
  bool isWell;

  bool waitUntil(uint8_t mask, uint8_t bits) {
    uint32_t startedUs = micros();
    while ((TWCR & mask) != bits) {
      if (micros() - startedUs > timeoutUs) return false;
    }
    return true;
  }

  uint8_t step(uint8_t control) {
    TWCR = _BV(TWINT) | _BV(TWEN) | control;
    return waitUntil(_BV(TWINT), _BV(TWINT)) ? TWSR & 0xF8 : TIMED_OUT;
  }

  uint8_t send(uint8_t byte) {
    TWDR = byte;
    return step(0);
  }

  bool start(uint8_t address, Status expected) {
    uint8_t status = step(_BV(TWSTA));
    return (status == STARTED || status == STARTED_AGAIN) && send(address) == expected;
  }

  void stop() {
    TWCR = _BV(TWINT) | _BV(TWEN) | _BV(TWSTO);
    if (!waitUntil(_BV(TWSTO), 0)) isWell = false;
  }
};

static I2cMaster Wire;
