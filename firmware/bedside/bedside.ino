// Bedside's sensor board: an Arduino Uno or Nano with an AD8232 (ECG) or a piezo strip.
// It sends 250 samples a second over USB. docs/board.md has the parts and the wiring.
//
// Electrodes connect a person to this board. Use a medical-grade USB isolator, or run the gateway
// from a battery. This sketch has run in a simulator, but on no physical board.

#include <avr/sleep.h>
#include <util/atomic.h>

#include "frame.h"

const uint8_t SIGNAL_PIN = A0;
// The AD8232 raises these while an electrode is off the skin. For a piezo strip, wire both to GND.
const uint8_t LEAD_OFF_PLUS_PIN = 10;
const uint8_t LEAD_OFF_MINUS_PIN = 11;

const uint32_t BAUD = 115200;
const uint16_t RATE_HZ = 250;
// A sample is the sum of this many conversions. That filters out what would alias, and lets a
// mat's heartbeat show where it is smaller than one step of the 10-bit converter.
const uint8_t CONVERSIONS = 32;
const uint8_t FRAME_SAMPLES = 10;  // so that a frame fits the serial port's buffer of 64 bytes

static_assert(F_CPU == 16000000UL, "A conversion must end within 125 us, which needs 16 MHz.");

struct Frame {
    uint32_t counter;
    int32_t samples[FRAME_SAMPLES];
};

// If a frame is not sent before the next is full, it is dropped, and the counter shows the gap.
static Frame full;
static volatile bool is_full;

static void add_sample(int32_t sample) {
    static Frame filling;
    static uint8_t count;
    filling.samples[count] = sample;
    if (++count < FRAME_SAMPLES) return;
    full = filling;
    is_full = true;
    filling.counter += FRAME_SAMPLES;
    count = 0;
}

// The timer sets the pace, so the rate does not depend on what the serial port is doing.
ISR(TIMER1_COMPA_vect) {
    static uint16_t sum;
    static uint8_t count;
    sum += ADC;
    ADCSRA |= _BV(ADSC);
    if (++count < CONVERSIONS) return;
    bool leads_off = digitalRead(LEAD_OFF_PLUS_PIN) || digitalRead(LEAD_OFF_MINUS_PIN);
    add_sample(leads_off ? BEDSIDE_MISSING : (int32_t)sum);
    sum = count = 0;
}

void setup() {
    // Pulled up, so that a wire that has come loose reads as leads off, and not as a signal.
    pinMode(LEAD_OFF_PLUS_PIN, INPUT_PULLUP);
    pinMode(LEAD_OFF_MINUS_PIN, INPUT_PULLUP);
    pinMode(LED_BUILTIN, OUTPUT);  // off: it is a bedroom
    Serial.begin(BAUD);
    analogRead(SIGNAL_PIN);  // selects the pin, and makes the first conversion

    TIMSK0 = 0;  // millis() is not needed, and its interrupt would delay ours
    TCCR1A = 0;
    TCCR1B = _BV(WGM12) | _BV(CS10);  // count the clock itself, and restart at OCR1A
    OCR1A = F_CPU / RATE_HZ / CONVERSIONS - 1;
    TCNT1 = 0;
    TIMSK1 = _BV(OCIE1A);
}

void loop() {
    if (!is_full) {
        sleep_mode();  // until the next interrupt
        return;
    }
    Frame frame;
    ATOMIC_BLOCK(ATOMIC_FORCEON) {
        frame = full;
        is_full = false;
    }
    uint8_t bytes[BEDSIDE_FRAME_BYTES(FRAME_SAMPLES)];
    Serial.write(bytes, bedside_frame(bytes, frame.counter, frame.samples, FRAME_SAMPLES));
}
