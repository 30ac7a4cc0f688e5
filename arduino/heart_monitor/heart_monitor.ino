// Heart Monitor: samples A0 at 1 kHz and sends one integer a line. Not a medical device.
// For the Arduino Nano or Uno (ATmega328P). Wiring: docs/hardware.md. Format: docs/stream.md.

#define SIGNAL_ECG 0         // 1: an AD8232, with LO+ on D10 and LO- on D11. 0: a pulse sensor.
#define USE_ACCELEROMETER 0  // 1: an ADXL335, with X, Y and Z on A1, A2 and A3.
#define BAUD 115200          // a slower link cannot carry every sample

#include <util/crc16.h>
#include <util/delay_basic.h>

#if !defined(__AVR_ATmega328P__) && !defined(__AVR_ATmega328PB__)
#error "This sketch needs an ATmega328P: a classic Arduino Nano or an Uno R3. See Tools > Board."
#endif

const uint16_t RATE_HZ = 1000;
const uint8_t GROUP_SAMPLES = 32;    // a check line closes each group
const uint8_t IDENTITY_GROUPS = 32;  // the identity line repeats about once a second
const uint8_t MOTION_STEP = 8;       // samples for each accelerometer reading: 125 Hz
const uint8_t LEAD_OFF_PINS[] = {10, 11};
const uint8_t LEAD_OFF_HOLD_MS = 100;  // the pins can toggle at mains frequency
const uint16_t LEAD_OFF_BIT = 0x8000;
const uint16_t CRC_SEED = 0xFFFF;
// Longer than any other interrupt can keep the timer's waiting.
const uint16_t START_CYCLES = 240;

// ---- The LED: a small beat detector, so that the board is of use without a computer ----

const uint8_t FAST_SHIFT = SIGNAL_ECG ? 3 : 5;  // time constants of 2^shift ms
const uint8_t SLOW_SHIFT = SIGNAL_ECG ? 5 : 7;
const uint8_t PEAK_SHIFT = 11;
const uint8_t FRACTION_BITS = 16;
const int32_t MIN_RISE = (SIGNAL_ECG ? 16L : 6L) << FRACTION_BITS;  // counts; above hum and noise
const uint8_t FLASH_MS = 80;
const uint8_t REFRACTORY_MS = 240;

void followBeat(uint16_t sample, bool leadsOff) {
  static int32_t fast, slow, peak;
  static uint8_t sinceBeatMs = REFRACTORY_MS;
  static bool started, armed;

  int32_t level = (int32_t)sample << FRACTION_BITS;
  if (!started || leadsOff) fast = slow = level;
  started = true;
  fast += (level - fast) >> FAST_SHIFT;
  slow += (level - slow) >> SLOW_SHIFT;
  int32_t rise = fast - slow;
  if (SIGNAL_ECG && rise < 0) rise = -rise;  // the electrodes may be either way round
  peak = max(rise, peak - (peak >> PEAK_SHIFT));

  if (sinceBeatMs < REFRACTORY_MS) {
    if (++sinceBeatMs == FLASH_MS) digitalWrite(LED_BUILTIN, LOW);
  } else if (armed && rise > MIN_RISE && rise > (peak >> 1) + (peak >> 3)) {
    digitalWrite(LED_BUILTIN, HIGH);
    sinceBeatMs = 0;
    armed = false;
  }
  if (rise < peak >> 2) armed = true;
}

// ---- Sampling: interrupts fill a queue, and never wait for the link ----

const uint16_t QUEUE_SAMPLES = 256;  // so that one-byte positions wrap by themselves
volatile uint16_t queue[QUEUE_SAMPLES];
volatile uint16_t motionQueue[USE_ACCELEROMETER ? QUEUE_SAMPLES / MOTION_STEP : 1][3];
volatile uint32_t groupEnds[QUEUE_SAMPLES / GROUP_SAMPLES];
volatile uint8_t head, tail;

void selectInput(uint8_t input) { ADMUX = _BV(REFS0) | input; }

bool leadsAreOff() {
  static uint8_t holdMs;
  if (digitalRead(LEAD_OFF_PINS[0]) || digitalRead(LEAD_OFF_PINS[1])) {
    holdMs = LEAD_OFF_HOLD_MS;
  } else if (holdMs) {
    holdMs--;
  }
  return holdMs;
}

// Takes `cycles` and a constant. The loop counts fours; each jump that is not skipped adds one.
inline void waitCycles(uint8_t cycles) {
  _delay_loop_2(cycles / 4 + 1);
  asm volatile("sbrc %0, 0 \n rjmp .+0 \n"
               "sbrc %0, 1 \n rjmp .+0 \n"
               "sbrc %0, 1 \n rjmp .+0" : : "r"(cycles));
}

ISR(TIMER1_COMPA_vect) {
  // Waiting up to a fixed count takes the other interrupts' delay out of the sampling instant.
  uint16_t late = TCNT1;
  if (late < START_CYCLES) waitCycles(START_CYCLES - late);
  ADCSRA |= _BV(ADSC);
}

