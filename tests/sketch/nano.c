// Runs a compiled sketch on a simulated ATmega328P, and writes its serial output to stdout.
//
//   nano SKETCH.elf INPUTS EVENTS RATE_HZ
//
// INPUTS has a row of six uint16 for each sample: A0 to A3 in millivolts, then D10 and D11.
// EVENTS gets a line "CYCLE adc CHANNEL" at the start of each conversion, and "CYCLE led STATE".
// With a RATE_HZ above 0, the samples are paced at that rate by the computer's clock.

#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include <simavr/avr_adc.h>
#include <simavr/avr_ioport.h>
#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_elf.h>

enum { CLOCK_HZ = 16000000, SUPPLY_MV = 5000, TIMSK1 = 0x6F, PACE_SAMPLES = 8 };

static avr_t *avr;
static FILE *inputs, *events;
static double rate_hz, started_s;
static long samples;
static int ended;

static double now_s(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec + now.tv_nsec * 1e-9;
}

static void pace(void) {
  if (rate_hz <= 0 || samples++ % PACE_SAMPLES) return;
  fflush(stdout);
  double early_s = started_s + samples / rate_hz - now_s();
  if (early_s > 0) usleep(early_s * 1e6);
}

static avr_irq_t *pin_b(int bit) { return avr_io_getirq(avr, AVR_IOCTL_IOPORT_GETIRQ('B'), bit); }

static void on_conversion(avr_irq_t *irq, uint32_t value, void *unused) {
  union { uint32_t value; avr_adc_mux_t mux; } trigger = {value};
  if (!avr->data[TIMSK1]) return;  // the sketch is still setting up
  if (trigger.mux.src == 0) {
    uint16_t row[6];
    if (fread(row, sizeof row, 1, inputs) != 1) {
      ended = 1;
      return;
    }
    for (int input = 0; input < 4; input++)
      avr_raise_irq(avr_io_getirq(avr, AVR_IOCTL_ADC_GETIRQ, ADC_IRQ_ADC0 + input), row[input]);
    avr_raise_irq(pin_b(2), row[4]);
    avr_raise_irq(pin_b(3), row[5]);
    pace();
  }
  fprintf(events, "%llu adc %d\n", (unsigned long long)avr->cycle, (int)trigger.mux.src);
}

static void on_led(avr_irq_t *irq, uint32_t value, void *unused) {
  fprintf(events, "%llu led %d\n", (unsigned long long)avr->cycle, (int)(value & 1));
}

static void on_byte(avr_irq_t *irq, uint32_t value, void *unused) { putchar(value); }

static void be_quiet(avr_t *avr, const int level, const char *format, va_list arguments) {}

int main(int count, char **arguments) {
  static elf_firmware_t firmware;
  avr_global_logger_set(be_quiet);
  if (count != 5 || elf_read_firmware(arguments[1], &firmware)) return 2;
  inputs = fopen(arguments[2], "rb");
  events = fopen(arguments[3], "w");
  rate_hz = atof(arguments[4]);
  avr = avr_make_mcu_by_name("atmega328p");
  if (!inputs || !events || !avr) return 2;

  avr_init(avr);
  avr_load_firmware(avr, &firmware);
  avr->frequency = CLOCK_HZ;
  avr->vcc = avr->avcc = avr->aref = SUPPLY_MV;
  uint32_t no_echo_or_sleep = 0;
  avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &no_echo_or_sleep);
  avr_irq_register_notify(
      avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_OUTPUT), on_byte, NULL);
  avr_irq_register_notify(
      avr_io_getirq(avr, AVR_IOCTL_ADC_GETIRQ, ADC_IRQ_OUT_TRIGGER), on_conversion, NULL);
  avr_irq_register_notify(pin_b(5), on_led, NULL);

  started_s = now_s();
  while (!ended) {
    int state = avr_run(avr);
    if (state == cpu_Done || state == cpu_Crashed) return 1;
    if (!avr->data[TIMSK1] && avr->cycle > CLOCK_HZ) return 3;  // it never began to sample
  }
  return 0;
}
