"""A signature's CMS envelope, with and without a time stamp.

This works on the encoded bytes. asn1crypto encodes anew any value whose length ends in the byte 0x80, which would
change a stamp that is not strict DER, as when its certificates are not sorted.
"""

from dataclasses import dataclass

from asn1crypto import core, parser

_STAMP = core.ObjectIdentifier("1.2.840.113549.1.9.16.2.14").dump()
_SEAL = core.ObjectIdentifier("2.25.318487471459022640256556636751396006188").dump()
"""The identifier of the seal's attribute (ours). One made from a UUID (ITU-T X.667) needs no registration."""
_SEQUENCE, _SET, _UNSIGNED_ATTRIBUTES = (0, 1, 16), (0, 1, 17), (2, 1, 1)
_DEPTH_OF_SIGNER = 4
"""How deep the signer is nested in the envelope.

The last part of each holds the next: ContentInfo, its content, SignedData, the set of signers, the signer.
"""


@dataclass(frozen=True)
class SealedStamp:
    """An RFC 3161 time-stamp token, with the physician's signature on it."""

    token: bytes
    seal: bytes
    """The physician's signature on the token."""


def envelope_from_slot(slot: bytes) -> bytes:
    """Decode the envelope from the PDF's padded hexadecimal string."""
    padded = bytes.fromhex(slot[1:-1].decode())
    return padded[: parser.peek(padded)]


def as_slot(envelope: bytes, length: int) -> bytes:
    """Encode the envelope as the PDF's hexadecimal string, padded to `length` bytes."""
    return b"<" + envelope.hex().upper().encode().ljust(length - 2, b"0") + b">"


def with_stamp(bare: bytes, stamp: SealedStamp) -> bytes:
    """Return the envelope with the stamp and its seal added as the signer's unsigned attributes."""
    values = ((_STAMP, stamp.token), (_SEAL, core.OctetString(stamp.seal).dump()))
    attributes = sorted(parser.emit(*_SEQUENCE, kind + parser.emit(*_SET, value)) for kind, value in values)
    return _with_signer(bare, [*_signer(bare), parser.emit(*_UNSIGNED_ATTRIBUTES, b"".join(attributes))])


def without_stamp(envelope: bytes) -> tuple[bytes, SealedStamp]:
    """Split an envelope into the bare envelope and its stamp.

    Raises LookupError or ValueError unless the envelope is just what `with_stamp` makes.
    """
    *signed, attributes = _signer(envelope)
    values = {kind: _parts(holder)[0] for kind, holder in map(_parts, _parts(attributes))}
    bare = _with_signer(envelope, signed)
    stamp = SealedStamp(values[_STAMP], parser.parse(values[_SEAL])[4])
    if with_stamp(bare, stamp) != envelope:
        raise ValueError("The envelope holds something else.")
    return bare, stamp


def as_sequence(contents: bytes) -> bytes:
    return bytes(parser.emit(*_SEQUENCE, contents))


def _parts(encoded: bytes) -> list[bytes]:
    """Return the encoded children of a constructed ASN.1 value."""
    rest, parts = parser.parse(encoded)[4], []
    while rest:
        parts.append(rest[: parser.peek(rest)])
        rest = rest[len(parts[-1]) :]
    return parts


def _signer(encoded: bytes, depth: int = _DEPTH_OF_SIGNER) -> list[bytes]:
    """Return the encoded fields of the envelope's signer."""
    return _signer(_parts(encoded)[-1], depth - 1) if depth else _parts(encoded)


def _with_signer(encoded: bytes, fields: list[bytes], depth: int = _DEPTH_OF_SIGNER) -> bytes:
    """Return the envelope with its signer's fields replaced."""
    *before, last = _parts(encoded)
    parts = [*before, _with_signer(last, fields, depth - 1)] if depth else fields
    return bytes(parser.emit(*parser.parse(encoded)[:3], b"".join(parts)))
