/* The receiving end of Array Workbench's live link, version 1 of the protocol. MIT licence.
 *
 * C99, with no heap, no clock and no library calls. Give each byte from the serial port to beam_link_receive(); it
 * calls your handlers and sends the answers. It is tested on a computer only, and has not driven real hardware. */

#ifndef BEAM_LINK_H
#define BEAM_LINK_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define BEAM_LINK_VERSION 1
#define BEAM_LINK_MOST_BODY 247

enum { BEAM_LINK_ATTENUATORS = 0, BEAM_LINK_PHASE_SHIFTERS = 1, BEAM_LINK_SWITCHES = 2, BEAM_LINK_DELAY_LINES = 3 };

/* Handlers that return an int give 0 to accept, and anything else to refuse; the beam is then never applied.
 * Each must return within 0.2 s for a whole frame. `code` or `write` may be NULL, which refuses that kind of beam. */
typedef struct {
    /* Send bytes back through the serial port. */
    void (*send)(void *user, const uint8_t *bytes, size_t count);
    /* A beam begins: forget any codes that were staged but not applied. May be NULL. */
    void (*begin)(void *user);
    /* Stage one device's code. Channels count from 0; logic and phase sign are applied, and bit order is not. */
    int (*code)(void *user, uint8_t bank, uint16_t channel, uint16_t code);
    /* Lower a select line, shift out the bytes in order, most significant bit first, and raise the line. */
    int (*write)(void *user, uint16_t select, const uint8_t *word, uint8_t bytes);
    /* The whole beam has arrived: latch the staged codes. Register writes have latched themselves. */
    int (*apply)(void *user, uint16_t beam);
} beam_link_handlers;

typedef struct {
    const beam_link_handlers *handlers;
    void *user;
    uint8_t body[BEAM_LINK_MOST_BODY];
    uint16_t length;
    uint8_t is_escaped, is_too_long, is_in_beam, holds_beam;
    uint32_t items;
    uint8_t has_last, last_sequence, last_status;
    uint16_t last_checksum;
    uint8_t last_bank;
} beam_link;

void beam_link_init(beam_link *link, const beam_link_handlers *handlers, void *user);
/* Call this after beam_link_init if `code` handles BEAM_LINK_DELAY_LINES. Otherwise a beam with delays is refused. */
void beam_link_take_delays(beam_link *link);
void beam_link_receive(beam_link *link, uint8_t byte);

#ifdef __cplusplus
}
#endif

#endif /* BEAM_LINK_H */
