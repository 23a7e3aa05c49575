# make builds the firmware for a gearmotor, and make servo for a hobby servo with an AS5600.
# make flash and make flash-servo write it to an Uno or a Nano at PORT.
# Change config.h, or override its values: make SETTINGS="-DCOUNTS_PER_TURN=3200 -DKP=30"
BUILD ?= build
PORT ?= /dev/ttyACM0
UPLOAD_BAUD ?= 115200

FLAGS = -mmcu=atmega328p -DF_CPU=16000000UL -std=gnu11 -O2 -flto -Wall -Wextra -Werror -I.

# Always rebuilt, so that a change of SETTINGS is never missed.
.PHONY: all gearmotor servo flash flash-servo clean
all: gearmotor

servo: FLAGS += -DHOBBY_SERVO
gearmotor servo:
	mkdir -p $(BUILD)
	avr-gcc $(FLAGS) $(SETTINGS) *.c $@/*.c -lm -o $(BUILD)/firmware.elf
	avr-objcopy -O ihex -R .eeprom $(BUILD)/firmware.elf $(BUILD)/firmware.hex
	avr-size $(BUILD)/firmware.elf

flash: gearmotor
flash-servo: servo
flash flash-servo:
	avrdude -p atmega328p -c arduino -P $(PORT) -b $(UPLOAD_BAUD) -U flash:w:$(BUILD)/firmware.hex:i

clean:
	rm -f $(BUILD)/firmware.elf $(BUILD)/firmware.hex
