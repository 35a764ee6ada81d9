// As much of CBOR (RFC 8949) as the plugin needs.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// Ends the call, and tells the user why.
_Noreturn void fail(const char *why);

// A place in an encoded document. An absent item has a null `at`, and reads as empty.
typedef struct {
  const uint8_t *at, *end;
} Item;

// Steps through an array, or through a map's keys and values in turn.
typedef struct {
  Item next;
  uint64_t left;
} Items;

Items items(Item container);
bool next(Items *items, Item *item);
Item field(Item map, const char *key);
// The bytes of a text or byte string. If they are CBOR, the result is their first item.
Item content(Item string);
bool is_text(Item item, const char *text);
uint64_t integer(Item item);
double number(Item item);

typedef struct {
  uint8_t *bytes;
  size_t length, capacity;
} Buffer;

void put_map(Buffer *to, size_t pairs);
void put_array(Buffer *to, size_t count);
void put_integer(Buffer *to, uint64_t value);
void put_number(Buffer *to, double value);
void put_bytes(Buffer *to, const void *bytes, size_t length);
void put_text(Buffer *to, const char *text);
void put_text_pair(Buffer *to, const char *key, const char *text);
void put_copy(Buffer *to, Item item);
