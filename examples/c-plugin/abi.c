// The three exports of the core-module ABI.
#include "abi.h"

#include <stdlib.h>
#include <string.h>

#define EXPORT(name) __attribute__((export_name(name)))
#define CALL "perspect:plugin/guest@1.0.0#call"

typedef struct {
  uint8_t *bytes;
  size_t length;
} List;

_Noreturn void fail(const char *why) {
  host_log(0, why, strlen(why));
  __builtin_trap();
}

// The host asks for bytes only, so malloc's alignment is enough.
EXPORT("cabi_realloc") void *allocate(void *old, size_t old_size, size_t align, size_t size) {
  (void)old_size, (void)align;
  void *memory = realloc(old, size ? size : 1);
  if (!memory) fail("out of memory");
  return memory;
}

EXPORT(CALL) List *call(uint8_t *request, size_t length) {
  static List result;
  Buffer reply = {0};
  answer((Item){request, request + length}, &reply);
  free(request);
  result = (List){reply.bytes, reply.length};
  return &result;
}

// Runs when the host has copied the reply.
EXPORT("cabi_post_" CALL) void after_call(List *result) { free(result->bytes); }
