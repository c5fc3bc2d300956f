#!/usr/bin/env python3
"""A hospital system's side of the API. It needs only Python, and knows the server only by its OpenAPI description.

    export RITMSCREEN_TOKEN=...    # a physician's, since it fetches PDFs
    python hospital_client.py http://127.0.0.1:8000 order 2027/0415 Иванов Иван 1980-05-17 M --number A-17
    python hospital_client.py http://127.0.0.1:8000 follow conclusions

`follow` keeps a folder that holds the PDF of every valid conclusion, and of no other. Either command may be stopped at
any moment and run again.
"""

import argparse
import hashlib
import json
import os
import sys
import time
from http import HTTPStatus
from pathlib import Path
from typing import Any
from urllib.error import HTTPError
from urllib.parse import quote, urlencode
from urllib.request import Request, urlopen

TIMEOUT_S = 120
POLL_EVERY_S = 2


class RefusedError(Exception):
    def __init__(self, status: int, detail: str) -> None:
        super().__init__(f"{status}: {detail}")
        self.status = status


class Api:
    """Calls operations by their `operationId`. The description gives the method, the path and the parameters."""

    def __init__(self, server: str, token: str) -> None:
        self.server, self.token = server.rstrip("/"), token
        description = self._send(Request(f"{self.server}/api/v1/openapi.json"))
        self.operations = {
            operation["operationId"]: (method.upper(), path, operation)
            for path, methods in description["paths"].items()
            for method, operation in methods.items()
        }

    def call(self, operation_id: str, body: object = None, **parameters: str) -> Any:
        """Return the answer: parsed if it is JSON, or else as bytes. Raise `RefusedError`."""
        method, path, operation = self.operations[operation_id]
        places = {parameter["name"]: parameter["in"] for parameter in operation["parameters"]}
        path = path.format(**{name: quote(value) for name, value in parameters.items() if places[name] == "path"})
        query = urlencode({name: value for name, value in parameters.items() if places[name] == "query"})
        data = None if body is None else json.dumps(body).encode()
        request = Request(f"{self.server}{path}?{query}", data, {"Content-Type": "application/json"}, method=method)
        request.add_unredirected_header("Authorization", f"Bearer {self.token}")
        return self._send(request)

    def _send(self, request: Request) -> Any:
        try:
            with urlopen(request, timeout=TIMEOUT_S) as answer:
                is_json = answer.headers.get_content_type() == "application/json"
                return json.load(answer) if is_json else answer.read()
        except HTTPError as error:
            with error:
                is_json = error.headers.get_content_type() == "application/json"
                raise RefusedError(error.code, json.load(error)["detail"] if is_json else error.reason) from None


def order(api: Api, asked: argparse.Namespace) -> None:
    """Register the person, or find them by the hospital's number, and order an examination."""
    person = {name: getattr(asked, name) for name in ("last_name", "first_name", "birth_date", "sex")}
    card = api.call("upsert_patient", person | {"identifier": {"system": "hospital", "value": asked.identifier}})
    if card["kept"]:
        print("The clinic keeps its own", ", ".join(card["kept"]), file=sys.stderr)
    placed = api.call("place_order", {"number": asked.number, "reason": asked.reason}, id=card["id"])
    print(f"order {placed['number']} is {placed['status']} for patient {card['id']}")


def follow(api: Api, asked: argparse.Namespace) -> None:
    """Apply the feed's changes to the folder: until it is stopped, or with `--once` until none is left."""
    asked.folder.mkdir(parents=True, exist_ok=True)
    while True:
        try:
            if read_page(api, asked.folder):
                continue
        except (OSError, RefusedError) as error:
            is_for_good = isinstance(error, RefusedError) and error.status < HTTPStatus.INTERNAL_SERVER_ERROR
            if asked.once or is_for_good:
                raise
            print(f"Will try again after {error}", file=sys.stderr)
        if asked.once:
            return
        time.sleep(POLL_EVERY_S)


def read_page(api: Api, folder: Path) -> bool:
    """Apply one page of changes, then store its cursor. Return whether more wait."""
    cursor = folder / "cursor"
    try:
        page = api.call("list_changes", **{"cursor": cursor.read_text()} if cursor.exists() else {})
    except RefusedError as error:
        if error.status != HTTPStatus.GONE:
            raise
        # The clinic was restored from a backup. What it has lost is not told again, and stays under the new name.
        for pdf in folder.glob("*.pdf"):
            pdf.replace(pdf.with_suffix(".before-restore"))
        cursor.unlink()
        return True
    for change in page["items"]:
        apply(api, change, folder / f"{change['conclusion_id']}.pdf")
        print(change["event"], change["conclusion_id"], *(one["number"] for one in change["orders"]), flush=True)
    write_whole(cursor, page["cursor"].encode())
    return bool(page["has_more"])


def apply(api: Api, change: dict[str, Any], file: Path) -> None:
    """Fetch the PDF of a conclusion that has become valid, and delete that of any other."""
    if change["state"] != "valid" or not change["sha256"]:
        file.unlink(missing_ok=True)
    else:
        try:
            pdf = api.call("download_conclusion", id=change["conclusion_id"])
        except RefusedError as error:
            if error.status == HTTPStatus.NOT_FOUND:
                return  # It has just been erased, as a later change will say.
            raise
        if hashlib.sha256(pdf).hexdigest() != change["sha256"]:
            raise OSError(f"a damaged download of {file.name}")
        write_whole(file, pdf)
    file.with_suffix(".before-restore").unlink(missing_ok=True)


def write_whole(file: Path, content: bytes) -> None:
    partial = file.with_suffix(".partial")
    partial.write_bytes(content)
    partial.replace(file)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("server")
    commands = parser.add_subparsers(required=True)
    ordering = commands.add_parser("order", help=order.__doc__)
    for name in ("identifier", "last_name", "first_name", "birth_date", "sex"):
        ordering.add_argument(name)
    ordering.add_argument("--number", required=True, help="the order's own number")
    ordering.add_argument("--reason", default="")
    ordering.set_defaults(run=order)
    following = commands.add_parser("follow", help=follow.__doc__)
    following.add_argument("folder", type=Path)
    following.add_argument("--once", action="store_true")
    following.set_defaults(run=follow)
    asked = parser.parse_args()
    if not (token := os.environ.get("RITMSCREEN_TOKEN")):
        parser.error("set RITMSCREEN_TOKEN to an API token")
    try:
        asked.run(Api(asked.server, token), asked)
    except (OSError, RefusedError) as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
