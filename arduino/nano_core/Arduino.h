// The few Arduino calls that the sketch uses, for an ATmega328P at 16 MHz.
// The package's firmware is built with these, so that it holds no code of the Arduino core.
#pragma once

#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

#define ARDUINO_ARCH_AVR
#define LED_BUILTIN 13

enum { LOW, HIGH };
enum { INPUT, OUTPUT, INPUT_PULLUP };
enum { A0 = 14, A1, A2, A3, SDA, SCL };

void pinMode(uint8_t pin, uint8_t mode);
void digitalWrite(uint8_t pin, uint8_t level);
int digitalRead(uint8_t pin);
int analogRead(uint8_t pin);

uint32_t micros();
void delayMicroseconds(uint32_t microseconds);
inline void delay(uint32_t milliseconds) { delayMicroseconds(1000 * milliseconds); }

inline void interrupts() { sei(); }
inline void noInterrupts() { cli(); }

struct SerialPort {
  void begin(uint32_t baud);
  void write(uint8_t byte);
};
extern SerialPort Serial;

void setup();
void loop();
