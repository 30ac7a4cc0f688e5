// Runs the sketch for two seconds of a made-up clock, in the middle of which micros() wraps round.
// The input rises by four 12-bit steps each millisecond. The serial port has no buffer.

#include <stdio.h>

#include "Arduino.h"

static const uint32_t START_US = UINT32_MAX - 1000000, CONVERSION_US = 20;
static uint32_t elapsedUs, byteUs;
static int droppedBits = 2;

SerialPort Serial;

void pinMode(uint8_t, PinMode) {}
void digitalWrite(uint8_t, PinStatus) {}
PinStatus digitalRead(uint8_t) { return LOW; }
void analogReadResolution(int bits) { droppedBits = 12 - bits; }
uint32_t micros() { return START_US + ++elapsedUs; }
void delay(uint32_t milliseconds) { elapsedUs += 1000 * milliseconds; }

int analogRead(uint8_t) {
  elapsedUs += CONVERSION_US;
  return (elapsedUs / 1000 * 4 - 1) % 4096 >> droppedBits;
}

void SerialPort::begin(unsigned long baud) { byteUs = 10000000 / baud; }

size_t SerialPort::write(uint8_t byte) {
  elapsedUs += byteUs;
  return putchar(byte) != EOF;
}

void setup();
void loop();

int main() {
  setup();
  while (elapsedUs < 2000000) loop();
}
