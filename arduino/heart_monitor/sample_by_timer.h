// Sampling on a Nano, an Uno R3 or a Mega: Timer 1 starts each conversion, exact to the cycle.
// Names in capitals, such as ADMUX, are the processor's registers; its datasheet explains them.
#pragma once

#include "beat_led.h"
#include "lead_off.h"
#include "sample_queue.h"

const uint16_t START_CYCLES = 240;  // longer than another interrupt can keep the timer's waiting

void selectInput(uint8_t input) { ADMUX = _BV(REFS0) | input; }

void startConversion() { ADCSRA |= _BV(ADSC); }

// Takes `cycles` and a constant. The loop counts fours; each jump that is not skipped adds one.
inline void waitCycles(uint8_t cycles) {
  uint16_t fours = cycles / 4 + 1;
  asm volatile("1: sbiw %0, 1 \n brne 1b" : "+w"(fours));
  asm volatile("sbrc %0, 0 \n rjmp .+0 \n"
               "sbrc %0, 1 \n rjmp .+0 \n"
               "sbrc %0, 1 \n rjmp .+0" : : "r"(cycles));
}

// Runs at each sampling instant.
ISR(TIMER1_COMPA_vect) {
  // Waiting up to a fixed count takes the other interrupts' delay out of the sampling instant.
  uint16_t late = TCNT1;
  if (late < START_CYCLES) waitCycles(START_CYCLES - late);
  startConversion();
}

// Runs when a conversion has ended, 0.1 ms later.
ISR(ADC_vect) {
  static uint8_t input;
  static Reading reading, pulse;

  if (input == 0) {
    reading = ADC;
  } else if (WITH_PULSE) {
    pulse = ADC;
  } else if (USE_ACCELEROMETER) {
    latestMotion[input - 1] = ADC;
  }

  // Any further inputs follow at once, in the time between two samples.
  uint8_t lastInput = WITH_PULSE ? 1 : motionIsDue() ? 3 : 0;
  input = input < lastInput ? input + 1 : 0;
  selectInput(input);
  if (input != 0) {
    startConversion();
    return;
  }

  bool leadsOff = leadsAreOff();
  addSample(leadsOff ? reading | LEADS_OFF_MARK : reading, pulse);
  followBeat(reading, leadsOff);
}

void startSampling() {
  startLeadOff();
  analogRead(A0);  // the first conversion takes longer than the rest
  selectInput(0);
  noInterrupts();
  ADCSRA = _BV(ADEN) | _BV(ADIF) | _BV(ADIE) | _BV(ADPS2) | _BV(ADPS1) | _BV(ADPS0);
  TCCR1B = 0;
  TCCR1A = 0;
  TCNT1 = 0;
  OCR1A = F_CPU / RATE_HZ - 1;
  TCCR1B = _BV(WGM12) | _BV(CS10);  // count CPU cycles, and start again at OCR1A
  TIFR1 = _BV(OCF1A);
  TIMSK1 = _BV(OCIE1A);
  interrupts();
}

void pollSampling() {}  // the interrupts do it all
