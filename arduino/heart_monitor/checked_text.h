// Prints text and numbers, and keeps a checksum (CRC) by which the monitor detects damage.
#pragma once

const uint16_t CRC_SEED = 0xFFFF;

void pollSampling();

class CheckedText {
 public:
  uint16_t crc = CRC_SEED;

  void character(uint8_t code) {
    // CRC-16 with the polynomial 0x1021, a whole byte at a time.
    uint8_t mixed = (crc >> 8) ^ code;
    mixed ^= mixed >> 4;
    crc = (crc << 8) ^ ((uint16_t)mixed << 12) ^ ((uint16_t)mixed << 5) ^ mixed;
    Serial.write(code);
    pollSampling();  // a write can wait for the link, and a whole line would take too long
  }

  void text(const char *characters) {
    while (*characters) character(*characters++);
  }

  // By subtracting, since small processors divide slowly.
  void number(uint32_t value) {
    static const uint32_t POWERS[] = {1,      10,      100,      1000,      10000,
                                      100000, 1000000, 10000000, 100000000, 1000000000};
    int8_t place = 0;
    while (place < 9 && value >= POWERS[place + 1]) place++;
    for (; place >= 0; place--) {
      char digit = '0';
      for (; value >= POWERS[place]; value -= POWERS[place]) digit++;
      character(digit);
    }
  }

  // Such as "n=32;".
  void field(const char *name, uint32_t value) {
    text(name);
    number(value);
    character(';');
  }

  // Such as "sum=9D20;".
  void hexField(const char *name, uint16_t value) {
    text(name);
    for (int8_t shift = 12; shift >= 0; shift -= 4) {
      character("0123456789ABCDEF"[value >> shift & 0xF]);
    }
    character(';');
  }

  void endLine() { text("\r\n"); }

  // Ends a line that carries its own CRC.
  void seal() {
    hexField("crc=", crc);
    endLine();
  }
};
