/* A receiver that prints what it is sent, and a pattern for your own. MIT licence.
 *
 *     cc -o print_beams print_beams.c beam_link.c
 *
 * The serial line is its standard input and output; the beams go to standard error. */

#include <stdio.h>
#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#endif

#include "beam_link.h"

static void send_bytes(void *user, const uint8_t *bytes, size_t count)
{
    (void)user;
    fflush(stderr);
    fwrite(bytes, 1, count, stdout);
    fflush(stdout);
}

static void begin_beam(void *user)
{
    (void)user;
    fputs("begin\n", stderr);
}

static int stage_code(void *user, uint8_t bank, uint16_t channel, uint16_t code)
{
    static const char *const devices[] = {"attenuator", "phase_shifter", "switch", "delay_line"};
    (void)user;
    fprintf(stderr, "%s %u %u\n", devices[bank], (unsigned)channel, (unsigned)code);
    return 0;
}

static int write_word(void *user, uint16_t select, const uint8_t *word, uint8_t bytes)
{
    (void)user;
    fprintf(stderr, "write %u 0x", (unsigned)select);
    while (bytes--)
        fprintf(stderr, "%02X", (unsigned)*word++);
    fputc('\n', stderr);
    return 0;
}

static int apply_beam(void *user, uint16_t beam)
{
    (void)user;
    fprintf(stderr, "apply %u\n", (unsigned)beam);
    return 0;
}

int main(void)
{
    static const beam_link_handlers handlers = {send_bytes, begin_beam, stage_code, write_word, apply_beam};
    static char printed[BUFSIZ];
    beam_link link;
    int byte;

#ifdef _WIN32
    /* In text mode, Windows writes 0x0A as two bytes, drops 0x0D before it, and ends the input at 0x1A. */
    _setmode(_fileno(stdin), _O_BINARY);
    _setmode(_fileno(stdout), _O_BINARY);
#endif
    setvbuf(stderr, printed, _IOFBF, sizeof printed);
    beam_link_init(&link, &handlers, NULL);
    beam_link_take_delays(&link);
    while ((byte = getchar()) != EOF)
        beam_link_receive(&link, (uint8_t)byte);
    return 0;
}
