// The motions of the protocol, a tick at a time, in micrometres.
#pragma once

#include "board.h"

inline float blend(float from, float to, float share) { return from + (to - from) * share; }

class Ramp {
 public:
  void begin(float ms) {
    ticks = constrain(lround(ms / TICK_MS), 1, 65535);
    done = 0;
    per_tick = 1.0 / ticks;
  }
  bool finished() const { return done == ticks; }

  // One tick on: from 0 to 1, with no jump in slope at either end.
  float step() {
    if (finished() || ++done == ticks) return 1;
    const float u = done * per_tick;
    return u * u * (3 - 2 * u);
  }

 private:
  uint16_t ticks, done;
  float per_tick;
};

struct Wave {
  float period_ms, stroke_um;
};

// A regular wave. A change waits for mid-stroke, where it cannot jolt the velocity.
class Swing {
 public:
  void begin(Wave wave, float ramp_ms) {
    phase = 0;
    now = {wave.period_ms, 0};
    glide(wave, ramp_ms);
  }
  void change(Wave wave, float ramp_ms) {
    next = wave;
    next_ramp_ms = ramp_ms;
    waiting = true;
  }
  bool steady() const { return ramp.finished() && !waiting; }
  float shortest_ramp_ms() const { return max(now.period_ms, to.period_ms) / 2; }

  float step() {
    if (!ramp.finished()) {
      const float share = ramp.step();
      now.period_ms = blend(from.period_ms, to.period_ms, share);
      now.stroke_um = blend(from.stroke_um, to.stroke_um, share);
      phase_step = TURN * TICK_MS / now.period_ms;
    }
    const uint32_t before = phase;
    phase += phase_step;
    if (waiting && (before ^ phase) >> 31) glide(next, next_ramp_ms);
    return now.stroke_um * 0.5 * sin(int32_t(phase) * (TWO_PI / TURN));
  }

 private:
  static constexpr float TURN = 4294967296.0;  // the phase wraps at a whole turn, losing nothing

  void glide(Wave wave, float ramp_ms) {
    from = now;
    to = wave;
    waiting = false;
    ramp.begin(max(ramp_ms, shortest_ramp_ms()));
  }

  uint32_t phase, phase_step;
  Wave from, now, to, next;
  float next_ramp_ms;
  bool waiting;
  Ramp ramp;
};

// A sea: positions from the host, joined by straight lines.
class Sea {
 public:
  static constexpr uint8_t SIZE = 128;
  static constexpr float SHORTEST_RAMP_MS = 100;

  void begin(uint8_t step_ms_, float stroke_um, float ramp_ms) {
    step_ms = step_ms_;
    um_per_count = stroke_um / 2 / 32767;
    first = count = into_step_ms = 0;
    playing = false;
    ramp.begin(ramp_ms > SHORTEST_RAMP_MS ? ramp_ms : SHORTEST_RAMP_MS);
  }
  bool steady() const { return ramp.finished(); }
  uint8_t room() const { return SIZE - count; }
  bool empty() const { return count == 0; }
  int16_t last() const { return at(count - 1); }
  void add(int16_t position) { positions[(first + count++) % SIZE] = position; }
  float speed_um_per_s(uint16_t leap) const { return (leap - 1.0) * um_per_count * 1000 / step_ms; }

  // NAN when the positions have run out.
  float step() {
    playing = playing || count >= SIZE / 2;
    if (!playing) return 0;
    into_step_ms += TICK_MS;
    if (into_step_ms >= step_ms) {
      into_step_ms -= step_ms;
      first = (first + 1) % SIZE;
      count--;
    }
    if (count < 2) return NAN;
    return blend(at(0), at(1), float(into_step_ms) / step_ms) * um_per_count * ramp.step();
  }

 private:
  int16_t at(uint8_t index) const { return positions[(first + index) % SIZE]; }

  int16_t positions[SIZE];
  uint8_t first, count, step_ms, into_step_ms;
  float um_per_count;
  bool playing;
  Ramp ramp;
};
