// Heart Monitor: samples a pulse or an ECG, and prints one sample a line. Not a medical device.
// For any Arduino; it needs no library. Wiring: docs/hardware.md. Format: docs/stream.md.

// With all of these at 0, the sketch reads a pulse sensor on A0.
#define SIGNAL_ECG 0         // 1: an AD8232 on A0, with LO+ on D10 and LO- on D11
#define WITH_PULSE 0         // 1, together with SIGNAL_ECG: also a pulse sensor on A1
#define USE_MAX30102 0       // 1: a MAX30102 pulse sensor on SDA and SCL
#define USE_ACCELEROMETER 0  // 1: also an ADXL335, with X, Y and Z on A1, A2 and A3

#define PORTABLE 0   // 1: leave Timer 1 alone on a Nano, Uno R3 or Mega, as on other boards
#define BAUD 115200  // a slower link cannot carry every sample

// Each of these files, which the IDE shows as tabs, does one job.
#include "board.h"  // pins, sampling rate and range

// Each way of sampling has a startSampling() and a pollSampling(), and fills the same queue.
#if USE_MAX30102
#include "sample_max30102.h"
#elif USE_TIMER
#include "sample_by_timer.h"
#else
#include "sample_portable.h"
#endif

#include "send.h"  // empties the queue into the serial port

const uint16_t RETRY_MS = 500;

void startStream() {
  clearQueue();
  startSampling();
  sendOpeningLines();
}

void setup() {
  startLed();
  Serial.begin(BAUD);
  startStream();
}

void loop() {
  pollSampling();
  if (samplesWaiting() > 0) {
    sendNextSample();
  } else if (sensorFault) {
    sendFault();
    delay(RETRY_MS);
    startStream();
  }
}