ISR(ADC_vect) {
  static uint32_t count;
  static uint16_t sample;
  static uint8_t input;
  static bool keeping;

  if (input == 0) {
    sample = ADC;
    // A slow link loses whole groups, so that the count alone says where each sample belongs.
    if (count % GROUP_SAMPLES == 0) {
      keeping = (uint8_t)(head - tail) < QUEUE_SAMPLES - GROUP_SAMPLES;
      if (keeping) groupEnds[head / GROUP_SAMPLES] = count + GROUP_SAMPLES;
    }
  } else if (USE_ACCELEROMETER) {
    motionQueue[head / MOTION_STEP][input - 1] = ADC;
  }

  // The three axes take 0.3 ms of the time between two samples.
  bool axisIsDue = USE_ACCELEROMETER && keeping && count % MOTION_STEP == 0 && input < 3;
  input = axisIsDue ? input + 1 : 0;
  selectInput(input);
  if (axisIsDue) {
    ADCSRA |= _BV(ADSC);
    return;
  }

  bool leadsOff = SIGNAL_ECG && leadsAreOff();
  if (keeping) {
    queue[head] = leadsOff ? sample | LEAD_OFF_BIT : sample;
    head = head + 1;
  }
  count++;
  followBeat(sample, leadsOff);
}

void startSampling() {
  selectInput(0);
  analogRead(A0);  // the first conversion takes longer than the rest
  noInterrupts();
  ADCSRA = _BV(ADEN) | _BV(ADIF) | _BV(ADIE) | _BV(ADPS2) | _BV(ADPS1) | _BV(ADPS0);
  TCCR1B = 0;
  TCCR1A = 0;
  TCNT1 = 0;
  OCR1A = F_CPU / RATE_HZ - 1;
  TCCR1B = _BV(WGM12) | _BV(CS10);  // count CPU cycles, and start again at OCR1A
  TIFR1 = _BV(OCF1A);
  TIMSK1 = _BV(OCIE1A);
  interrupts();
}

// ---- Sending ----

// Prints to the serial port, and keeps the CRC of what it printed.
class CheckedSerial : public Print {
 public:
  uint16_t crc = CRC_SEED;

  size_t write(uint8_t character) {
    crc = _crc_xmodem_update(crc, character);
    return Serial.write(character);
  }

  // Print's own conversion divides 32-bit numbers, which is slow on this processor.
  void printReading(uint16_t reading) {
    char digits[6];
    print(utoa(reading, digits, 10));
  }

  void printCrc(uint16_t value) {
    for (int8_t shift = 12; shift >= 0; shift -= 4) print(value >> shift & 0xF, HEX);
    print(';');
  }

  // Ends a line that carries its own CRC.
  void seal() {
    uint16_t lineCrc = crc;
    print(F("crc="));
    printCrc(lineCrc);
    println();
  }
};

CheckedSerial data;  // its CRC runs on from boot, over samples, motion and lead-off

void sendIdentity() {
  CheckedSerial line;
  line.print(F("#::heart-monitor;stream=1;firmware=1.0;rate_hz="));
  line.print(RATE_HZ);
  line.print(SIGNAL_ECG ? F(";signal=ecg;") : F(";signal=ppg;"));
  line.print(F("full_scale=1023;"));
  line.seal();
}

void sendCheck(uint32_t count, uint32_t dropped) {
  CheckedSerial line;
  line.print(F("#::n="));
  line.print(count);
  line.print(F(";dropped="));
  line.print(dropped);
  line.print(F(";sum="));
  line.printCrc(data.crc);
  line.seal();
}

void sendMotion(uint8_t position) {
  data.print(F("#::a="));
  for (uint8_t axis = 0; axis < 3; axis++) {
    data.printReading(motionQueue[position / MOTION_STEP][axis]);
    data.print(';');
  }
  data.println();
}

void setup() {
  pinMode(LED_BUILTIN, OUTPUT);
  Serial.begin(BAUD);
  Serial.println(F("#::"));  // spoils and ends any line that a reset cut short
  sendIdentity();
  sendCheck(0, 0);
  startSampling();
}

void loop() {
  static uint32_t sent;
  static bool saidOff;

  uint8_t position = tail;
  if (position == head) return;
  uint16_t entry = queue[position];
  uint32_t groupEnd = groupEnds[position / GROUP_SAMPLES];

  if (USE_ACCELEROMETER && position % MOTION_STEP == 0) sendMotion(position);
  bool leadsOff = entry & LEAD_OFF_BIT;
  if (leadsOff != saidOff) data.println(leadsOff ? F("#::leads=off;") : F("#::leads=on;"));
  saidOff = leadsOff;
  data.printReading(entry & ~LEAD_OFF_BIT);
  data.println();
  tail = position + 1;

  if (++sent % GROUP_SAMPLES == 0) {
    sendCheck(groupEnd, groupEnd - sent);
    saidOff = false;  // each group stands alone
    if (sent % (GROUP_SAMPLES * IDENTITY_GROUPS) == 0) sendIdentity();
  }
}
