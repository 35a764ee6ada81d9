"""A plugin of a few hundred bytes that gives fixed replies."""

import struct


def cbor(value: object) -> bytes:
    def head(major: int, argument: int) -> bytes:
        return bytes([major << 5 | argument]) if argument < 24 else struct.pack(">BH", major << 5 | 25, argument)

    match value:
        case int():
            return head(0, value)
        case float():
            return struct.pack(">Bd", 0xFB, value)
        case bytes():
            return head(2, len(value)) + value
        case str():
            return head(3, len(value.encode())) + value.encode()
        case list():
            return head(4, len(value)) + b"".join(map(cbor, value))
        case dict():
            return head(5, len(value)) + b"".join(cbor(key) + cbor(item) for key, item in value.items())
    raise TypeError(value)


def module(manifest: bytes, reply: bytes) -> bytes:
    """Answers a request as long as `describe` with the manifest, and any other with the reply."""

    def number(n: int) -> bytes:
        return bytes([n & 127 | 128, n >> 7 & 127 | 128, n >> 14 & 127 | 128, n >> 21])

    def sized(content: bytes) -> bytes:
        return number(len(content)) + content

    def section(kind: int, *items: bytes) -> bytes:
        return bytes([kind]) + sized(number(len(items)) + b"".join(items))

    data = struct.pack("<4I", 16, len(manifest), 16 + len(manifest), len(reply)) + manifest + reply
    exports = [(b"memory", b"\2\0"), (b"cabi_realloc", b"\0\0"), (b"perspect:plugin/guest@1.0.0#call", b"\0\1")]
    # The request goes after the data. The call returns 8 * (its length != 9).
    allocate, call = b"\0\x41" + number(len(data)) + b"\x0b", b"\0\x20\1\x41\x09\x47\x41\3\x74\x0b"
    return b"".join(
        [
            b"\0asm\1\0\0\0",
            section(1, b"\x60\4\x7f\x7f\x7f\x7f\1\x7f", b"\x60\2\x7f\x7f\1\x7f"),
            section(3, b"\0", b"\1"),
            section(5, b"\0" + number(len(data) // 65536 + 2)),
            section(7, *(sized(name) + item for name, item in exports)),
            section(10, sized(allocate), sized(call)),
            section(11, b"\0\x41\0\x0b" + sized(data)),
        ]
    )
