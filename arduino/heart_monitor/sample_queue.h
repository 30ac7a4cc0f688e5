// A queue between sampling and sending, so that sampling never waits for the link.
#pragma once

#include "board.h"

const uint8_t GROUP_SAMPLES = 32;  // a check line closes each group
const uint8_t MOTION_STEP = 8;     // samples for each accelerometer reading
// A power of two up to 256, so that one-byte positions can simply wrap round.
const uint16_t QUEUE_SAMPLES = 512 / (READINGS_PER_SAMPLE * sizeof(Reading));

// Marks in the two highest bits of a sample's first reading.
const Reading LEADS_OFF_MARK = (Reading)1 << (8 * sizeof(Reading) - 1);
const Reading MISSED_MARK = LEADS_OFF_MARK >> 1;

// `volatile`, because interrupts may write these.
volatile Reading queuedSamples[QUEUE_SAMPLES][READINGS_PER_SAMPLE];
volatile uint16_t queuedMotion[USE_ACCELEROMETER ? QUEUE_SAMPLES / MOTION_STEP : 1][3];
volatile uint32_t queuedGroupEnds[QUEUE_SAMPLES / GROUP_SAMPLES];
volatile uint8_t queueHead, queueTail;  // where the next sample goes in, and comes out

uint32_t sampleCount;     // sampling instants so far, whether or not their samples were kept
uint32_t lateSamples;     // those that were taken well after their instant
uint16_t latestMotion[3];
const char *sensorFault;  // why sampling has stopped, if it has

void clearQueue() {
  queueHead = 0;
  queueTail = 0;
  sampleCount = 0;
}

uint8_t samplesWaiting() { return queueHead - queueTail; }

// Whether to bring latestMotion up to date before the next addSample().
bool motionIsDue() { return USE_ACCELEROMETER && sampleCount % MOTION_STEP == 0; }

void addSample(Reading first, Reading second) {
  static bool keeping;
  uint8_t slot = queueHead % QUEUE_SAMPLES;

  // A slow link loses whole groups, so that the count alone says where each sample belongs.
  if (sampleCount % GROUP_SAMPLES == 0) {
    keeping = samplesWaiting() < QUEUE_SAMPLES - GROUP_SAMPLES;
    if (keeping) queuedGroupEnds[slot / GROUP_SAMPLES] = sampleCount + GROUP_SAMPLES;
  }
  if (keeping) {
    queuedSamples[slot][0] = first;
    if (READINGS_PER_SAMPLE == 2) queuedSamples[slot][READINGS_PER_SAMPLE - 1] = second;
    for (uint8_t axis = 0; motionIsDue() && axis < 3; axis++) {
      queuedMotion[slot / MOTION_STEP][axis] = latestMotion[axis];
    }
    queueHead = queueHead + 1;
  }
  sampleCount++;
}

// Samples that were never taken keep their place in time.
void addMissedSamples(uint32_t missed) {
  for (; missed > 0 && sampleCount % GROUP_SAMPLES != 0; missed--) addSample(MISSED_MARK, 0);
  sampleCount += missed - missed % GROUP_SAMPLES;  // whole groups are only counted
  for (missed %= GROUP_SAMPLES; missed > 0; missed--) addSample(MISSED_MARK, 0);
}
