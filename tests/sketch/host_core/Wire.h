// A stand-in for a 32-bit board's Wire, to compile against. It has no setWireTimeout().
#pragma once

#include "Arduino.h"

struct TwoWire {
  void begin();
  void end();
  void beginTransmission(uint8_t address);
  size_t write(uint8_t byte);
  uint8_t endTransmission(bool stopping = true);
  size_t requestFrom(uint8_t address, size_t size);
  int read();
};
extern TwoWire Wire;
