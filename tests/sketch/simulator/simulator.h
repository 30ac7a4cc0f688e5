// What the parts of the simulated board share.
#pragma once

#include <simavr/sim_avr.h>
#include <simavr/sim_io.h>
#include <stdbool.h>
#include <stdio.h>

enum { CLOCK_HZ = 16000000, CYCLES_PER_MS = CLOCK_HZ / 1000 };

// main.c
extern avr_t *avr;
extern bool has_ended;
const char *option(const char *name);  // NULL if it was not given
double number(const char *name, double otherwise);
bool is_during(const char *name);  // for an option NAME=FROM_S:TO_S
void note(const char *event, int value);
void *read_file(const char *path, size_t row_bytes, size_t *rows);

// analog.c
void attach_analog_inputs(void);
void restart_analog_inputs(void);

// i2c.c
void attach_i2c(void);
void hold_i2c_lines(void);

// max30102.c, as the bus sees it
void attach_max30102(void);
void run_max30102(void);
bool max30102_select(uint8_t address_and_direction);
void max30102_write(uint8_t byte);
uint8_t max30102_read(void);

// usb.c
void attach_usb(void);
void serve_usb(void);
