// Turns a minute, from the time between pulses. Times are only ever subtracted, so the clock
// may wrap around.
#pragma once

#include "settings.h"

namespace speed {

constexpr float RPM_US = 60e6 / PULSES_PER_TURN;

volatile uint16_t pulses;  // since the last report
volatile uint32_t pulse_us;
uint32_t counted_to_us, reported_us;
bool turning;
float rpm = NAN;  // unknown until two pulses have come, or none for long enough

// A reed switch bounces as it opens too, so both edges are watched.
void on_edge() {
  static uint32_t edge_us;
  const uint32_t now_us = micros();
  if (!digitalRead(PULSE_PIN) && now_us - edge_us >= BOUNCE_US) {
    pulses++;
    pulse_us = now_us;
  }
  edge_us = now_us;
}

void begin() {
  pinMode(PULSE_PIN, INPUT_PULLUP);
  attachInterrupt(digitalPinToInterrupt(PULSE_PIN), on_edge, CHANGE);
  Serial.println(F("Wavedeck tachometer"));
  counted_to_us = reported_us = micros();
}

void poll() {
  if (micros() - reported_us < REPORT_US) return;
  reported_us = micros();
  noInterrupts();
  const uint16_t count = pulses;
  const uint32_t latest_us = pulse_us, now_us = micros();
  pulses = 0;
  interrupts();
  if (count) {
    rpm = turning ? RPM_US * count / (latest_us - counted_to_us) : NAN;
    counted_to_us = latest_us;
    turning = true;
  } else if (now_us - counted_to_us >= STOPPED_AFTER_US) {
    rpm = 0;
    turning = false;
  } else if (rpm * (now_us - counted_to_us) > RPM_US) {
    rpm = RPM_US / (now_us - counted_to_us);  // the pulse is overdue, so it is no faster than this
  }
  if (isnan(rpm)) return;
  Serial.print(rpm, 2);
  Serial.println(F(" rpm"));
}

}  // namespace speed
