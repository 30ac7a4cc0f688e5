// The voltages on the board's pins.
//
//   inputs=FILE  a row of six uint16 for each sample: A0 to A3 in millivolts, then D10 and D11
//   rate_hz=R    rows a second, counted from the sketch's first sample. The run ends with them.

#include <simavr/avr_adc.h>
#include <simavr/avr_ioport.h>
#include <string.h>

#include "simulator.h"

enum { SUPPLY_MV = 5000 };

static uint16_t (*rows)[6];
static size_t row_count;
static avr_cycle_count_t first_cycle, row_cycles;
static long conversions;
static int d10_bit;

static void on_conversion(avr_irq_t *irq, uint32_t value, void *unused) {
  union { uint32_t value; avr_adc_mux_t mux; } trigger = {value};
  if (++conversions == 1) return;  // the sketch throws its first reading away
  if (conversions == 2) first_cycle = avr->cycle - row_cycles / 8;  // that one may be a little late
  size_t row = (avr->cycle - first_cycle) / row_cycles;
  if (row >= row_count) {
    has_ended = true;
    return;
  }
  for (int input = 0; input < 4; input++)
    avr_raise_irq(avr_io_getirq(avr, AVR_IOCTL_ADC_GETIRQ, ADC_IRQ_ADC0 + input), rows[row][input]);
  avr_irq_t *d10 = avr_io_getirq(avr, AVR_IOCTL_IOPORT_GETIRQ('B'), d10_bit);
  for (int pin = 0; pin < 2; pin++) avr_raise_irq(d10 + pin, rows[row][4 + pin]);
  note("adc", trigger.mux.src);
}

void attach_analog_inputs(void) {
  rows = read_file(option("inputs"), sizeof *rows, &row_count);
  row_cycles = CLOCK_HZ / number("rate_hz", 1000);
  d10_bit = strcmp(option("mcu"), "atmega2560") ? 2 : 4;
  avr->vcc = avr->avcc = avr->aref = SUPPLY_MV;
  avr_irq_register_notify(
      avr_io_getirq(avr, AVR_IOCTL_ADC_GETIRQ, ADC_IRQ_OUT_TRIGGER), on_conversion, NULL);
}

void restart_analog_inputs(void) { conversions = 0; }
