// A SimpleFOC sketch for `softarm --protocol simplefoc`: a gimbal motor with an AS5600 on a SimpleFOC shield.
// Change the sensor, the pins, the pole pairs and the gains to yours. Keep what is marked "softarm".
#include <SimpleFOC.h>

MagneticSensorI2C sensor(AS5600_I2C);
BLDCDriver3PWM driver(9, 5, 6, 8);
BLDCMotor motor(7);
Commander commander(Serial);

// softarm: the monitor sends no time, so its lines must be evenly spaced.
const unsigned long SAMPLE_PERIOD_US = 2000;
unsigned long lastSample;

void onMotor(char *command) { commander.motor(&motor, command); }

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

  // softarm: one line for each call of monitor(), with the angle alone, to 0.1 mrad.
  motor.useMonitoring(Serial);
  motor.monitor_variables = _MON_ANGLE;
  motor.monitor_downsample = 1;
  motor.monitor_decimals = 4;

  // Aligning the sensor turns the motor. Do that once with the arm off, and enter here what it prints.
  // motor.zero_electric_angle = 4.21f;
  // motor.sensor_direction = Direction::CW;
  motor.init();
  motor.initFOC();

  // softarm: hold the arm where it is, instead of swinging it to the default target of 0.
  sensor.update();
  motor.target = motor.shaftAngle();

  // softarm: the whole motor interface, under the letter that --address names.
  commander.add('M', onMotor, "motor");
  lastSample = micros();
}

void loop() {
  motor.loopFOC();
  motor.move();
  commander.run();
  if (micros() - lastSample >= SAMPLE_PERIOD_US) {
    lastSample += SAMPLE_PERIOD_US;
    motor.monitor();
  }
}
