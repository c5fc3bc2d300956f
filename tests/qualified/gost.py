"""Made-up GOST authorities and people, whose keys and signatures come from the `openssl` program."""

import os
import subprocess
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from asn1crypto import pem
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from tests.promises.tabs import Tab

CONFIGURATION = "openssl_conf = a\n[a]\nengines = b\n[b]\ngost = c\n[c]\ndefault_algorithms = ALL\n"
KEYS = {
    256: ("gost2012_256", "-pkeyopt", "paramset:XA"),
    512: ("gost2012_512", "-pkeyopt", "paramset:A"),
    2001: ("gost2001", "-pkeyopt", "paramset:A"),
}
AUTHORITY = ("basicConstraints=critical,CA:true", "keyUsage=critical,keyCertSign,cRLSign")
PERSON = ("keyUsage=critical,digitalSignature,nonRepudiation", "extendedKeyUsage=clientAuth")
HOSPITAL = 'ГБУЗ "Городская клиническая больница № 52 Департамента здравоохранения"'
PHYSICIAN = "Ёлкина Анна Петровна"
SNILS = "11223344595"


def openssl(*arguments, engine=True, **files):
    """Run it in a folder with these files. Return its output, and the file `key` if it wrote one."""
    with TemporaryDirectory() as name:
        for file, content in (files | {"config": CONFIGURATION.encode() if engine else b""}).items():
            Path(name, file).write_bytes(content)
        environment = {"PATH": os.environ["PATH"], "OPENSSL_CONF": "config"}
        done = subprocess.run(["openssl", *arguments], cwd=name, env=environment, capture_output=True, timeout=60)
        assert done.returncode == 0, done.stderr.decode()
        key = Path(name, "key")
        return done.stdout, key.read_bytes() if key.exists() else b""


@cache
def has_engine():
    try:
        return bool(openssl("engine", "gost"))
    except (AssertionError, OSError):
        return False


needs_engine = pytest.mark.skipif(
    not has_engine() and not os.environ.get("RITMSCREEN_REQUIRE_GOST_ENGINE"),
    reason="OpenSSL has no GOST engine. Install libengine-gost-openssl.",
)


@dataclass(frozen=True)
class Holder:
    certificate: bytes
    key: bytes

    @property
    def der(self):
        return pem.unarmor(self.certificate)[2]

    def sign(self, content, *options, form="DER", chain=(), beside=None):
        files = {"content": bytes(content), "certificate": self.certificate, "key": self.key}
        if chain:
            files["chain"] = b"".join(holder.certificate for holder in chain)
            options += ("-certfile", "chain")
        if beside:
            files |= {"second": beside.certificate, "second_key": beside.key}
            options += ("-signer", "second", "-inkey", "second_key")
        command = ("cms", "-sign", "-binary", "-in", "content", "-signer", "certificate", "-inkey", "key")
        return openssl(*command, "-outform", form, *options, **files)[0]

    def key_file(self, password, *options):
        command = ("pkcs12", "-export", "-in", "certificate", "-inkey", "key", "-passout", f"pass:{password}")
        return openssl(*command, *options, certificate=self.certificate, key=self.key)[0]


def issue(subject, issuer=None, key=256, days=400, extensions=PERSON):
    arguments = ["req", "-x509", "-newkey", *KEYS.get(key, key), "-nodes", "-keyout", "key", "-days", str(days)]
    arguments += ["-utf8", "-subj", subject, *(word for one in extensions for word in ("-addext", one))]
    files = {"issuer": issuer.certificate, "issuer_key": issuer.key} if issuer else {}
    return Holder(*openssl(*arguments, *(["-CA", "issuer", "-CAkey", "issuer_key"] if issuer else []), **files))


def dated(holder, start, end, issuer=None):
    """The holder with a certificate for this period, given as in 99991231235959Z. With no issuer it signs itself."""
    issuer = issuer or holder
    settings = "[ca]\ndefault_ca=own\n[own]\ndatabase=index\nserial=serial\npolicy=any\ncopy_extensions=copy\n[any]\n"
    files = {"certificate": holder.certificate, "key": holder.key, "issuer": issuer.certificate, "own": issuer.key}
    request = openssl("x509", "-x509toreq", "-copy_extensions", "copy", "-in", "certificate", "-key", "key", **files)[0]
    files |= {"request": request, "settings": (CONFIGURATION + settings).encode(), "index": b"", "serial": b"01"}
    command = (
        "ca -batch -notext -preserveDN -md default -config settings -outdir . -in request -cert issuer -keyfile own"
    )
    return Holder(openssl(*command.split(), "-startdate", start, "-enddate", end, **files)[0], holder.key)


@cache
def root(name="Учебный головной УЦ"):
    return issue(f"/C=RU/INN=007700000000/CN={name}", days=4000, extensions=AUTHORITY)


@cache
def intermediate():
    return issue("/C=RU/CN=Учебный УЦ", root(), days=3000, extensions=AUTHORITY)


@cache
def person(name=PHYSICIAN, snils=SNILS, issuer=None, **options):
    """The holder of a certificate laid out as an employee's qualified one is, with the employer as its common name."""
    surname, given_names = name.split(maxsplit=1)
    subject = f"/CN={HOSPITAL[:64]}/SN={surname}/GN={given_names}/SNILS={snils}/title=Врач/C=RU"
    return issue(subject, issuer or intermediate(), **options)


def send(client, url, files):
    """Upload files by name, and return the page that answers."""
    uploads = [SimpleUploadedFile(name, content) for name, content in files.items()]
    return Tab(client, response=client.post(url, {"files": uploads}, follow=True))


def trust(clinic, *holders):
    files = {f"{number}.cer": holder.der for number, holder in enumerate(holders or (root(), intermediate()))}
    return send(clinic.administrator, reverse("qualified-roots"), files)


def rename(staff, name=PHYSICIAN):
    staff.full_name = name
    staff.save()
