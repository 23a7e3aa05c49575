// The messages of the native protocol, version 1. The AVR is little-endian and pads nothing, so these are the bytes.
#pragma once
#include <stdint.h>

#define PROTOCOL_VERSION 1
#define TICK_MS 2
#define TICK_SECONDS (TICK_MS / 1000.0f)
#define SETPOINTS_PER_FRAME 8

enum { MESSAGE_SAMPLE = 0x01, MESSAGE_INFO = 0x02, MESSAGE_ENGAGE = 0x10, MESSAGE_SETPOINTS = 0x11 };
enum { MODE_IDLE, MODE_HOLDING, MODE_FOLLOWING, MODE_BRAKING };
enum { BUILD_GEARMOTOR = 1, BUILD_SERVO };
enum {
  FAULT_NONE,
  FAULT_WATCHDOG,
  FAULT_UNDERRUN,
  FAULT_LIMIT,
  FAULT_FOLLOWING,
  FAULT_RUNAWAY,
  FAULT_HOLDING,
  FAULT_OVERLOAD,
  FAULT_LOST_HOLD,
  FAULT_NO_SENSOR,
  FAULT_NO_MAGNET,
  FAULT_UNCALIBRATED,
  FAULT_OUT_OF_RANGE,
};

typedef struct {
  uint32_t time; // ms
  float angle;   // rad, or NaN
  uint8_t mode;
  uint8_t fault;
} Sample;

typedef struct {
  uint8_t version;
  float min_angle, max_angle; // rad
  float max_speed;            // rad/s
  float max_torque;           // N m
  uint8_t build;
} Info;

typedef struct {
  float angle;    // rad
  float velocity; // rad/s
  float torque;   // N m
} Setpoint;

typedef struct {
  uint32_t time; // ms, of the first; the others follow a tick apart
  Setpoint setpoints[SETPOINTS_PER_FRAME];
} Setpoints;
