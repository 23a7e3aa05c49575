// Reference firmware for an ATmega328P at 16 MHz, with a gearmotor or a hobby servo: see docs/firmware.md.
#include "config.h"
#include "drive.h"
#include "frame.h"
#include "motion.h"
#include "uart.h"
#include <avr/interrupt.h>
#include <avr/sleep.h>
#include <avr/wdt.h>

#define INFO_PERIOD_MS 128

// A test starts the clock just short of its wrap.
#ifndef FIRST_TIME
#define FIRST_TIME 0
#endif

static volatile uint8_t ticks_raised;
static uint8_t ticks_served;
static uint32_t now = FIRST_TIME; // ms

ISR(TIMER2_COMPA_vect) { ticks_raised++; }

static void timer_start(void) {
  OCR2A = F_CPU / 256 * TICK_MS / 1000 - 1;
  TCCR2A = _BV(WGM21);
  TCCR2B = _BV(CS22) | _BV(CS21);
  TIMSK2 = _BV(OCIE2A);
}

static void tick(void) {
  if (now % INFO_PERIOD_MS == 0) frame_send(MESSAGE_INFO, &drive_info, sizeof drive_info);
  now += TICK_MS;
  Sample sample = motion_tick(now);
  frame_send(MESSAGE_SAMPLE, &sample, sizeof sample);
  wdt_reset();
}

static void obey(const Frame *frame) {
  uint8_t count = frame->size / sizeof(Setpoint);
  bool whole = count > 0 && frame->size % sizeof(Setpoint) == sizeof(uint32_t);
  if (frame->type == MESSAGE_ENGAGE && frame->size == 0) motion_engage(now);
  if (frame->type == MESSAGE_SETPOINTS && whole) motion_receive((const Setpoints *)frame->body, count, now);
}

// The instruction after sei() always runs, so no interrupt can slip in between the test and the sleep.
static void wait_for_work(void) {
  cli();
  if (ticks_served == ticks_raised && !uart_has_input()) {
    sei();
    sleep_cpu();
  }
  sei();
}

int main(void) {
  // If the loop ever hangs, the chip resets, which switches the motor off.
  MCUSR = 0;
  wdt_enable(WDTO_120MS);
  drive_start();
  uart_start();
  timer_start();
  sleep_enable();
  for (;;) {
    wait_for_work();
    while (ticks_served == ticks_raised && uart_has_input()) {
      Frame frame;
      if (frame_receive(uart_read(), &frame)) obey(&frame);
    }
    if (ticks_served != ticks_raised) {
      ticks_served++;
      tick();
    }
  }
}
