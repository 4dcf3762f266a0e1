"""Streams one reply within a budget, with progress and retries."""

from __future__ import annotations

import io
import json
import ssl
import time
import urllib.request
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from http.client import HTTPException, HTTPResponse, IncompleteRead
from typing import Any, TextIO, TypeVar
from urllib.error import HTTPError

from engine.core.budget import STOP, Budget
from engine.core.version import __version__
from engine.inputs.fetching.addresses import BY_HAND, FetchError, base_address
from engine.inputs.tables.limits import MEGABYTE

Parsed = TypeVar("Parsed")
PAUSES = (0.5, 2.0, 5.0)  # seconds before each further try
LONGEST_PAUSE = 60.0
LONGEST_SILENCE = 20.0
REPORT_EVERY = 0.5
PASSING_FAULTS = (408, 429, 500, 502, 503, 504)
LONGEST_JSON = 5 * MEGABYTE  # a full page of Azure's is under 1 MB
LONGEST_LINE = MEGABYTE


class FetchStoppedError(FetchError):
    """The time ran out, or the user cancelled."""


@dataclass(frozen=True)
class Download:
    """The requests for one file. `subject` names it for people: "AWS's EC2 prices for us-east-1"."""

    provider: str
    subject: str
    budget: Budget

    def get(self, path: str, parse: Callable[[TextIO], Parsed]) -> Parsed:
        """Parse the reply at this path under the provider's base address. A broken reply is started again."""
        address, pauses = base_address(self.provider) + path, list(PAUSES)
        while True:
            try:
                return self._get_once(address, parse)
            except (OSError, HTTPException) as error:
                self.check_time()
                if not pauses or not _may_pass(error):
                    raise self._failure(error) from None
                self.budget.report(f"Trying again for {self.subject}")
                self._wait(max(pauses.pop(0), _requested_pause(error)))

    def get_object(self, path: str) -> dict[str, Any]:
        text = self.get(path, lambda reply: reply.read(LONGEST_JSON))
        try:
            document = json.loads(text)
        except (ValueError, RecursionError):
            raise self.unexpected("it is not JSON") from None
        if not isinstance(document, dict):
            raise self.unexpected("it is not a JSON object")
        return document

    def lines(self, reply: TextIO) -> Iterator[str]:
        while line := reply.readline(LONGEST_LINE):
            if len(line) == LONGEST_LINE:
                raise self.unexpected("a line is far too long")
            yield line

    def unexpected(self, why: str) -> FetchError:
        fault = f"The reply for {self.subject} is not in the documented form: {why}."
        return FetchError(fault, f"Check whether a proxy or a sign-in page is in the way, or {BY_HAND}.")

    def check_time(self) -> None:
        if STOP.is_set():
            raise FetchStoppedError(f"Stopped while fetching {self.subject}.", "Fetch again to go on from that file.")
        if self.budget.expired:
            fault = f"The time limit of {self.budget.seconds:g} s ran out while fetching {self.subject}."
            raise FetchStoppedError(fault, "Fetch again to go on from that file, or raise the time limit.")

    def _get_once(self, address: str, parse: Callable[[TextIO], Parsed]) -> Parsed:
        self.check_time()
        self.budget.report(f"Fetching {self.subject}")
        request = urllib.request.Request(address, headers={"User-Agent": f"cloudplan/{__version__}"})
        silence = min(LONGEST_SILENCE, self.budget.remaining + 0.01)
        with urllib.request.build_opener(_NoRedirects).open(request, timeout=silence) as response:
            body = io.BufferedReader(_Body(response, self), MEGABYTE)
            return parse(io.TextIOWrapper(body, "utf-8-sig", errors="replace", newline=""))

    def _wait(self, seconds: float) -> None:
        STOP.wait(min(seconds, LONGEST_PAUSE, self.budget.remaining))

    def _failure(self, error: Exception) -> FetchError:
        if isinstance(error, HTTPError):
            what = "a redirect, which is not followed" if error.code < 400 else f"HTTP error {error.code}"
            return FetchError(f"The request for {self.subject} got {what}.", f"Try again later, or {BY_HAND}.")
        if _is_untrusted(error):
            fault = f"The certificate of {self.provider}'s price service could not be verified."
            return FetchError(fault, f"Set SSL_CERT_FILE to your organisation's certificates, or {BY_HAND}.")
        if isinstance(error, IncompleteRead):
            return FetchError(f"The download of {self.subject} kept breaking off.", f"Try again later, or {BY_HAND}.")
        fault = f"{self.provider}'s price service could not be reached, so this computer may be offline."
        return FetchError(fault, f"Check the connection and any proxy, or {BY_HAND}.")


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """Refuses redirects, since a reply must not choose the next address."""

    def redirect_request(self, *_: object, **__: object) -> None:
        return None


class _Body(io.RawIOBase):
    """A reply's bytes as they arrive, with the budget checked between packets."""

    def __init__(self, response: HTTPResponse, download: Download) -> None:
        self._response, self._download = response, download
        self._size = response.length
        self._received = 0
        self._reported = time.perf_counter()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self._download.check_time()
        packet = self._response.read1(len(buffer))
        if not packet and self._response.length:  # read1 takes a dropped connection for the end
            raise IncompleteRead(b"", self._response.length)
        buffer[: len(packet)] = packet
        self._received += len(packet)
        self._report()
        return len(packet)

    def _report(self) -> None:
        if time.perf_counter() - self._reported < REPORT_EVERY:
            return
        self._reported = time.perf_counter()
        whole = f" of {self._size / MEGABYTE:,.0f}" if self._size else ""
        self._download.budget.report(f"Fetching {self._download.subject}: {self._received / MEGABYTE:,.0f}{whole} MB")


def _is_untrusted(error: Exception) -> bool:
    return isinstance(getattr(error, "reason", None), ssl.SSLCertVerificationError)


def _may_pass(error: Exception) -> bool:
    if isinstance(error, HTTPError):
        return error.code in PASSING_FAULTS
    return not _is_untrusted(error)


def _requested_pause(error: Exception) -> float:
    asked = error.headers.get("Retry-After", "") if isinstance(error, HTTPError) else ""
    return float(asked) if asked.isdecimal() else 0.0
