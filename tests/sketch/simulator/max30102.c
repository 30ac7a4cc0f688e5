// A MAX30102, from the register descriptions in Maxim's datasheet (19-7740).
//
//   light=FILE         two uint32, infrared and red, for each sample. The run ends with them.
//   sensor_clock=X     its clock runs X times as fast as it should
//   part_id=N          what it says that it is
//   unplugged=FROM:TO  it is gone between these seconds, and comes back as after power-on
//   dip=FROM:TO        it loses its settings then, but goes on answering

#include <string.h>

#include "simulator.h"

enum { ADDRESS = 0x57, FIFO_SAMPLES = 32, MAX_OVERFLOW = 0x1F, PART_ID = 0xFF };
enum { WRITE_POINTER = 4, OVERFLOW, READ_POINTER, FIFO_DATA, FIFO_CONFIG, MODE, SPO2_CONFIG };
enum { RED_CURRENT = 0x0C, INFRARED_CURRENT };
enum { SHUT_DOWN = 0x80, RESET = 0x40, SPO2_MODE = 3, HEART_RATE_MODE = 2, ROLL_OVER = 0x10 };
enum { UNUSED_BITS = 0xA80000 };  // the datasheet promises nothing about them

static const int RATES_HZ[] = {50, 100, 200, 400, 800, 1000, 1600, 3200};
static const int FASTEST_FOR_WIDTH[] = {6, 5, 4, 3};  // with both colours

static uint8_t registers[256], pointer, fifo[FIFO_SAMPLES][6];
static int stored, byte_in_sample;
static bool awaits_pointer;
static uint32_t (*rows)[2];
static size_t row_count, next_row;
static double due_cycle;

static void power_on(void) {
  memset(registers, 0, sizeof registers);
  registers[PART_ID] = number("part_id", 0x15);
  stored = byte_in_sample = 0;
}

static int mode(void) { return registers[MODE] & SHUT_DOWN ? 0 : registers[MODE] & 7; }

static double sample_cycles(void) {
  int averaging = registers[FIFO_CONFIG] >> 5, rate_hz = RATES_HZ[registers[SPO2_CONFIG] >> 2 & 7];
  int averaged = 1 << (averaging < 5 ? averaging : 5);
  return averaged * (double)CLOCK_HZ / rate_hz / number("sensor_clock", 1);
}

// Readings are left-justified in 18 bits, so a shorter pulse leaves the lowest ones empty.
static void store(uint8_t *bytes, uint32_t light, uint8_t current) {
  int empty_bits = 3 - (registers[SPO2_CONFIG] & 3);
  uint32_t reading = (current ? light >> empty_bits << empty_bits : 0) | UNUSED_BITS;
  for (int i = 0; i < 3; i++) bytes[i] = reading >> (16 - 8 * i);
}

static void take_sample(void) {
  note("light", next_row);
  uint32_t *row = rows[next_row++];
  if (stored == FIFO_SAMPLES) {
    if (registers[OVERFLOW] < MAX_OVERFLOW) registers[OVERFLOW]++;
    if (!(registers[FIFO_CONFIG] & ROLL_OVER)) return;
  } else {
    stored++;
  }
  store(fifo[registers[WRITE_POINTER]], row[1], registers[RED_CURRENT]);
  store(fifo[registers[WRITE_POINTER]] + 3, row[0], registers[INFRARED_CURRENT]);
  registers[WRITE_POINTER] = (registers[WRITE_POINTER] + 1) % FIFO_SAMPLES;
}

void run_max30102(void) {
  if (is_during("unplugged") || is_during("dip")) power_on();
  if (mode() != SPO2_MODE && mode() != HEART_RATE_MODE) {
    due_cycle = avr->cycle + sample_cycles();
  } else if (avr->cycle >= due_cycle) {
    due_cycle += sample_cycles();
    if (next_row < row_count) take_sample();
    else has_ended = true;
  }
}

void attach_max30102(void) {
  rows = read_file(option("light"), sizeof *rows, &row_count);
  power_on();
}

bool max30102_select(uint8_t address_and_direction) {
  awaits_pointer = !(address_and_direction & 1);
  byte_in_sample = 0;
  return rows && address_and_direction >> 1 == ADDRESS && !is_during("unplugged");
}

void max30102_write(uint8_t byte) {
  if (awaits_pointer) {
    pointer = byte;
    awaits_pointer = false;
    return;
  }
  int fastest = FASTEST_FOR_WIDTH[byte & 3];
  if (pointer == SPO2_CONFIG && (byte >> 2 & 7) > fastest) byte = (byte & ~0x1C) | fastest << 2;
  if (pointer != PART_ID) registers[pointer] = byte;
  if (pointer == WRITE_POINTER || pointer == READ_POINTER) {
    registers[pointer] %= FIFO_SAMPLES;
    stored = (uint8_t)(registers[WRITE_POINTER] - registers[READ_POINTER]) % FIFO_SAMPLES;
  }
  if (pointer == MODE && byte & RESET) power_on();
  pointer++;
}

uint8_t max30102_read(void) {
  static uint8_t sample[6];
  if (pointer != FIFO_DATA) return registers[pointer == PART_ID ? pointer : pointer++];
  if (byte_in_sample == 0 && stored) {  // the read pointer moves on with a sample's first byte
    memcpy(sample, fifo[registers[READ_POINTER]], sizeof sample);
    registers[READ_POINTER] = (registers[READ_POINTER] + 1) % FIFO_SAMPLES;
    registers[OVERFLOW] = 0;
    stored--;
  }
  uint8_t byte = sample[byte_in_sample];
  byte_in_sample = (byte_in_sample + 1) % (mode() == SPO2_MODE ? 6 : 3);
  return byte;
}
