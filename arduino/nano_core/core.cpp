// Pins, the clock, the serial port and main(). See Arduino.h.

#include "Arduino.h"

// ---- Pins: 0 to 7 are port D, 8 to 13 port B, and A0 onwards port C ----

enum { LEVELS, DIRECTIONS, OUTPUTS };  // each port's three registers, in order

static volatile uint8_t *portOf(uint8_t pin) { return pin < 8 ? &PIND : pin < A0 ? &PINB : &PINC; }

static uint8_t maskOf(uint8_t pin) { return 1 << (pin < A0 ? pin % 8 : pin - A0); }

static void setBit(uint8_t pin, uint8_t which, bool on) {
  volatile uint8_t &bits = portOf(pin)[which];
  uint8_t mask = maskOf(pin), status = SREG;
  cli();
  bits = on ? bits | mask : bits & ~mask;
  SREG = status;
}

void pinMode(uint8_t pin, uint8_t mode) {
  setBit(pin, DIRECTIONS, mode == OUTPUT);
  if (mode != OUTPUT) setBit(pin, OUTPUTS, mode == INPUT_PULLUP);
}

void digitalWrite(uint8_t pin, uint8_t level) { setBit(pin, OUTPUTS, level); }

int digitalRead(uint8_t pin) { return portOf(pin)[LEVELS] & maskOf(pin) ? HIGH : LOW; }

int analogRead(uint8_t pin) {
  ADMUX = _BV(REFS0) | (pin - A0);
  ADCSRA = _BV(ADEN) | _BV(ADSC) | _BV(ADPS2) | _BV(ADPS1) | _BV(ADPS0);
  while (ADCSRA & _BV(ADSC)) continue;
  return ADC;
}

// ---- The clock: Timer 0 counts steps of 4 microseconds ----

static volatile uint32_t timerRounds;

ISR(TIMER0_OVF_vect) { timerRounds++; }

uint32_t micros() {
  uint8_t status = SREG;
  cli();
  uint8_t steps = TCNT0;
  bool roundIsUncounted = (TIFR0 & _BV(TOV0)) && steps < 128;
  uint32_t rounds = timerRounds + roundIsUncounted;
  SREG = status;
  return (rounds << 8 | steps) * 4;
}

void delayMicroseconds(uint32_t microseconds) {
  uint32_t startedUs = micros();
  while (micros() - startedUs < microseconds) continue;
}

// ---- The serial port: it only sends, from a ring that an interrupt empties ----

SerialPort Serial;
static const uint8_t RING_BYTES = 64;
static volatile uint8_t ring[RING_BYTES], ringIn, ringOut;

void SerialPort::begin(uint32_t baud) {
  UCSR0A = _BV(U2X0);
  UBRR0 = (F_CPU / 8 + baud / 2) / baud - 1;
  UCSR0C = _BV(UCSZ01) | _BV(UCSZ00);
  UCSR0B = _BV(TXEN0);
}

void SerialPort::write(uint8_t byte) {
  while ((uint8_t)(ringIn - ringOut) == RING_BYTES) continue;
  ring[ringIn % RING_BYTES] = byte;
  cli();
  ringIn++;
  UCSR0B |= _BV(UDRIE0);
  sei();
}

ISR(USART_UDRE_vect) {
  UDR0 = ring[ringOut++ % RING_BYTES];
  if (ringOut == ringIn) UCSR0B &= ~_BV(UDRIE0);
}

int main() {
  UCSR0B = 0;  // the bootloader may have left the port on
  TCCR0B = _BV(CS01) | _BV(CS00);
  TIMSK0 = _BV(TOIE0);
  sei();
  setup();
  for (;;) loop();
}
