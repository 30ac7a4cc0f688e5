// Sampling with a MAX30102. It samples by its own clock into a store of 32 samples, its FIFO,
// and the board fetches them from there. The numbers are from the chip's datasheet.
#pragma once

#include "analog_inputs.h"
#include "beat_led.h"
#include "i2c_bus.h"

const uint8_t SENSOR = 0x57;  // its address on the bus

const uint8_t WRITE_POINTER_REGISTER = 0x04;
const uint8_t OVERFLOW_COUNT_REGISTER = 0x05;
const uint8_t READ_POINTER_REGISTER = 0x06;
const uint8_t FIFO_DATA_REGISTER = 0x07;
const uint8_t MODE_REGISTER = 0x09;
const uint8_t SAMPLING_REGISTER = 0x0A;
const uint8_t RED_CURRENT_REGISTER = 0x0C;
const uint8_t INFRARED_CURRENT_REGISTER = 0x0D;
const uint8_t PART_ID_REGISTER = 0xFF;

const uint8_t PART_ID = 0x15;
const uint8_t RESET_MODE = 0x40;  // also empties the FIFO, and turns averaging and roll-over off
const uint8_t RED_AND_INFRARED_MODE = 0x03;
const uint8_t SAMPLING_SETTING = 0x2F;  // a range of 4096 nA, 400 samples a second, 18 bits
const uint8_t LED_CURRENT = 0x1F;       // 6.2 mA, in steps of 0.2. Lower it if the signal clips.
const uint8_t SENSOR_RESET_MS = 10;

const uint8_t FIFO_SAMPLES = 32;
const uint8_t SAMPLE_BYTES = 6;          // three of red, then three of infrared
const uint32_t CLOCK_SLACK_SAMPLES = 2;  // its clock can be 1.5% off
const uint32_t FETCH_EVERY_US = 4 * PERIOD_US;
const uint8_t MAX_EMPTY_FETCHES = 10;  // it forgets its settings when its power dips

uint32_t lastFetchUs;
uint8_t emptyFetches;

void giveUp(const char *fault) {
  closeBus();
  sensorFault = busIsFree() ? fault : "bus-stuck";
  setLed(false);
}

bool configureSensor() {
  if (!writeRegister(SENSOR, MODE_REGISTER, RESET_MODE)) return false;
  delay(SENSOR_RESET_MS);
  return writeRegister(SENSOR, SAMPLING_REGISTER, SAMPLING_SETTING) &&
         writeRegister(SENSOR, RED_CURRENT_REGISTER, LED_CURRENT) &&
         writeRegister(SENSOR, INFRARED_CURRENT_REGISTER, LED_CURRENT) &&
         writeRegister(SENSOR, MODE_REGISTER, RED_AND_INFRARED_MODE);
}

void startSampling() {
  startAnalogInputs();
  sensorFault = openBus() ? nullptr : "bus-stuck";
  if (sensorFault) return;

  uint8_t partId, setting;
  if (!readRegisters(SENSOR, PART_ID_REGISTER, &partId, 1)) return giveUp("sensor-missing");
  if (partId != PART_ID) return giveUp("wrong-sensor");
  if (!configureSensor() || !readRegisters(SENSOR, SAMPLING_REGISTER, &setting, 1)) {
    return giveUp("sensor-missing");
  }
  // A chip that cannot sample this fast picks a lower rate, and we would state a wrong one.
  if (setting != SAMPLING_SETTING) return giveUp("wrong-sensor");
  lastFetchUs = micros();
  emptyFetches = 0;
}

Reading readingFrom(const uint8_t *bytes) {
  return (Reading)(bytes[0] & 0x03) << 16 | (Reading)bytes[1] << 8 | bytes[2];
}

bool fetchSamples(uint8_t waiting) {
  const uint8_t MOST_AT_ONCE = I2C_MAX_BYTES / SAMPLE_BYTES;
  uint8_t bytes[I2C_MAX_BYTES], partId;
  while (waiting > 0) {
    uint8_t samples = waiting < MOST_AT_ONCE ? waiting : MOST_AT_ONCE;
    if (!readRegisters(SENSOR, FIFO_DATA_REGISTER, bytes, samples * SAMPLE_BYTES)) return false;
    // A wire that came off in mid-read gives all ones and no error, so ask if it is still there.
    if (!readRegisters(SENSOR, PART_ID_REGISTER, &partId, 1) || partId != PART_ID) return false;
    for (uint8_t i = 0; i < samples; i++) {
      Reading red = readingFrom(bytes + i * SAMPLE_BYTES);
      Reading infrared = readingFrom(bytes + i * SAMPLE_BYTES + 3);
      readMotionIfDue();
      addSample(infrared, red);
      followBeat(infrared, false);
    }
    waiting -= samples;
  }
  return true;
}

bool emptyFifo() {
  return writeRegister(SENSOR, WRITE_POINTER_REGISTER, 0) &&
         writeRegister(SENSOR, READ_POINTER_REGISTER, 0) &&
         writeRegister(SENSOR, OVERFLOW_COUNT_REGISTER, 0);
}

// Called as often as can be, also between the characters of a line.
void pollSampling() {
  if (sensorFault || micros() - lastFetchUs < FETCH_EVERY_US) return;

  uint8_t state[3];  // the write pointer, the overflow count and the read pointer
  if (!readRegisters(SENSOR, WRITE_POINTER_REGISTER, state, 3)) return giveUp("sensor-missing");
  uint8_t overflowed = state[1];  // samples that the full FIFO turned away
  uint8_t waiting = overflowed > 0 ? FIFO_SAMPLES : (uint8_t)(state[0] - state[2]) % FIFO_SAMPLES;

  // A full FIFO's pointers are equal, as an empty one's are. The next sample tells which it is.
  if (waiting == 0) {
    if (++emptyFetches > MAX_EMPTY_FETCHES) giveUp("sensor-missing");
    delayMicroseconds(PERIOD_US);
    return;
  }
  emptyFetches = 0;

  uint32_t waitedUs = micros() - lastFetchUs;
  lastFetchUs += waitedUs;
  uint32_t due = (waitedUs + PERIOD_US / 2) / PERIOD_US;
  if (due > FIFO_SAMPLES && due > CLOCK_SLACK_SAMPLES + waiting + overflowed) {
    // The overflow count stops at 31, and any read clears it. So only our own clock can tell.
    if (!emptyFifo()) return giveUp("sensor-missing");
    addMissedSamples(due);
  } else {
    if (!fetchSamples(waiting)) return giveUp("sensor-missing");
    addMissedSamples(overflowed);
  }
}
