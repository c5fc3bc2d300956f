"""Reading signature and certificate files, in the forms in which signing tools save them. It verifies nothing."""

import base64
import hashlib
import re
from dataclasses import dataclass
from datetime import datetime
from typing import Self

from asn1crypto import cms, core, parser, x509

from analysis.readers.decoding import decode, is_text
from screening.conclusions.certificates import may_sign
from screening.formatting import within_calendar
from screening.qualified import engine, refusals
from screening.qualified.refusals import RefusedError

GOST_KEYS = {"1.2.643.7.1.1.1.1", "1.2.643.7.1.1.1.2"}
"""GOST R 34.10-2012 keys of 256 and of 512 bits."""
SNILS = "1.2.643.100.3"
LONGEST_NAME = 300
# Not `cms.ContentType`: its first use freezes its table of names, which `asn1crypto.tsp` has yet to extend at start-up.
_SIGNED_DATA = core.ObjectIdentifier("1.2.840.113549.1.7.2").dump()
_ARMOUR = re.compile(r"-----(?:BEGIN|END) [A-Z0-9 #]{1,40}-----")
_PARSING_ERRORS = (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError)


@dataclass(frozen=True)
class Certificate:
    """What is needed of an X.509 certificate. `cryptography` warns of the long names that Russian ones have."""

    der: bytes
    name: str
    """The person's surname and given names, or else the common name, which may be an organization's."""
    common_name: str
    snils: str
    issuer: str
    subject_id: bytes
    issuer_id: bytes
    serial_number: int
    key_id: bytes | None
    valid_from: datetime
    valid_until: datetime
    is_gost: bool
    is_authority: bool
    may_sign: bool

    @classmethod
    def load(cls, der: bytes) -> Self:
        parsed = x509.Certificate.load(der)
        subject, body = _attributes(parsed.subject), parsed["tbs_certificate"]
        # asn1crypto raises an error on a key whose algorithm it does not know, so the key is read as plain ASN.1.
        key = core.Sequence.load(_encoded(body["subject_public_key_info"]))
        surname, given_names, common_name = (subject.get(oid, "") for oid in ("2.5.4.4", "2.5.4.42", "2.5.4.3"))
        person = f"{surname} {given_names}"[:LONGEST_NAME] if surname and given_names else _title(subject)
        return cls(
            der=der,
            # The patronymic may stand only in the common name.
            name=common_name if common_name.startswith(f"{person} ") else person,
            common_name=common_name,
            snils=re.sub(r"\D", "", subject.get(SNILS, "")),
            issuer=_title(_attributes(parsed.issuer)),
            subject_id=parsed.subject.chosen.contents,
            issuer_id=parsed.issuer.chosen.contents,
            serial_number=parsed.serial_number,
            key_id=parsed.key_identifier,
            valid_from=within_calendar(parsed.not_valid_before),
            valid_until=within_calendar(parsed.not_valid_after),
            is_gost=key[0][0].dotted in GOST_KEYS,
            is_authority=bool(parsed.ca),
            may_sign=may_sign(parsed),
        )

    @property
    def title(self) -> str:
        """An authority's name. Its certificate may also name the person who heads it."""
        return self.common_name or self.name

    @property
    def is_root(self) -> bool:
        return self.subject_id == self.issuer_id

    @property
    def thumbprint(self) -> str:
        """The SHA-1 hash by which Windows and the authorities' own sites name a certificate."""
        return hashlib.sha1(self.der, usedforsecurity=False).hexdigest().upper()


@dataclass(frozen=True)
class DetachedSignature:
    """A CMS signature under GOST that holds its signers' certificates, and not its content."""

    der: bytes
    """The signature as its tool encoded it, without any Base64 around it."""
    certificates: tuple[Certificate, ...]
    digest_algorithm: str
    digest: bytes | None
    """The hash of the signed file. A signature with no signed attributes does not state it."""
    stated_time: datetime | None
    """The time of signing by the signer's own clock."""


def read_signature(content: bytes) -> DetachedSignature:
    """Read a signature in DER, BER, PEM or bare Base64. Raises `RefusedError`."""
    found = [block for block in _blocks(content) if _is_signed_data(block)]
    if len(found) != 1:
        raise RefusedError(refusals.NOT_A_SIGNATURE)
    try:
        return _parse_signature(found[0][: parser.peek(found[0])])
    except _PARSING_ERRORS as error:
        raise RefusedError(refusals.DAMAGED) from error


