/* The receiving end of Array Workbench's live link. See beam_link.h. MIT licence. */

#include "beam_link.h"

enum { FLAG = 0x7E, ESCAPE = 0x7D, FLIP = 0x20 };
enum { HELLO = 0x01, BEGIN = 0x02, CODES = 0x03, WRITES = 0x04, APPLY = 0x05, ANSWER = 0x80 };
enum { DONE = 0, NOT_UNDERSTOOD = 1, REFUSED = 2, INCOMPLETE = 3 };

/* CRC-16/CCITT-FALSE. The casts keep it right where an int has 16 bits. */
static uint16_t checksum(const uint8_t *bytes, uint16_t count)
{
    uint16_t sum = 0xFFFFu;
    while (count--) {
        sum = (uint16_t)(sum ^ ((unsigned)*bytes++ << 8));
        for (int bit = 0; bit < 8; bit++)
            sum = (uint16_t)(((unsigned)sum << 1) ^ (sum & 0x8000u ? 0x1021u : 0u));
    }
    return sum;
}

static uint16_t read_16(const uint8_t *bytes)
{
    return (uint16_t)((unsigned)bytes[0] << 8 | bytes[1]);
}

static void answer(beam_link *link, uint8_t sequence, uint8_t status)
{
    uint8_t body[6] = {ANSWER, sequence, status, link->holds_beam, 0, 0};
    uint8_t frame[2 + 2 * sizeof body];
    uint16_t sum = checksum(body, 4);
    size_t length = 0;

    body[4] = (uint8_t)(sum >> 8);
    body[5] = (uint8_t)sum;
    frame[length++] = FLAG;
    for (size_t at = 0; at < sizeof body; at++) {
        if (body[at] == FLAG || body[at] == ESCAPE) {
            frame[length++] = ESCAPE;
            body[at] ^= FLIP;
        }
        frame[length++] = body[at];
    }
    frame[length++] = FLAG;
    link->handlers->send(link->user, frame, length);
}

static uint8_t take_codes(beam_link *link, const uint8_t *payload, uint16_t size)
{
    if (size < 5 || size % 2 == 0 || payload[0] > link->last_bank)
        return NOT_UNDERSTOOD;
    if (!link->is_in_beam)
        return INCOMPLETE;
    for (uint16_t at = 3, channel = read_16(payload + 1); at < size; at = (uint16_t)(at + 2), channel++) {
        if (!link->handlers->code || link->handlers->code(link->user, payload[0], channel, read_16(payload + at)))
            return REFUSED;
        link->items++;
    }
    return DONE;
}

static uint8_t take_writes(beam_link *link, const uint8_t *payload, uint16_t size)
{
    if (size < 4 || payload[2] == 0 || (size - 3) % payload[2] != 0)
        return NOT_UNDERSTOOD;
    if (!link->is_in_beam)
        return INCOMPLETE;
    for (uint16_t at = 3; at < size; at = (uint16_t)(at + payload[2])) {
        if (!link->handlers->write || link->handlers->write(link->user, read_16(payload), payload + at, payload[2]))
            return REFUSED;
        link->items++;
    }
    return DONE;
}

static uint8_t apply(beam_link *link, const uint8_t *payload, uint16_t size)
{
    if (size != 6)
        return NOT_UNDERSTOOD;
    if (!link->is_in_beam || link->items != ((uint32_t)read_16(payload + 2) << 16 | read_16(payload + 4)))
        return INCOMPLETE;
    link->is_in_beam = 0;
    if (link->handlers->apply(link->user, read_16(payload)))
        return REFUSED;
    link->holds_beam = 1;
    return DONE;
}

static uint8_t obey(beam_link *link, uint8_t kind, const uint8_t *payload, uint16_t size)
{
    switch (kind) {
    case HELLO:
        link->is_in_beam = 0;
        return size == 1 && payload[0] == BEAM_LINK_VERSION ? DONE : NOT_UNDERSTOOD;
    case BEGIN:
        if (size != 0)
            return NOT_UNDERSTOOD;
        link->is_in_beam = 1;
        link->items = 0;
        if (link->handlers->begin)
            link->handlers->begin(link->user);
        return DONE;
    case CODES:
        return take_codes(link, payload, size);
    case WRITES:
        return take_writes(link, payload, size);
    case APPLY:
        return apply(link, payload, size);
    default:
        return NOT_UNDERSTOOD;
    }
}

static void take_frame(beam_link *link)
{
    uint8_t kind = link->body[0], sequence = link->body[1];
    uint16_t sum = read_16(link->body + link->length - 2);

    /* A frame that comes again because its answer was lost is answered again, but not obeyed again. */
    if (!link->has_last || sequence != link->last_sequence || sum != link->last_checksum) {
        link->last_status = obey(link, kind, link->body + 2, (uint16_t)(link->length - 4));
        link->last_sequence = sequence;
        link->last_checksum = sum;
        link->has_last = 1;
        if (link->last_status != DONE)
            link->is_in_beam = 0;
    }
    answer(link, sequence, link->last_status);
}

void beam_link_init(beam_link *link, const beam_link_handlers *handlers, void *user)
{
    link->handlers = handlers;
    link->user = user;
    link->length = link->last_checksum = 0;
    link->is_escaped = link->is_too_long = link->is_in_beam = link->holds_beam = 0;
    link->has_last = link->last_sequence = link->last_status = 0;
    link->items = 0;
    link->last_bank = BEAM_LINK_SWITCHES;
}

void beam_link_take_delays(beam_link *link)
{
    link->last_bank = BEAM_LINK_DELAY_LINES;
}

void beam_link_receive(beam_link *link, uint8_t byte)
{
    if (byte == FLAG) {
        /* A body that ends in its own checksum sums to zero. An echo of an answer must not be answered. */
        int is_whole = link->length >= 4 && !link->is_too_long && !link->is_escaped;
        if (is_whole && checksum(link->body, link->length) == 0 && link->body[0] != ANSWER)
            take_frame(link);
        link->length = 0;
        link->is_escaped = link->is_too_long = 0;
    } else if (byte == ESCAPE) {
        link->is_escaped = 1;
    } else if (link->length == BEAM_LINK_MOST_BODY) {
        link->is_too_long = 1;
    } else {
        link->body[link->length++] = (uint8_t)(link->is_escaped ? byte ^ FLIP : byte);
        link->is_escaped = 0;
    }
}
