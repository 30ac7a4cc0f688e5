// A stand-in for a 32-bit board's core. It has only what the Arduino reference promises of all.
#pragma once

#include <stddef.h>
#include <stdint.h>

enum PinStatus { LOW, HIGH };
enum PinMode { INPUT, OUTPUT, INPUT_PULLUP };

static const uint8_t A0 = 36, A3 = 39, SDA = 21, SCL = 22;
#ifndef CONFIG_IDF_TARGET_ESP32  // which lacks these
static const uint8_t A1 = 37, A2 = 38;
#define LED_BUILTIN 25
#endif

void pinMode(uint8_t pin, PinMode mode);
void digitalWrite(uint8_t pin, PinStatus level);
PinStatus digitalRead(uint8_t pin);
int analogRead(uint8_t pin);
void analogReadResolution(int bits);
uint32_t micros();
void delay(uint32_t milliseconds);
void delayMicroseconds(unsigned microseconds);

struct SerialPort {
  void begin(unsigned long baud);
  size_t write(uint8_t byte);
};
extern SerialPort Serial;
