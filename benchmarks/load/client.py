"""The REST API as another program would call it, over one kept connection."""

import json
from collections.abc import Mapping
from datetime import date
from http.client import HTTPConnection
from typing import Any
from uuid import uuid4

PATIENCE_S = 120


class ApiError(Exception):
    def __init__(self, status: int, body: bytes) -> None:
        super().__init__(f"{status}: {body[:300].decode(errors='replace')}")
        self.status = status


class Api:
    def __init__(self, port: int, token: str) -> None:
        self.connection, self.token = HTTPConnection("127.0.0.1", port, timeout=PATIENCE_S), token

    def close(self) -> None:
        self.connection.close()

    def register(self, last_name: str, born: date = date(1980, 1, 1)) -> str:
        person = {"last_name": last_name, "first_name": "Simulated", "birth_date": str(born), "sex": "F"}
        headers = {"Content-Type": "application/json"}
        return str(self.call("POST", "patients", json.dumps(person).encode(), headers)["id"])

    def upload(self, patient: str, content: bytes, key: str | None = None) -> str:
        boundary = uuid4().hex
        part = f'--{boundary}\r\nContent-Disposition: form-data; name="file"; filename="simulated.txt"\r\n\r\n'
        body = part.encode() + content + f"\r\n--{boundary}--\r\n".encode()
        headers = {"Content-Type": f"multipart/form-data; boundary={boundary}", "Idempotency-Key": key or uuid4().hex}
        return str(self.call("POST", f"patients/{patient}/examinations", body, headers)["id"])

    def count(self, status: str) -> int:
        return int(self.call("GET", f"examinations?status={status}")["count"])

    def call(self, method: str, path: str, body: bytes | None = None, headers: Mapping[str, str] = {}) -> Any:
        try:
            authorized = {"Authorization": f"Bearer {self.token}", "Accept-Language": "en", **headers}
            self.connection.request(method, f"/api/v1/{path}", body, authorized)
            response = self.connection.getresponse()
            answer = response.read()
        except OSError:
            self.close()
            raise
        if response.status >= 300:
            raise ApiError(response.status, answer)
        return json.loads(answer)
