// Everything that depends on your motor and arm. All of it is at the pivot, after the gearbox.
// The values suit a 12 V, 100:1 gearmotor with 64 counts a turn of the motor, carrying an arm of about 0.3 kg.
#pragma once

// Encoder counts in a turn of the pivot, with all four edges counted.
#ifndef COUNTS_PER_TURN
#define COUNTS_PER_TURN 6400
#endif

// N m, at full voltage and standing still.
#ifndef STALL_TORQUE
#define STALL_TORQUE 3.3f
#endif

// rad/s, at full voltage with no load.
#ifndef NO_LOAD_SPEED
#define NO_LOAD_SPEED 10.5f
#endif

// kg m^2: the motor's own, times the gear ratio squared. The arm's is in the host's torque.
#ifndef ROTOR_INERTIA
#define ROTOR_INERTIA 0.01f
#endif

// N m that it takes to keep the pivot turning slowly with no arm.
#ifndef FRICTION
#define FRICTION 0.04f
#endif

// N m/rad
#ifndef KP
#define KP 60.0f
#endif

// N m s/rad
#ifndef KD
#define KD 1.0f
#endif

// N m/(rad s)
#ifndef KI
#define KI 400.0f
#endif

// rad, from where the arm was at power-up.
#ifndef MIN_ANGLE
#define MIN_ANGLE -2.0f
#endif

// rad
#ifndef MAX_ANGLE
#define MAX_ANGLE 2.0f
#endif

// rad/s
#ifndef MAX_SPEED
#define MAX_SPEED 7.0f
#endif

// N m
#ifndef MAX_TORQUE
#define MAX_TORQUE 2.5f
#endif

// rad: further than this from its setpoint, the motor is taken to be blocked.
#ifndef MAX_FOLLOWING_ERROR
#define MAX_FOLLOWING_ERROR 0.35f
#endif

// rad/s^2, of the firmware's own stops.
#ifndef BRAKING
#define BRAKING 60.0f
#endif

// ms without a good frame that stop a move.
#ifndef WATCHDOG_MS
#define WATCHDOG_MS 80
#endif

// A 16 MHz clock divides to this exactly.
#ifndef BAUD_RATE
#define BAUD_RATE 500000UL
#endif
