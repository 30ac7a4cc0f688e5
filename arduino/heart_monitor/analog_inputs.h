// Reads the analogue inputs with the calls that every Arduino has.
#pragma once

#include "sample_queue.h"

void startAnalogInputs() {
#if ANALOG_BITS != 10
  analogReadResolution(ANALOG_BITS);
#endif
  analogRead(INPUT_PINS[0]);  // the first conversion takes longer than the rest
}

void readMotionIfDue() {
#if USE_ACCELEROMETER
  if (!motionIsDue()) return;
  for (uint8_t axis = 0; axis < 3; axis++) latestMotion[axis] = analogRead(INPUT_PINS[1 + axis]);
#endif
}
