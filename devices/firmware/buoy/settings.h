#pragma once

constexpr char BUOY_ID[] = "I";  // begins each line; give buoys that share a radio their own
constexpr uint32_t BAUD = 115200;
constexpr uint8_t RATE_HZ = 10;        // 2, 5, 10 or 25
constexpr uint8_t IMU_ADDRESS = 0x28;  // 0x29 with its address pin high
