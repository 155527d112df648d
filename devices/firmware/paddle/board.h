// Pins, the beat and the safety inputs. There is no running clock, so none can wrap around.
#pragma once

#include "settings.h"

constexpr uint8_t TICK_MS = 10;  // motion is planned a tick at a time
constexpr float TICK_S = TICK_MS / 1000.0;
constexpr uint8_t BEATS_PER_TICK = 5;  // inputs are read at every beat

// One instruction each, where digitalWrite would take too long for a step.
template <uint8_t pin> struct Pin {
  static_assert(pin >= 2 && pin <= 12, "Use pins 2 to 12: the bootloader pulses 13.");
  static constexpr uint8_t mask = 1 << pin % 8;
  static bool high() { return (pin < 8 ? PIND : PINB) & mask; }
  static void set(bool high) {
    if (high) (pin < 8 ? PORTD : PORTB) |= mask;
    else (pin < 8 ? PORTD : PORTB) &= ~mask;
  }
};

namespace board {

enum : uint8_t { ESTOP = 1, LIMIT = 2, DRIVE_FAULT = 4 };

volatile uint8_t inputs;  // those that are active
volatile bool tick_due;

inline uint8_t read_inputs() {
  return (Pin<ESTOP_PIN>::high() ? ESTOP : 0) | (Pin<LIMIT_PIN>::high() ? LIMIT : 0) |
         (Pin<DRIVE_FAULT_PIN>::high() ? DRIVE_FAULT : 0);
}

// The protocol's word for the gravest of some inputs.
const char *input_name(uint8_t active) {
  return active & ESTOP ? "ESTOP" : active & LIMIT ? "LIMIT" : "DRIVE";
}

// Call from the timer. Gives whether a tick begins.
inline bool beat() {
  static uint8_t before, beats;
  const uint8_t now = read_inputs();
  inputs = now & before;  // twice running, so that a spike from the motor's cable is not a stop
  before = now;
  if (++beats < BEATS_PER_TICK) return false;
  beats = 0;
  tick_due = true;
  return true;
}

void begin() {
  pinMode(ESTOP_PIN, INPUT_PULLUP);
  pinMode(LIMIT_PIN, INPUT_PULLUP);
  pinMode(DRIVE_FAULT_PIN, INPUT_PULLUP);
  pinMode(SET_CENTRE_PIN, INPUT_PULLUP);
  TIMSK0 = TCCR0B = 0;  // the core's millis() would only make steps late
  TCCR2B = 0;
  TCCR2A = _BV(WGM21);
  OCR2A = F_CPU / 256 * TICK_MS / BEATS_PER_TICK / 1000 - 1;
  TCCR2B = _BV(CS22) | _BV(CS21);
  TIMSK2 = _BV(OCIE2A);
}

}  // namespace board
