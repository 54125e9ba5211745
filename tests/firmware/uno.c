/* An Arduino Uno, simulated by simavr: `uno FIRMWARE.hex < inputs > serial`.
 *
 * Each line of input holds for a millisecond: A0 in millivolts, then the levels of D10 and D11.
 * The serial port's speed, as the firmware set it, goes to standard error.
 */

#include <avr_adc.h>
#include <avr_ioport.h>
#include <avr_uart.h>
#include <sim_avr.h>
#include <sim_hex.h>
#include <stdio.h>

enum { CLOCK_HZ = 16000000, UCSR0A = 0xC0, UBRR0L = 0xC4, UBRR0H = 0xC5 };

static void send(avr_irq_t *irq, uint32_t byte, void *unused) { putchar(byte); }
static void hurry(avr_t *avr, avr_cycle_count_t cycles) {}
static void keep_quiet(avr_t *avr, const int level, const char *format, va_list arguments) {}

int main(int count, char **arguments) {
    avr_global_logger_set(keep_quiet);
    avr_t *avr = avr_make_mcu_by_name("atmega328p");
    avr_init(avr);
    uint32_t size, start, no_flags = 0;
    uint8_t *program = read_ihex_file(arguments[1], &size, &start);
    avr_loadcode(avr, program, size, start);
    avr->frequency = CLOCK_HZ;
    avr->vcc = avr->avcc = avr->aref = 5000;
    avr->sleep = hurry;
    avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &no_flags);
    avr_irq_t *serial = avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_OUTPUT);
    avr_irq_register_notify(serial, send, NULL);

    int millivolts, d10, d11;
    for (avr_cycle_count_t ms = 1; scanf("%d %d %d", &millivolts, &d10, &d11) == 3; ms++) {
        avr_ioport_external_t driven = {.name = 'B', .mask = 3 << 2, .value = d10 << 2 | d11 << 3};
        avr_ioctl(avr, AVR_IOCTL_IOPORT_SET_EXTERNAL('B'), &driven);
        avr_raise_irq(avr_io_getirq(avr, AVR_IOCTL_IOPORT_GETIRQ('B'), 2), d10);
        avr_raise_irq(avr_io_getirq(avr, AVR_IOCTL_IOPORT_GETIRQ('B'), 3), d11);
        avr_raise_irq(avr_io_getirq(avr, AVR_IOCTL_ADC_GETIRQ, ADC_IRQ_ADC0), millivolts);
        while (avr->cycle < ms * (CLOCK_HZ / 1000))
            if (avr_run(avr) >= cpu_Done) return 1;
    }
    int divisor = (avr->data[UBRR0H] << 8 | avr->data[UBRR0L]) + 1;
    fprintf(stderr, "%d\n", CLOCK_HZ / (avr->data[UCSR0A] & 2 ? 8 : 16) / divisor);
}
