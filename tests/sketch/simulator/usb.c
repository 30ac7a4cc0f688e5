// The board's USB bridge, as a pseudo-terminal whose name is printed. Opening it resets the board,
// and at a wrong baud rate each side gets garbage. The run ends when stdin does.
//
//   pulled_after=N  the cable is pulled once the board has received N bytes
//   worn_byte=N     this byte of the program memory has a bit that cannot be written

#define _GNU_SOURCE
#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <simavr/avr_uart.h>
#include <stdlib.h>
#include <sys/inotify.h>
#include <termios.h>
#include <unistd.h>

#include "simulator.h"

enum { MCUSR = 0x54, EXTRF = 2 };
enum { UCSR0A = 0xC0, U2X0 = 2, UCSR0B = 0xC1, RXEN0 = 0x10, UBRR0 = 0xC4 };
enum { TICKS_PER_MS = 4, PATIENT_AFTER_MS = 30, PATIENCE_MS = 5, GARBAGE = 0xF8 };
enum { LEAVE_COMMAND = 0x5120 };

static int master, slave, openings, pending_count, quiet_ms;
static long received;
static bool has_answered;
static uint16_t last_two;  // of the bytes received
static uint8_t pending[256];

static bool is_in_bootloader(void) { return avr->pc >= avr->reset_pc; }

static double board_baud(void) {
  int divisor = (avr->data[UBRR0] | avr->data[UBRR0 + 1] << 8) + 1;
  return (double)CLOCK_HZ / divisor / (avr->data[UCSR0A] & U2X0 ? 8 : 16);
}

static bool speeds_agree(void) {
  struct termios settings;
  tcgetattr(slave, &settings);
  speed_t speed = cfgetospeed(&settings);
  return fabs((speed == B115200 ? 115200 : speed == B57600 ? 57600 : 0) / board_baud() - 1) < 0.05;
}

static void on_byte(avr_irq_t *irq, uint32_t value, void *unused) {
  if (pending_count < sizeof pending) pending[pending_count++] = value;
  has_answered = true;
}

static bool is_readable(int file, int wait_ms) {
  return poll(&(struct pollfd){file, POLLIN}, 1, wait_ms) > 0;
}

static void reset_if_opened(void) {
  char events[1024];
  if (read(openings, events, sizeof events) <= 0) return;
  avr_cycle_count_t cycle = avr->cycle;
  avr_reset(avr);
  avr->cycle = cycle;
  avr->data[MCUSR] = EXTRF;
  pending_count = 0;
  has_answered = false;
  restart_analog_inputs();
  note("reset", 0);
}

static void pass_to_board(void) {
  uint8_t bytes[16];
  int most = board_baud() / 11000;  // what the line carries in a millisecond
  int count = read(master, bytes, most < 1 ? 1 : most < sizeof bytes ? most : sizeof bytes);
  quiet_ms = count > 0 ? 0 : quiet_ms + 1;
  avr_irq_t *input = avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_INPUT);
  for (int i = 0; i < count && avr->data[UCSR0B] & RXEN0; i++) {
    avr_raise_irq(input, speeds_agree() ? bytes[i] : GARBAGE);
    last_two = last_two << 8 | bytes[i];
    if (++received == number("pulled_after", -1)) has_ended = true;
  }
}

static void pass_to_computer(void) {
  if (!pending_count) return;
  if (!speeds_agree())
    for (int i = 0; i < pending_count; i++) pending[i] = GARBAGE;
  if (write(master, pending, pending_count) < 0) note("overrun", pending_count);
  pending_count = quiet_ms = 0;
}

void serve_usb(void) {
  static int ticks;
  if (++ticks % TICKS_PER_MS) return;
  reset_if_opened();
  pass_to_board();
  pass_to_computer();
  if (option("worn_byte")) avr->flash[(int)number("worn_byte", 0)] |= 0x80;
  // On a busy computer the uploader can pause for longer than a bootloader waits.
  bool is_uploading = is_in_bootloader() && has_answered && last_two != LEAVE_COMMAND;
  if (is_uploading && quiet_ms > PATIENT_AFTER_MS) is_readable(master, PATIENCE_MS);
  if (is_readable(STDIN_FILENO, 0)) has_ended = true;
}

void attach_usb(void) {
  master = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK);
  if (master < 0 || grantpt(master) || unlockpt(master)) exit(2);
  slave = open(ptsname(master), O_RDWR | O_NOCTTY);
  struct termios settings;
  tcgetattr(slave, &settings);
  cfmakeraw(&settings);
  tcsetattr(slave, TCSANOW, &settings);
  openings = inotify_init1(IN_NONBLOCK);
  if (inotify_add_watch(openings, ptsname(master), IN_OPEN) < 0) exit(2);
  avr_irq_register_notify(
      avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_OUTPUT), on_byte, NULL);
  puts(ptsname(master));
  fflush(stdout);
}
