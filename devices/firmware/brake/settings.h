#pragma once

constexpr uint32_t BAUD = 115200;
constexpr uint8_t ROLE_PIN = 7;  // wired to ground, the board is the tachometer

// Load cell, on channel A of an HX711
constexpr uint8_t DATA_PIN = 4, CLOCK_PIN = 5;

// Tachometer
constexpr uint8_t PULSE_PIN = 2;  // 2 or 3; a falling edge counts
constexpr uint8_t PULSES_PER_TURN = 1;
constexpr uint32_t BOUNCE_US = 1000;  // the input must be high this long before an edge counts
constexpr uint32_t STOPPED_AFTER_US = 5000000;  // so long without a pulse reads 0
constexpr uint32_t REPORT_US = 100000;
