// The boundary between the host and a plugin. Nothing here is particular to this plugin.
#pragma once

#include "cbor.h"

#define HOST(name) __attribute__((import_module("perspect:plugin/host@1.0.0"), import_name(name)))

HOST("log") void host_log(uint32_t level, const char *text, size_t length);
HOST("begin-unit") void host_begin_unit(uint32_t index);

// The plugin defines this: it writes one reply to one request.
void answer(Item request, Buffer *reply);
