// The parsers. Each stops when its output is full or before the first line or record that it
// cannot take; Python then skips that line or says what is wrong with it.
#ifndef HC_PARSERS_H
#define HC_PARSERS_H

#include "trace_readers/events.h"

// cffi {
// Whole lines: the last byte is a newline. `offset` and `line` advance past each line taken.
typedef struct {
    const uint8_t *bytes;
    size_t size, offset;
    uint64_t line;
} hc_text;

// What a column of a table holds, and how its numbers are written.
enum {
    HC_COLUMN_OTHER,
    HC_COLUMN_PC,
    HC_COLUMN_ADDRESS,
    HC_COLUMN_KIND,
    HC_COLUMN_CPU,
    HC_COLUMN_HINT
};
enum { HC_DECIMAL, HC_HEX, HC_PREFIXED_HEX };
enum { HC_MAX_COLUMNS = 1024, HC_MAX_WORDS = 64, HC_WORD_SIZE = 16 };

// A way to write a kind or a hint, in lower case and padded with zeros.
typedef struct {
    uint8_t letters[HC_WORD_SIZE];
    uint8_t role, value;
} hc_word;

typedef struct {
    uint8_t delimiter; // a space stands for any run of spaces and tabs
    uint32_t columns, word_count;
    uint8_t roles[HC_MAX_COLUMNS], notations[HC_MAX_COLUMNS];
    hc_word words[HC_MAX_WORDS];
} hc_table;

void hc_parse_table(hc_text *text, hc_columns *out, const hc_table *table);
void hc_parse_lackey(hc_text *text, hc_events *out);

// Returns how many records it took. Of the instructions in a row that share a line, only the
// first gets a fetch: the filter would drop the others.
size_t hc_parse_champsim(const uint8_t *records, size_t count, bool cloudsuite, uint32_t line_shift,
                         hc_events *out);
// cffi }

#endif
