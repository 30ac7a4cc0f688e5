// A simulated Arduino. Each argument is NAME=VALUE; each part says which it takes.
//
//   flash=FILE     the program memory, as raw bytes; with a bootloader it is written back
//   mcu=NAME       atmega328p or atmega2560
//   events=FILE    gets lines such as "CYCLE adc CHANNEL" and "CYCLE led STATE"
//   speed=X        run at most X times as fast as the computer's clock
//   seconds=S      end then, if the inputs have not run out before
//   stall=FROM:TO  the main program hangs between these seconds, while interrupts go on
//   bootloader=N   start at this address, on a pseudo-terminal; otherwise print to stdout

#include <simavr/avr_ioport.h>
#include <simavr/avr_uart.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "simulator.h"

enum { TICK_CYCLES = CYCLES_PER_MS / 4, PACE_TICKS = 32, JUMP_TO_ITSELF = 0xCFFF };

avr_t *avr;
bool has_ended;
static char **arguments;
static FILE *events;

const char *option(const char *name) {
  size_t length = strlen(name);
  for (char **each = arguments; *each; each++)
    if (!strncmp(*each, name, length) && (*each)[length] == '=') return *each + length + 1;
  return NULL;
}

double number(const char *name, double otherwise) {
  return option(name) ? atof(option(name)) : otherwise;
}

bool is_during(const char *name) {
  double from_s, to_s, at_s = (double)avr->cycle / CLOCK_HZ;
  return option(name) && sscanf(option(name), "%lf:%lf", &from_s, &to_s) == 2 && from_s <= at_s &&
         at_s < to_s;
}

void note(const char *event, int value) {
  if (events) fprintf(events, "%llu %s %d\n", (unsigned long long)avr->cycle, event, value);
}

void *read_file(const char *path, size_t row_bytes, size_t *rows) {
  FILE *file = fopen(path, "rb");
  if (!file) exit(2);
  fseek(file, 0, SEEK_END);
  *rows = ftell(file) / row_bytes;
  rewind(file);
  void *content = malloc(*rows * row_bytes);
  if (fread(content, row_bytes, *rows, file) != *rows) exit(2);
  fclose(file);
  return content;
}

static double now_s(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec + now.tv_nsec * 1e-9;
}

// A bootloader never catches up on lost time, or it would give up before the computer can answer.
static void pace(double speed) {
  static double due_s;
  if (!due_s || (avr->reset_pc && avr->pc >= avr->reset_pc && due_s < now_s())) due_s = now_s();
  due_s += (double)PACE_TICKS * TICK_CYCLES / CLOCK_HZ / speed;
  fflush(stdout);
  double early_s = due_s - now_s();
  if (early_s > 0) usleep(early_s * 1e6);
}

static void stall_if_due(void) {
  static uint16_t *replaced, instruction;
  if (is_during("stall") && !replaced && avr->sreg[S_I]) {
    replaced = (uint16_t *)(avr->flash + avr->pc);
    instruction = *replaced;
    *replaced = JUMP_TO_ITSELF;
  } else if (!is_during("stall") && replaced) {
    *replaced = instruction;
    replaced = NULL;
  }
}

static void on_led(avr_irq_t *irq, uint32_t value, void *unused) { note("led", value & 1); }

static void on_byte(avr_irq_t *irq, uint32_t value, void *unused) { putchar(value); }

static void be_quiet(avr_t *avr, const int level, const char *format, va_list arguments) {}

static void make_board(void) {
  avr_global_logger_set(be_quiet);
  avr = avr_make_mcu_by_name(option("mcu"));
  if (!avr) exit(2);
  avr_init(avr);
  avr->frequency = CLOCK_HZ;
  size_t size;
  uint8_t *program = read_file(option("flash"), 1, &size);
  avr_loadcode(avr, program, size, 0);
  avr->codeend = avr->flashend;
  avr->pc = avr->reset_pc = number("bootloader", 0);

  uint32_t no_echo_or_sleep = 0;
  avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &no_echo_or_sleep);
  int led_bit = strcmp(option("mcu"), "atmega2560") ? 5 : 7;
  avr_irq_register_notify(avr_io_getirq(avr, AVR_IOCTL_IOPORT_GETIRQ('B'), led_bit), on_led, NULL);
  if (option("inputs")) attach_analog_inputs();
  if (option("light")) attach_max30102();
  attach_i2c();
  if (option("bootloader")) {
    attach_usb();
  } else {
    avr_irq_t *output = avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_OUTPUT);
    avr_irq_register_notify(output, on_byte, NULL);
  }
}

int main(int count, char **given) {
  arguments = given + 1;
  events = option("events") ? fopen(option("events"), "w") : NULL;
  make_board();
  double speed = number("speed", 0), last_cycle = number("seconds", 1e9) * CLOCK_HZ;
  for (long tick = 1; !has_ended && avr->cycle < last_cycle; tick++) {
    for (avr_cycle_count_t until = avr->cycle + TICK_CYCLES; avr->cycle < until && !has_ended;) {
      int state = avr_run(avr);
      if (state == cpu_Done || state == cpu_Crashed) return 1;
    }
    stall_if_due();
    hold_i2c_lines();
    if (option("light")) run_max30102();
    if (option("bootloader")) serve_usb();
    if (speed > 0 && tick % PACE_TICKS == 0) pace(speed);
  }
  if (!option("bootloader")) return 0;
  FILE *flash = fopen(option("flash"), "wb");
  return !fwrite(avr->flash, avr->flashend + 1, 1, flash) || fclose(flash);
}
