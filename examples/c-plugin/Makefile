# Needs clang, lld and wasi-libc. SYSROOT is where wasi-libc is: /usr on Debian.
CLANG ?= clang
SYSROOT ?= /usr

# -nostdlib leaves out the start-up code, which imports WASI. malloc and string.h import nothing.
c-hangers.wasm: hanger.c abi.c cbor.c abi.h cbor.h
	$(CLANG) --target=wasm32-wasi --sysroot=$(SYSROOT) -std=c11 -Os -Wall -Wextra -Werror \
	  -nostdlib -Wl,--no-entry,--stack-first,--strip-all -o $@ $(filter %.c,$^) -lc

.PHONY: clean
clean:
	rm -f c-hangers.wasm
