// The processor's I2C master and the two bus lines, as the ATmega328P's datasheet describes them.
// They replace simavr's own, which ignore the bus's speed and cannot hang.
//
//   shorted=FROM:TO  SDA is held low between these seconds
//   mid_byte=N       at the start, the sensor holds SDA low until it has had N clocks

#include <simavr/avr_ioport.h>
#include <simavr/avr_twi.h>
#include <string.h>

#include "simulator.h"

enum { TWINT = 0x80, TWEA = 0x40, TWSTA = 0x20, TWSTO = 0x10, TWEN = 0x04 };
enum { STARTED = 0x08, STARTED_AGAIN = 0x10, WRITE_ADDRESS_ACK = 0x18, DATA_ACK = 0x28 };
enum { READ_ADDRESS_ACK = 0x40, RECEIVED_ACK = 0x50, NOT = 0x08 };  // NOT turns ACK into NACK
enum { PINC = 0x26, SDA = 1 << 4, SCL = 1 << 5 };

static avr_twi_t *twi;
static enum { IDLE, ADDRESSING, WRITING, READING } phase;
static uint8_t address, status;
static int clocks_awaited;
static bool is_held;

static avr_cycle_count_t end_step(avr_t *avr, avr_cycle_count_t when, void *unused) {
  avr->data[twi->r_twsr] = status | (avr->data[twi->r_twsr] & 3);
  avr->data[twi->r_twcr] |= TWINT;
  avr_raise_interrupt(avr, &twi->twi);
  return 0;
}

static uint8_t transfer_byte(bool acknowledging) {
  uint8_t *data = avr->data + twi->r_twdr;
  bool is_there = phase == ADDRESSING ? max30102_select(address = *data) : !is_during("unplugged");
  if (phase == ADDRESSING) {
    phase = address & 1 ? READING : WRITING;
    return (phase == READING ? READ_ADDRESS_ACK : WRITE_ADDRESS_ACK) + (is_there ? 0 : NOT);
  }
  if (phase == READING) {
    *data = is_there ? max30102_read() : 0xFF;
    return RECEIVED_ACK + (acknowledging ? 0 : NOT);
  }
  if (is_there) max30102_write(*data);
  return DATA_ACK + (is_there ? 0 : NOT);
}

static void on_control(avr_t *avr, avr_io_addr_t control, uint8_t value, void *unused) {
  uint8_t was_raised = avr->data[control] & TWINT;
  if (value & TWINT || !(value & TWEN)) {
    avr_clear_interrupt(avr, &twi->twi);
    was_raised = 0;
  }
  avr->data[control] = (value & ~TWINT) | was_raised;
  if (!(value & TWEN)) {
    avr_cycle_timer_cancel(avr, end_step, NULL);
    phase = IDLE;
  }
  if (!(value & TWEN) || !(value & TWINT) || is_held) return;

  int bit_cycles = 16 + 2 * avr->data[twi->r_twbr];
  if (value & TWSTO) {
    avr->data[control] &= ~TWSTO;
    phase = IDLE;
  } else if (value & TWSTA) {
    status = phase == IDLE ? STARTED : STARTED_AGAIN;
    phase = ADDRESSING;
    avr_cycle_timer_register(avr, bit_cycles, end_step, NULL);
  } else if (phase != IDLE) {
    status = transfer_byte(value & TWEA);
    avr_cycle_timer_register(avr, 9 * bit_cycles, end_step, NULL);
  }
}

static uint8_t on_pins_read(avr_t *avr, avr_io_addr_t pins, void *unused) {
  uint8_t driven_low = avr->data[PINC + 1] & ~avr->data[PINC + 2];
  return (is_held ? SCL : SDA | SCL) & ~driven_low;
}

static void on_directions(avr_irq_t *irq, uint32_t outputs, void *unused) {
  static bool was_low;
  if (was_low && !(outputs & SCL) && clocks_awaited) clocks_awaited--;
  was_low = outputs & SCL;
  hold_i2c_lines();
}

void hold_i2c_lines(void) { is_held = clocks_awaited || is_during("shorted"); }

void attach_i2c(void) {
  if (strcmp(option("mcu"), "atmega328p")) return;
  for (avr_io_t *part = avr->io_port; part; part = part->next)
    if (!strcmp(part->kind, "twi")) twi = (avr_twi_t *)part;
  avr->io[AVR_DATA_TO_IO(twi->r_twcr)].w.c = on_control;
  avr->io[AVR_DATA_TO_IO(PINC)].r.c = on_pins_read;
  avr_irq_t *outputs = avr_io_getirq(avr, AVR_IOCTL_IOPORT_GETIRQ('C'), IOPORT_IRQ_DIRECTION_ALL);
  avr_irq_register_notify(outputs, on_directions, NULL);
  clocks_awaited = number("mid_byte", 0);
  hold_i2c_lines();
}
