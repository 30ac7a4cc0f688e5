// What follows from the board and the settings: the pins, the sampling rate and the range.
#pragma once

#if WITH_PULSE && (!SIGNAL_ECG || USE_ACCELEROMETER)
#error "WITH_PULSE needs SIGNAL_ECG, and leaves no room on the link for USE_ACCELEROMETER."
#endif
#if USE_MAX30102 && SIGNAL_ECG
#error "A MAX30102 keeps its own time, so it cannot be sampled with an ECG. Choose one of them."
#endif

// The classic Nano, the Uno R3 and the Mega 2560. The LGT8F328 only pretends to be a 328P.
#if (defined(__AVR_ATmega328P__) || defined(__AVR_ATmega328PB__) || \
     defined(__AVR_ATmega2560__)) && !defined(__LGT8F__) && !PORTABLE && !USE_MAX30102
#define USE_TIMER 1
#else
#define USE_TIMER 0
#endif

// The boards whose core can be asked for 12 bits. Add yours if it can.
#if defined(ARDUINO_ARCH_ESP32) || defined(ARDUINO_ARCH_RP2040) || \
    defined(ARDUINO_ARCH_RENESAS) || defined(ARDUINO_ARCH_SAMD) || defined(ARDUINO_ARCH_SAM) || \
    defined(ARDUINO_ARCH_MBED) || defined(ARDUINO_ARCH_STM32) || defined(__LGT8F__)
#define ANALOG_BITS 12
#else
#define ANALOG_BITS 10
#endif

// The first input is the signal. The next are the pulse beside an ECG, or the accelerometer.
// The timer reads A0 to A3 whatever is written here.
#if defined(CONFIG_IDF_TARGET_ESP32)  // it has no A1 or A2, and 10 and 11 serve its flash memory
const uint8_t INPUT_PINS[] = {36, 39, 34, 35};
const uint8_t LEAD_OFF_PINS[] = {18, 19};
#else
#if USE_ACCELEROMETER
const uint8_t INPUT_PINS[] = {A0, A1, A2, A3};
#elif WITH_PULSE
const uint8_t INPUT_PINS[] = {A0, A1};
#else
const uint8_t INPUT_PINS[] = {A0};
#endif
const uint8_t LEAD_OFF_PINS[] = {10, 11};
#endif

#if USE_MAX30102
typedef uint32_t Reading;
const uint8_t READING_BITS = 18;
const uint16_t RATE_HZ = 400;  // the fastest at which it gives all 18 bits in both colours
#else
typedef uint16_t Reading;
const uint8_t READING_BITS = ANALOG_BITS;
const uint16_t RATE_HZ = WITH_PULSE ? 800 : 1000;  // two readings at 1 kHz overfill the link
#endif

const uint8_t READINGS_PER_SAMPLE = WITH_PULSE || USE_MAX30102 ? 2 : 1;
const uint32_t PERIOD_US = 1000000 / RATE_HZ;

constexpr uint16_t samplesIn(uint32_t milliseconds) { return milliseconds * RATE_HZ / 1000; }
