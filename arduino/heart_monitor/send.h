// Writes the lines of the stream, which docs/stream.md specifies.
#pragma once

#include "checked_text.h"
#include "sample_queue.h"

// Version 1 is one 10-bit reading a line, with none missed. Older monitors read only that.
const uint8_t STREAM_VERSION = USE_TIMER && !WITH_PULSE ? 1 : 2;
// The identity line repeats about once a second.
const uint8_t IDENTITY_GROUPS = (RATE_HZ + GROUP_SAMPLES - 1) / GROUP_SAMPLES;

CheckedText dataLines;  // its CRC runs on over all samples, motion and lead-off
uint32_t readingsSent;  // samples, but not those that were missed
uint8_t groupsSinceIdentity;
bool saidLeadsOff;

void sendIdentity() {
  CheckedText line;
  line.field("#::heart-monitor;stream=", STREAM_VERSION);
  line.field("firmware=2.0;rate_hz=", RATE_HZ);
  line.text(SIGNAL_ECG ? "signal=ecg;" : "signal=ppg;");
  if (WITH_PULSE) line.text("second=pulse;");
  if (USE_MAX30102) line.text("second=red;");
  line.field("full_scale=", (1UL << READING_BITS) - 1);
  line.seal();
  groupsSinceIdentity = 0;
}

void sendCheck(uint32_t instants) {
  CheckedText line;
  line.field("#::n=", instants);
  line.field("dropped=", instants - readingsSent);
  line.hexField("sum=", dataLines.crc);
  if (!USE_TIMER && !USE_MAX30102) line.field("late=", lateSamples);
  line.seal();
  saidLeadsOff = false;  // each group stands alone
}

void sendFault() {
  CheckedText line;
  line.text("#::fault=");
  line.text(sensorFault);
  line.character(';');
  line.seal();
}

void sendOpeningLines() {
  dataLines.text("#::\r\n");  // spoils and ends any line that a reset cut short
  dataLines.crc = CRC_SEED;
  readingsSent = 0;
  sendIdentity();
  if (!sensorFault) sendCheck(0);
}

void sendMotion(uint8_t slot) {
  for (uint8_t axis = 0; axis < 3; axis++) {
    dataLines.field(axis == 0 ? "#::a=" : "", queuedMotion[slot / MOTION_STEP][axis]);
  }
  dataLines.endLine();
}

void sendReadings(uint8_t slot) {
  Reading first = queuedSamples[slot][0];
  if (first & MISSED_MARK) {
    dataLines.text(READINGS_PER_SAMPLE == 2 ? "nan nan\r\n" : "nan\r\n");
    return;
  }

  bool leadsOff = first & LEADS_OFF_MARK;
  if (SIGNAL_ECG && leadsOff != saidLeadsOff) {
    dataLines.text(leadsOff ? "#::leads=off;\r\n" : "#::leads=on;\r\n");
    saidLeadsOff = leadsOff;
  }

  dataLines.number(first & ~LEADS_OFF_MARK);
  if (READINGS_PER_SAMPLE == 2) {
    dataLines.character(' ');
    dataLines.number(queuedSamples[slot][READINGS_PER_SAMPLE - 1]);
  }
  dataLines.endLine();
  readingsSent++;
}

void sendNextSample() {
  uint8_t slot = queueTail % QUEUE_SAMPLES;
  uint32_t groupEnd = queuedGroupEnds[slot / GROUP_SAMPLES];
  if (USE_ACCELEROMETER && slot % MOTION_STEP == 0) sendMotion(slot);
  sendReadings(slot);
  queueTail = queueTail + 1;

  if (slot % GROUP_SAMPLES == GROUP_SAMPLES - 1) {
    sendCheck(groupEnd);
    if (++groupsSinceIdentity == IDENTITY_GROUPS) sendIdentity();
  }
}
