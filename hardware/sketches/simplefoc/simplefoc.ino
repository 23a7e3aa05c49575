// A SimpleFOC sketch for `softarm --protocol simplefoc`: a gimbal motor with an AS5600 on a SimpleFOC shield.
// Change the sensor, the pins, the pole pairs and the gains to yours. Keep what is marked "softarm".
// It fits an Uno with SimpleFOC 2.3.5 and 2.4.0.
#include <SimpleFOC.h>

MagneticSensorI2C sensor(AS5600_I2C);
BLDCDriver3PWM driver(9, 5, 6, 8);
BLDCMotor motor(7);
Commander commander(Serial);

// softarm: the lines carry no time, so they must be evenly spaced. An Uno cannot keep up a shorter period.
const unsigned long SAMPLE_PERIOD_US = 4000;
unsigned long lastSample;

// rad: a motor this far from its target is blocked or has no power. It is switched off, so that it neither
// overheats nor swings back when it is free again. With gearing, multiply this by the ratio.
const float MAX_ERROR = 0.35f;

// softarm: the commands that it sends. commander.motor() has them all, but overflows an Uno's flash with 2.4.0.
void onMotor(char *command) {
  if (commander.verbose == VerboseMode::machine_readable) {
    for (char *letter = command; isUpperCase(*letter); letter++) Serial.write(*letter);
  }
  if (command[0] == 'S' && command[1] == 'E') commander.scalar(&motor.zero_electric_angle, command + 2);
  else if (command[0] == 'L' && command[1] == 'V') Serial.println(motor.velocity_limit);
  else if (command[0] == 'C' || command[0] == 'E' || !isAlpha(command[0])) commander.motion(&motor, command);
  else Serial.println(F("err"));
}

void setup() {
  Serial.begin(115200);

  sensor.init();
  Wire.setClock(400000);
  motor.linkSensor(&sensor);

  driver.voltage_power_supply = 12;
  driver.init();
  motor.linkDriver(&driver);

  motor.controller = MotionControlType::angle;
  motor.voltage_limit = 6;
  motor.velocity_limit = 10;
  motor.P_angle.P = 40;
  motor.PID_velocity.P = 0.2f;
  motor.PID_velocity.I = 10;

  // Aligning the sensor turns the motor. Do that once with the arm off, and enter here what it prints.
  // motor.zero_electric_angle = 4.21f;
  // motor.sensor_direction = Direction::CW;
  motor.init();
  if (!motor.initFOC()) {
    // softarm: the angle would read 0 from now on, so none is sent.
    while (true) {
      Serial.println(F("MOT: Init FOC failed."));
      _delay(500);
    }
  }
  Serial.print(F("MOT: Ready. Direction::"));
  Serial.print(motor.sensor_direction == Direction::CW ? F("CW, zero ") : F("CCW, zero "));
  Serial.println(motor.zero_electric_angle);

  // softarm: hold the arm where it is, instead of swinging it to the default target of 0.
  motor.target = motor.shaftAngle();

  // softarm: the letter that --address names.
  commander.add('M', onMotor, "motor");
  lastSample = _micros();
}

void loop() {
  motor.loopFOC();
  motor.move();
  commander.run();
  if (motor.enabled && fabs(motor.target - motor.shaft_angle) > MAX_ERROR) motor.disable();

  // softarm: the angle alone, to 0.1 mrad. SimpleFOC speeds up the timer behind an Uno's micros(); _micros() is right.
  if (_micros() - lastSample >= SAMPLE_PERIOD_US) {
    lastSample += SAMPLE_PERIOD_US;
    Serial.println(motor.shaft_angle, 4);
  }
}
