// Tells whether an ECG electrode has come off, from the AD8232's pins LO+ and LO-.
#pragma once

#include "board.h"

const uint8_t LEAD_OFF_HOLD_SAMPLES = samplesIn(100);  // the pins can toggle at mains frequency

void startLeadOff() {
  if (!SIGNAL_ECG) return;
  pinMode(LEAD_OFF_PINS[0], INPUT);
  pinMode(LEAD_OFF_PINS[1], INPUT);
}

// Call this once for each sample.
bool leadsAreOff() {
  static uint8_t hold;
  if (!SIGNAL_ECG) return false;
  if (digitalRead(LEAD_OFF_PINS[0]) || digitalRead(LEAD_OFF_PINS[1])) {
    hold = LEAD_OFF_HOLD_SAMPLES;
  } else if (hold > 0) {
    hold--;
  }
  return hold > 0;
}
