// A parameter's steps as the host's values, from 0 to 1, and as text. Nothing here asks the host's
// locale, and a number may be typed with a point or a comma.
#include <stdlib.h>

#include "instance.h"

enum { NAME_UNITS = sizeof(Name) / sizeof(uint16_t), REPLACEMENT = 0xFFFD };

int32_t step_of(const Parameter *own, double value) {
    return value >= 1 ? own->last : value > 0 ? (int32_t)(value * own->last + 0.5) : 0;
}

double value_at(const Parameter *own, int32_t step) {
    return step >= own->last ? 1 : step > 0 ? (double)step / own->last : 0;
}

// From UTF-8, up to its end or `size` bytes.
void to_name(const char *text, size_t size, uint16_t *name) {
    const uint8_t *bytes = (const uint8_t *)text;
    size_t at = 0, count = 0;
    while (at < size && bytes[at] && count < NAME_UNITS - 2) {
        uint32_t code = bytes[at++];
        int more = (code >= 0xC0) + (code >= 0xE0) + (code >= 0xF0);
        code = more ? code & (0x3Fu >> more) : code < 0x80 ? code : REPLACEMENT;
        for (; more && at < size && (bytes[at] & 0xC0) == 0x80; more--)
            code = code << 6 | (bytes[at++] & 0x3Fu);
        if (more || code > 0x10FFFF) code = REPLACEMENT;
        if (code > 0xFFFF) name[count++] = (uint16_t)(0xD7C0 + (code >> 10));
        name[count++] = (uint16_t)(code > 0xFFFF ? 0xDC00 + (code & 0x3FF) : code);
    }
    name[count] = 0;
}

// Each label ends in a bar.
static int32_t label_count(const Parameter *own) {
    int32_t count = 0;
    for (const char *at = own->labels; *at; at++) count += *at == '|';
    return count;
}

void describe_step(const Parameter *own, int32_t step, uint16_t *name) {
    int32_t labels = label_count(own);
    if (step < labels) {
        const char *label = own->labels;
        while (step--) label = strchr(label, '|') + 1;
        to_name(label, strcspn(label, "|"), name);
        return;
    }
    char text[40];
    long long hundredths = own->low + (long long)(step - labels) * own->stride;
    int size = snprintf(text, sizeof text, "%s%lld.%02lld", hundredths < 0 ? "-" : "",
                        llabs(hundredths) / 100, llabs(hundredths) % 100);
    to_name(text, (size_t)size - (own->stride % 100 == 0 ? 3 : own->stride % 10 == 0), name);
}

static int lower(uint16_t letter) { return letter >= 'A' && letter <= 'Z' ? letter + 32 : letter; }

static bool read_number(const uint16_t *at, double *number) {
    while (*at == ' ') at++;
    double sign = *at == '-' || *at == u'−' ? -1 : 1, scale = 1;
    bool has_digits = false, has_point = false;
    *number = 0;
    for (at += sign < 0 || *at == '+';; at++) {
        if (*at >= '0' && *at <= '9') {
            *number = 10 * *number + (*at - '0');
            scale *= has_point ? 10 : 1;
            has_digits = true;
        } else if ((*at == '.' || *at == ',') && !has_point) {
            has_point = true;
        } else {
            *number *= sign / scale;
            return has_digits;
        }
    }
}

bool find_step(const Parameter *own, const uint16_t *name, int32_t *step) {
    int32_t labels = label_count(own);
    for (*step = 0; *step < labels; ++*step) {
        Name label;
        describe_step(own, *step, label);
        for (size_t n = 0; lower(label[n]) == lower(name[n]); n++)
            if (!label[n]) return true;
    }
    double number;
    if (labels > own->last || !read_number(name, &number)) return false;
    double place = (100 * number - own->low) / own->stride;
    *step = step_of(own, (labels + (place > 0 ? place : 0)) / own->last);
    return true;
}