def read_certificates(content: bytes) -> list[Certificate]:
    """Read one certificate, a PEM file of several, or a PKCS#7 bundle. Raises `RefusedError`."""
    found: list[Certificate] = []
    try:
        for block in _blocks(content):
            if _is_signed_data(block):
                found += _certificates_in(cms.ContentInfo.load(block)["content"])
            else:
                found.append(Certificate.load(block[: parser.peek(block)]))
    except _PARSING_ERRORS as error:
        raise RefusedError(refusals.NOT_A_CERTIFICATE) from error
    if not found:
        raise RefusedError(refusals.NOT_A_CERTIFICATE)
    return found


def _blocks(content: bytes) -> list[bytes]:
    """Return the ASN.1 values that a file holds: itself if it is binary, or else each of its Base64 blocks."""
    if not is_text(content):
        return [content]
    parts = _ARMOUR.split(decode(content))
    blocks = []
    for text in parts[1::2] or parts:
        # A file that was cut short still gives its start, by which it is known as a damaged signature.
        letters = "".join(text.split()).rstrip("=")
        if re.fullmatch(r"[A-Za-z0-9+/]+", letters):
            blocks.append(base64.b64decode(letters[: -1 if len(letters) % 4 == 1 else None] + "=="))
    return blocks


def _is_signed_data(block: bytes) -> bool:
    return _SIGNED_DATA in block[: len(_SIGNED_DATA) + 6]


def _parse_signature(der: bytes) -> DetachedSignature:
    signed = cms.ContentInfo.load(der)["content"]
    signers = list(signed["signer_infos"])
    if not signers or signed["encap_content_info"]["content_type"].native != "data":
        raise RefusedError(refusals.NOT_A_SIGNATURE)
    if any(signer["digest_algorithm"]["algorithm"].dotted not in engine.DIGESTS for signer in signers):
        raise RefusedError(refusals.NOT_GOST)
    if signed["encap_content_info"]["content"].native:
        raise RefusedError(refusals.ATTACHED)
    certificates = _certificates_in(signed)
    if not all(any(_identifies(signer["sid"], one) for one in certificates) for signer in signers):
        raise RefusedError(refusals.NO_CERTIFICATE)
    stated = {attribute["type"].native: attribute for attribute in signers[0]["signed_attrs"] or ()}
    digest, time = (
        stated[name]["values"][0].native if name in stated else None for name in ("message_digest", "signing_time")
    )
    time = within_calendar(time) if isinstance(time, datetime) and time.tzinfo else None
    return DetachedSignature(der, certificates, signers[0]["digest_algorithm"]["algorithm"].dotted, digest, time)


def _certificates_in(signed: cms.SignedData) -> tuple[Certificate, ...]:
    choices = signed["certificates"] or ()
    return tuple(Certificate.load(_encoded(choice.chosen)) for choice in choices if choice.name == "certificate")


def _identifies(signer: cms.SignerIdentifier, certificate: Certificate) -> bool:
    if signer.name == "subject_key_identifier":
        return bool(signer.native == certificate.key_id)
    return bool(signer.chosen["serial_number"].native == certificate.serial_number)


def _encoded(sequence: core.Sequence) -> bytes:
    """Return a sequence's own bytes. `dump()` encodes one anew if its length ends in 0x80, which may change it."""
    return bytes(parser.emit(0, 1, core.Sequence.tag, sequence.contents))


def _attributes(name: x509.Name) -> dict[str, str]:
    """Return a name's parts by object identifier, each as one line of printable text."""
    parts = ((part["type"].dotted, str(part["value"].native)) for group in name.chosen for part in group)
    printable = ((oid, "".join(letter if letter.isprintable() else " " for letter in text)) for oid, text in parts)
    return {oid: " ".join(text.split())[:LONGEST_NAME] for oid, text in printable}


def _title(attributes: dict[str, str]) -> str:
    return attributes.get("2.5.4.3") or attributes.get("2.5.4.10") or "—"
