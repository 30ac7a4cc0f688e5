// Sampling on any board: watch the clock, and read the input when its time has come.
// A sample can be a little late this way, or be missed. Both are counted.
#pragma once

#include "analog_inputs.h"
#include "beat_led.h"
#include "lead_off.h"

const uint32_t LATE_US = PERIOD_US / 4;

uint32_t lastInstantUs;  // when the last sample was due, so that lateness never adds up

void startSampling() {
  startLeadOff();
  startAnalogInputs();
  lastInstantUs = micros();
}

// Called as often as can be, also between the characters of a line.
void pollSampling() {
  uint32_t waitedUs = micros() - lastInstantUs;  // right also when micros() wraps round
  if (waitedUs < PERIOD_US) return;

  Reading reading = analogRead(INPUT_PINS[0]);
  Reading pulse = WITH_PULSE ? analogRead(INPUT_PINS[WITH_PULSE]) : 0;

  uint32_t instants = waitedUs < 2 * PERIOD_US ? 1 : waitedUs / PERIOD_US;
  lastInstantUs += instants * PERIOD_US;
  if (waitedUs - instants * PERIOD_US > LATE_US) lateSamples++;
  addMissedSamples(instants - 1);

  bool leadsOff = leadsAreOff();
  readMotionIfDue();
  addSample(leadsOff ? reading | LEADS_OFF_MARK : reading, pulse);
  followBeat(reading, leadsOff);
}
