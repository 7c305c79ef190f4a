/* Only an outline's numbers matter, so every encoding is brought down to ASCII. */
#include "io/outline_text.h"

#include <stdint.h>

typedef struct {
    const unsigned char *at, *end;
    int width; /* of a code unit, in bytes */
    bool big_endian;
} decoder;

/* Digits and line ends have zero high bytes, which show the width even with no byte-order mark. */
static decoder detect(const unsigned char *bytes, size_t size)
{
    size_t zeros[4] = {0};
    for (size_t k = 0; k < size; k++)
        zeros[k % 4] += bytes[k] == 0;
    const size_t most = size / 8;
    decoder d = {bytes, bytes + size, 1, zeros[0] > most};
    if (zeros[1] > most && zeros[2] > most && (zeros[0] > most) != (zeros[3] > most))
        d.width = 4;
    else if ((zeros[0] > most) != (zeros[1] > most))
        d.width = 2;
    return d;
}

/* A byte that is not UTF-8 stands for itself, but for the dash of the Windows code pages. */
static uint32_t next_of_utf8(decoder *d)
{
    const unsigned char lead = *d->at++;
    const int more = lead >= 0xF0 ? 3 : lead >= 0xE0 ? 2 : lead >= 0xC2 ? 1 : 0;
    uint32_t code = lead & (0x3FU >> more);
    for (int k = 0; k < more; k++) {
        if (d->at + k == d->end || (d->at[k] & 0xC0) != 0x80)
            return lead;
        code = code << 6 | (d->at[k] & 0x3F);
    }
    d->at += more;
    return more ? code : lead == 0x96 ? '-' : lead == 0x85 ? '?' : lead;
}

static uint32_t next_code(decoder *d)
{
    if (d->width == 1)
        return next_of_utf8(d);
    uint32_t code = 0;
    for (int k = 0; k < d->width; k++)
        code = code << 8 | d->at[d->big_endian ? k : d->width - 1 - k];
    d->at += d->width;
    return code;
}

/* Zero for what takes no room, and '?' for a letter or sign beyond ASCII. */
static char to_ascii(uint32_t code)
{
    static const struct {
        uint32_t first, last;
        char ascii;
    } classes[] = {{'\t', '\t', '\t'},     {'\n', '\r', '\n'},    {0x1A, 0x1A, 0},
                   {0x85, 0x85, '\n'},     {0xA0, 0xA0, ' '},     {0x2000, 0x200A, ' '},
                   {0x200B, 0x200F, 0},    {0x2010, 0x2013, '-'}, {0x201C, 0x201E, '"'},
                   {0x2028, 0x2029, '\n'}, {0x202F, 0x202F, ' '}, {0x2212, 0x2212, '-'},
                   {0x3000, 0x3000, ' '},  {0xFEFF, 0xFEFF, 0}};
    if (code >= ' ' && code <= '~')
        return (char)code;
    if (code >= 0xFF01 && code <= 0xFF5E) /* the full-width forms */
        return (char)(code - 0xFEE0);
    for (size_t k = 0; k < sizeof classes / sizeof *classes; k++)
        if (code >= classes[k].first && code <= classes[k].last)
            return classes[k].ascii;
    return '?';
}

hejiim_status hj_text_decode(const unsigned char *bytes, size_t size, hj_text *text)
{
    char *out = hj_allocate(size + 1, 1);
    if (!out)
        return HEJIIM_ERROR_MEMORY;
    *text = (hj_text){.start = out, .next = out, .header.x_column = -1};
    decoder d = detect(bytes, size);
    int line = 1;
    for (uint32_t before = 0; d.end - d.at >= d.width;) {
        const uint32_t code = next_code(&d);
        if (code == 0)
            return HJ_BAD_LINE(line, "%s", "this is not text; save the points as text or CSV");
        const char ascii = to_ascii(code);
        if (ascii && !(code == '\n' && before == '\r')) {
            *out++ = ascii;
            line += ascii == '\n';
        }
        before = code;
    }
    if (d.at != d.end)
        return HJ_BAD_LINE(line, "%s", "the file is cut off within a character");
    return HEJIIM_OK;
}
