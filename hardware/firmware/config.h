// Everything that depends on your motor and arm. All of it is at the pivot, after the gearbox.
#pragma once

#ifndef HOBBY_SERVO
// ---- A gearmotor. The values suit 12 V, 100:1 and 64 counts a turn of the motor, with an arm of about 0.3 kg.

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

// rad/s
#ifndef MAX_SPEED
#define MAX_SPEED 7.0f
#endif

// N m
#ifndef MAX_TORQUE
#define MAX_TORQUE 2.5f
#endif

// rad/s at which a motor that has fallen behind makes up its error. A higher one holds a sudden load more firmly.
#ifndef CATCH_UP_SPEED
#define CATCH_UP_SPEED 0.75f
#endif

// N m that the motor may give for longer than OVERLOAD_MS.
#ifndef CONTINUOUS_TORQUE
#define CONTINUOUS_TORQUE (MAX_TORQUE / 2.0f)
#endif

// rad: further than this from the angle that it holds, the motor yields.
#ifndef MAX_HOLDING_ERROR
#define MAX_HOLDING_ERROR 0.05f
#endif

#else
// ---- A hobby servo. The values suit a digital one of 20 kg cm that turns 180 degrees from 500 to 2500 us.

// us: the shortest and the longest pulse. Keep inside the servo's own range, and calibrate again after a change.
#ifndef MIN_PULSE
#define MIN_PULSE 600
#endif

// us
#ifndef MAX_PULSE
#define MAX_PULSE 2400
#endif

// N m, standing still.
#ifndef STALL_TORQUE
#define STALL_TORQUE 1.9f
#endif

// rad/s, with no load.
#ifndef NO_LOAD_SPEED
#define NO_LOAD_SPEED 6.5f
#endif

// rad: the error at which the servo gives all of its torque.
#ifndef PROPORTIONAL_BAND
#define PROPORTIONAL_BAND 0.1f
#endif

// kg m^2: its motor's, times the gear ratio squared.
#ifndef ROTOR_INERTIA
#define ROTOR_INERTIA 0.004f
#endif

// rad/s
#ifndef MAX_SPEED
#define MAX_SPEED 4.5f
#endif

// N m
#ifndef MAX_TORQUE
#define MAX_TORQUE 1.4f
#endif

// N m that the servo may give for longer than OVERLOAD_MS.
#ifndef CONTINUOUS_TORQUE
#define CONTINUOUS_TORQUE 1.0f
#endif

// rad: further than this from the angle that it holds, the servo yields.
#ifndef MAX_HOLDING_ERROR
#define MAX_HOLDING_ERROR 0.07f
#endif

#endif
// ---- Both.

// rad. Zero is where a gearmotor was at power-up, or the middle of a servo's range.
#ifndef MIN_ANGLE
#define MIN_ANGLE -2.0f
#endif

// rad
#ifndef MAX_ANGLE
#define MAX_ANGLE 2.0f
#endif

// rad: further than this from its setpoint, the motor is taken to be blocked.
#ifndef MAX_FOLLOWING_ERROR
#define MAX_FOLLOWING_ERROR 0.35f
#endif

// ms for which the motor may give more than CONTINUOUS_TORQUE before it yields.
#ifndef OVERLOAD_MS
#define OVERLOAD_MS 1000
#endif

// rad/s^2, of the firmware's own stops, unless the move itself was brisker.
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
