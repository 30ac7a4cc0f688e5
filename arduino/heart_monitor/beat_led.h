// Flashes the board's LED with each beat, so that it is of use without a computer.
// A beat is where a fast average of the signal rises well above a slow one.
#pragma once

#include "board.h"

// Each average follows the last 2^shift samples. A shift is far quicker than a division.
const uint8_t FAST_SHIFT = SIGNAL_ECG ? 3 : USE_MAX30102 ? 4 : 5;
const uint8_t SLOW_SHIFT = FAST_SHIFT + 2;
const uint8_t PEAK_SHIFT = USE_MAX30102 ? 10 : 11;
// Readings are scaled up, to keep the averages' fractions.
const uint8_t SCALE_SHIFT = USE_MAX30102 ? 12 : 26 - READING_BITS;
const int32_t MIN_RISE = (SIGNAL_ECG ? 16L : 6L) << 16;  // above hum and noise
const uint8_t FLASH_SAMPLES = samplesIn(80);
const uint8_t REFRACTORY_SAMPLES = samplesIn(240);  // no heart beats again sooner

#ifdef LED_BUILTIN
void startLed() { pinMode(LED_BUILTIN, OUTPUT); }
void setLed(bool on) { digitalWrite(LED_BUILTIN, on ? HIGH : LOW); }
#else
void startLed() {}
void setLed(bool) {}
#endif

void followBeat(Reading reading, bool leadsOff) {
  static int32_t fast, slow, peak;
  static uint8_t sinceBeat = REFRACTORY_SAMPLES;
  static bool started, armed;

  int32_t level = (int32_t)reading << SCALE_SHIFT;
  if (!started || leadsOff) fast = slow = level;
  started = true;
  fast += (level - fast) >> FAST_SHIFT;
  slow += (level - slow) >> SLOW_SHIFT;
  int32_t rise = USE_MAX30102 ? slow - fast : fast - slow;  // a MAX30102's pulse points down
  if (SIGNAL_ECG && rise < 0) rise = -rise;                 // electrodes may be either way round
  peak -= peak >> PEAK_SHIFT;
  if (rise > peak) peak = rise;

  if (sinceBeat < REFRACTORY_SAMPLES) {
    if (++sinceBeat == FLASH_SAMPLES) setLed(false);
  } else if (armed && rise > MIN_RISE && rise > (peak >> 1) + (peak >> 3)) {
    setLed(true);
    sinceBeat = 0;
    armed = false;
  }
  if (rise < peak >> 2) armed = true;
}
