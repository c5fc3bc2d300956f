"""X.509 certificates of an organization's authority and of its physicians."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Self, TypeAlias

import asn1crypto.x509
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.x509.oid import NameOID

PrivateKey: TypeAlias = ec.EllipticCurvePrivateKey | rsa.RSAPrivateKey

AUTHORITY_LIFE = timedelta(days=30 * 365)
PHYSICIAN_LIFE = timedelta(days=3 * 365)
CLOCK_SLACK = timedelta(hours=1)
SIGNING_KEY_USAGES = {"digital_signature", "non_repudiation"}
NAME_BYTES = 64
"""The longest common name. `cryptography` counts the standard's 64 characters as bytes, which is 32 Russian letters."""
WHOLE_NAME = x509.ObjectIdentifier("2.5.4.41")
"""X.520's attribute `name`, which holds a name that the common name had to shorten."""


class UnusableKeyError(Exception):
    """Raised when a key cannot be issued, imported, unlocked or signed with. The message is for the physician."""


@dataclass(frozen=True)
class Identity:
    """A private key with its certificate first in the chain."""

    key: PrivateKey
    chain: tuple[x509.Certificate, ...]

    @classmethod
    def load(cls, key_der: bytes, chain_pem: str) -> Self:
        key = serialization.load_der_private_key(key_der, None)
        assert isinstance(key, PrivateKey)
        return cls(key, tuple(x509.load_pem_x509_certificates(chain_pem.encode())))

    @property
    def key_der(self) -> bytes:
        return self.key.private_bytes(
            serialization.Encoding.DER, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
        )

    @property
    def chain_pem(self) -> str:
        return "".join(certificate.public_bytes(serialization.Encoding.PEM).decode() for certificate in self.chain)


def new_authority(organization: str) -> Identity:
    return _issue(_name("RitmScreen authority", organization), AUTHORITY_LIFE, issuer=None)


def new_physician(full_name: str, organization: str, authority: Identity) -> Identity:
    return _issue(_name(full_name, organization), PHYSICIAN_LIFE, issuer=authority)


def revocation_list(authority: Identity, revoked: Iterable[tuple[x509.Certificate, datetime]]) -> str:
    """Return the authority's CRL in PEM form.

    It is made anew at each revocation, so it lasts as long as the authority.
    """
    own, now = authority.chain[0], datetime.now(UTC)
    builder = (
        x509.CertificateRevocationListBuilder()
        .issuer_name(own.subject)
        .last_update(now)
        .next_update(own.not_valid_after_utc)
        .add_extension(x509.AuthorityKeyIdentifier.from_issuer_public_key(authority.key.public_key()), critical=False)
        .add_extension(x509.CRLNumber(int(now.timestamp() * 1e6)), critical=False)
    )
    for certificate, at in revoked:
        if certificate.issuer == own.subject:
            entry = x509.RevokedCertificateBuilder().serial_number(certificate.serial_number).revocation_date(at)
            builder = builder.add_revoked_certificate(entry.build())
    return builder.sign(authority.key, hashes.SHA256()).public_bytes(serialization.Encoding.PEM).decode()


def may_sign(certificate: asn1crypto.x509.Certificate) -> bool:
    """Return whether a certificate's key may sign documents. With no KeyUsage it is not restricted (RFC 5280)."""
    usage = certificate.key_usage_value
    return usage is None or bool(usage.native & SIGNING_KEY_USAGES)


def _name(common_name: str, organization: str) -> x509.Name:
    """Return a subject that holds both names whole. Hospitals' names often differ only near their end."""
    short = _shortened(common_name)
    parts = {NameOID.ORGANIZATION_NAME: organization, NameOID.COMMON_NAME: short}
    if short != common_name:
        parts[WHOLE_NAME] = common_name
    return x509.Name(x509.NameAttribute(oid, text) for oid, text in parts.items())


def _shortened(name: str) -> str:
    """Fit a name into `NAME_BYTES`, by turning its last words into initials, or else by cutting it."""
    words, short = name.split(), name
    for position in range(len(words) - 1, 0, -1):
        if len(short.encode()) > NAME_BYTES:
            words[position] = f"{words[position][0]}."
            short = " ".join(words)
    if len(short.encode()) <= NAME_BYTES:
        return short
    return short.encode()[: NAME_BYTES - len("…".encode())].decode(errors="ignore") + "…"


def _issue(subject: x509.Name, life: timedelta, issuer: Identity | None) -> Identity:
    """Generate a key and its certificate. With no issuer, it is a self-signed authority."""
    key = ec.generate_private_key(ec.SECP256R1())
    signing_key = issuer.key if issuer else key
    is_authority = issuer is None
    usage = x509.KeyUsage(
        digital_signature=not is_authority,
        content_commitment=not is_authority,
        key_cert_sign=is_authority,
        crl_sign=is_authority,
        key_encipherment=False,
        data_encipherment=False,
        key_agreement=False,
        encipher_only=False,
        decipher_only=False,
    )
    now = datetime.now(UTC)
    certificate = (
        x509.CertificateBuilder()
        .subject_name(subject)
        .issuer_name(issuer.chain[0].subject if issuer else subject)
        .public_key(key.public_key())
        .serial_number(x509.random_serial_number())
        .not_valid_before(now - CLOCK_SLACK)
        .not_valid_after(now + life)
        .add_extension(x509.BasicConstraints(ca=is_authority, path_length=0 if is_authority else None), critical=True)
        .add_extension(usage, critical=True)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), critical=False)
        .add_extension(x509.AuthorityKeyIdentifier.from_issuer_public_key(signing_key.public_key()), critical=False)
        .sign(signing_key, hashes.SHA256())
    )
    return Identity(key, (certificate, *(issuer.chain if issuer else ())))
