"""A mock RFC 3161 server on loopback."""

import threading
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from functools import cache
from http.server import BaseHTTPRequestHandler, HTTPServer

from asn1crypto import keys, tsp
from asn1crypto import x509 as asn1_x509
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.hazmat.primitives.serialization import Encoding
from pyhanko.sign.timestamps import DummyTimeStamper

from screening.conclusions.certificates import Identity, new_authority


def rsa_identity(name, issuer, *extensions):
    key, now = rsa.generate_private_key(65537, 2048), datetime.now(UTC)
    builder = x509.CertificateBuilder(
        issuer_name=issuer.chain[0].subject,
        subject_name=x509.Name.from_rfc4514_string(f"CN={name}"),
        public_key=key.public_key(),
        serial_number=x509.random_serial_number(),
        not_valid_before=now - timedelta(days=1),
        not_valid_after=now + timedelta(days=1),
    )
    for extension in (x509.KeyUsage(True, True, *[False] * 7), *extensions):
        builder = builder.add_extension(extension, critical=True)
    return Identity(key, (builder.sign(issuer.key, hashes.SHA256()), *issuer.chain))


@cache
def mock_identity():
    usage = x509.ExtendedKeyUsage([x509.ExtendedKeyUsageOID.TIME_STAMPING])
    return rsa_identity("Mock time", new_authority("Mock time"), usage)


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        request = tsp.TimeStampReq.load(self.rfile.read(int(self.headers["Content-Length"])))
        self.server.requests += 1
        if self.server.fault == "another hash":
            request["message_imprint"]["hashed_message"] = bytes(32)
        own, root = (asn1_x509.Certificate.load(one.public_bytes(Encoding.DER)) for one in mock_identity().chain)
        stamper = DummyTimeStamper(own, keys.PrivateKeyInfo.load(mock_identity().key_der), [root])
        answer = stamper.request_tsa_response(request).dump()
        if self.server.unsorted:
            # Real servers list the chain in its own order, which DER would not.
            first, second = sorted([own.dump(), root.dump()])
            assert first + second in answer
            answer = answer.replace(first + second, second + first)
        self.send_response(500 if self.server.fault == "error" else 200)
        self.send_header("Content-Type", "application/timestamp-reply")
        self.end_headers()
        self.wfile.write(
            {"error": b"", "nonsense": b"<html>", "forged": answer[:-4] + bytes(4)}.get(self.server.fault, answer)
        )

    def log_message(self, *arguments):
        pass


@contextmanager
def time_stamp_server():
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.url, server.requests, server.fault, server.unsorted = (
            f"http://127.0.0.1:{server.server_port}/",
            0,
            "",
            False,
        )
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
