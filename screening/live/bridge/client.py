"""The bridge's requests to the server, and the pairing that it keeps between runs."""

import http.client
import json
import os
import urllib.error
import urllib.request
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Self
from urllib.parse import urlsplit

from screening.config.data_folder import data_folder

REQUEST_TIMEOUT_S = 20
_FINAL_STATUSES = (400, 401, 404, 409)


class ServerRefusedError(Exception):
    """Raised when the server refuses a request in a way that a retry will not change."""


@dataclass(frozen=True)
class Server:
    """The server's address, and this bridge's token for it."""

    url: str
    token: str = ""

    @classmethod
    def remembered(cls) -> Self | None:
        """Return the pairing that an earlier run saved, or `None`."""
        try:
            return cls(**json.loads(_pairing_file().read_bytes()))
        except (OSError, ValueError, TypeError):
            return None

    @property
    def is_local(self) -> bool:
        return urlsplit(self.url).hostname in ("127.0.0.1", "localhost", "::1")

    def pair(self, code: str) -> "Server":
        """Exchange a pairing code for a token, save it, and return the paired server."""
        paired = Server(self.url, self.post("/live/bridge/pair/", {"code": code})["token"])
        _pairing_file().parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with os.fdopen(os.open(_pairing_file(), os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "w") as file:
            json.dump(asdict(paired), file)
        return paired

    def post(self, path: str, body: object, ticket: str | None = None) -> Any:
        """POST JSON and return the decoded answer.

        Raises `ServerRefusedError`, or `OSError` where it is worth trying again.
        """
        request = urllib.request.Request(
            self.url + path, json.dumps(body).encode(), {"Content-Type": "application/json"}
        )
        request.add_unredirected_header("Authorization", f"Recording {ticket}" if ticket else f"Bridge {self.token}")
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({} if self.is_local else None))
        try:
            with opener.open(request, timeout=REQUEST_TIMEOUT_S) as response:
                return json.load(response)
        except urllib.error.HTTPError as error:
            with error:
                if error.code not in _FINAL_STATUSES:
                    raise
                raise ServerRefusedError(_error_message(error)) from None
        except (ValueError, http.client.HTTPException) as error:
            raise OSError("the answer is not RitmScreen's") from error


def _error_message(error: urllib.error.HTTPError) -> str:
    try:
        return str(json.load(error)["error"])
    except (OSError, ValueError, KeyError, TypeError):
        return f"The server answered {error.code}. Check its address."


def _pairing_file() -> Path:
    return data_folder() / "bridge.json"
