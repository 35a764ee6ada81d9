#include "cbor.h"

#include <stdlib.h>
#include <string.h>

enum { UNSIGNED = 0, BYTES = 2, TEXT = 3, ARRAY = 4, MAP = 5, TAG = 6 };
enum { FLOAT64 = 0xfb, BREAK = 0xff };
#define UNTIL_BREAK UINT64_MAX

static const uint8_t *take(Item *item, uint64_t length) {
  if (length > (size_t)(item->end - item->at)) fail("the CBOR is truncated");
  item->at += length;
  return item->at - length;
}

// Moves past an item's head, and returns its argument: a value, a length or a count.
static uint64_t head(Item *item) {
  unsigned info = *take(item, 1) & 31;
  if (info < 24) return info;
  if (info == 31) return UNTIL_BREAK;
  uint64_t argument = 0;
  for (unsigned size = 1u << (info - 24); size; size--) argument = argument << 8 | *take(item, 1);
  return argument;
}

static int major(Item item) { return item.at < item.end ? *item.at >> 5 : -1; }

// The place just after an item.
static Item after(Item item) {
  int type = major(item);
  if (type == ARRAY || type == MAP) {
    Items inner = items(item);
    while (next(&inner, &item)) continue;
    return inner.next;
  }
  uint64_t argument = head(&item);
  if (type == BYTES || type == TEXT) take(&item, argument);
  return type == TAG ? after(item) : item;
}

Items items(Item container) {
  int type = major(container);
  if (type != ARRAY && type != MAP) return (Items){0};
  uint64_t count = head(&container);
  return (Items){container, type == MAP && count != UNTIL_BREAK ? 2 * count : count};
}

bool next(Items *items, Item *item) {
  if (items->left != UNTIL_BREAK) {
    if (!items->left) return false;
    items->left--;
  } else if (major(items->next) >= 0 && *items->next.at == BREAK) {
    take(&items->next, 1);
    items->left = 0;
    return false;
  }
  *item = items->next;
  items->next = after(*item);
  return true;
}

Item field(Item map, const char *key) {
  Items pairs = items(map);
  for (Item name, value; next(&pairs, &name) && next(&pairs, &value);)
    if (is_text(name, key)) return value;
  return (Item){0};
}

Item content(Item string) {
  if (major(string) != BYTES && major(string) != TEXT) return (Item){0};
  uint64_t length = head(&string);
  const uint8_t *start = take(&string, length);
  return (Item){start, start + length};
}

bool is_text(Item item, const char *text) {
  Item found = content(item);
  size_t length = strlen(text);
  return major(item) == TEXT && (size_t)(found.end - found.at) == length &&
         !memcmp(found.at, text, length);
}

uint64_t integer(Item item) {
  if (major(item) != UNSIGNED) fail("expected a whole number");
  return head(&item);
}

double number(Item item) {
  if (major(item) < 0 || *item.at != FLOAT64) fail("expected a float");
  uint64_t bits = head(&item);
  double value;
  memcpy(&value, &bits, sizeof value);
  return value;
}

static void append(Buffer *to, const void *bytes, size_t length) {
  if (to->length + length > to->capacity) {
    to->capacity = 2 * (to->length + length);
    to->bytes = realloc(to->bytes, to->capacity);
    if (!to->bytes) fail("out of memory");
  }
  memcpy(to->bytes + to->length, bytes, length);
  to->length += length;
}

static void put_sized(Buffer *to, uint8_t first, uint64_t argument, unsigned size) {
  append(to, &first, 1);
  while (size--) append(to, &(uint8_t){argument >> 8 * size}, 1);
}

static void put_head(Buffer *to, int type, uint64_t argument) {
  if (argument < 24) {
    put_sized(to, type << 5 | argument, 0, 0);
  } else {
    unsigned power = (argument > UINT8_MAX) + (argument > UINT16_MAX) + (argument > UINT32_MAX);
    put_sized(to, type << 5 | (24 + power), argument, 1u << power);
  }
}

void put_map(Buffer *to, size_t pairs) { put_head(to, MAP, pairs); }
void put_array(Buffer *to, size_t count) { put_head(to, ARRAY, count); }
void put_integer(Buffer *to, uint64_t value) { put_head(to, UNSIGNED, value); }

void put_number(Buffer *to, double value) {
  uint64_t bits;
  memcpy(&bits, &value, sizeof bits);
  put_sized(to, FLOAT64, bits, 8);
}

void put_bytes(Buffer *to, const void *bytes, size_t length) {
  put_head(to, BYTES, length);
  append(to, bytes, length);
}

void put_text(Buffer *to, const char *text) {
  put_head(to, TEXT, strlen(text));
  append(to, text, strlen(text));
}

void put_text_pair(Buffer *to, const char *key, const char *text) {
  put_text(to, key);
  put_text(to, text);
}

void put_copy(Buffer *to, Item item) { append(to, item.at, after(item).at - item.at); }
