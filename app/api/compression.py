"""gzip, for answers and for the bodies of requests."""

import zlib

from starlette.datastructures import Headers, MutableHeaders
from starlette.middleware.gzip import GZipResponder, IdentityResponder
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app import limits
from app.api.headers import qualities
from app.errors import Code, Refusal, quoted

_LEAST_BYTES = 4_096  # less goes in a few packets anyway
_LEVEL = 1  # on figures, 6 takes six times as long, to save 7% more
_GZIP_FRAMING = 16 + zlib.MAX_WBITS
_SLICE_BYTES = 2**16
_MOST_MEMBERS = 10_000  # empty ones cost time, yet never reach the limit on size


class Compressor:
    """Starlette's GZipMiddleware, but for its taking `gzip;q=0` as a wish for gzip."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return

        async def with_weak_tag(message: Message) -> None:
            """A file's strong tag would let a client resume packed bytes with plain ones."""
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                if "etag" in headers and "content-encoding" in headers:
                    headers["etag"] = "W/" + headers["etag"].removeprefix("W/")
            await send(message)

        if _wants_gzip(Headers(scope=scope)):
            await GZipResponder(self.app, _LEAST_BYTES, _LEVEL)(scope, receive, with_weak_tag)
        else:
            await IdentityResponder(self.app, _LEAST_BYTES)(scope, receive, send)


def _wants_gzip(headers: Headers) -> bool:
    wanted = qualities(headers, "accept-encoding")
    others = wanted.get("*", 0)
    return 0 < wanted.get("gzip", wanted.get("x-gzip", others)) >= wanted.get("identity", others)


def is_packed(headers: Headers) -> bool:
    """Whether a request's body is gzipped. Any other coding is refused."""
    declared = ",".join(headers.getlist("content-encoding"))
    codings = [each for each in declared.lower().replace(",", " ").split() if each != "identity"]
    if codings not in ([], ["gzip"], ["x-gzip"]):
        raise Refusal(
            Code.UNSUPPORTED_ENCODING,
            f"The Content-Encoding {quoted(declared)} cannot be unpacked here. Send the body "
            "gzipped once, with `Content-Encoding: gzip`, or as it is, without that header.",
        )
    return bool(codings)


def unpacked(body: bytes) -> bytes:
    """All its members, joined. It never unpacks more than one byte past the size limit."""
    most = limits.settings().max_body_bytes
    member, members, parts, size = zlib.decompressobj(_GZIP_FRAMING), 1, [], 0
    # In slices, since the end of each member copies all the input that follows it.
    for start in range(0, len(body), _SLICE_BYTES):
        rest = body[start : start + _SLICE_BYTES]
        while rest:
            if member.eof:
                member, members = zlib.decompressobj(_GZIP_FRAMING), members + 1
            if members > _MOST_MEMBERS:
                raise _bad_gzip(f"joins over {_MOST_MEMBERS:,} gzip members. Pack it as one.")
            try:
                parts.append(member.decompress(rest, most - size + 1))
            except zlib.error:
                raise _bad_gzip(
                    "is damaged, or is not gzip. Pack it again, or leave the header out. With "
                    "curl, send it by --data-binary."
                ) from None
            size += len(parts[-1])
            limits.enforce("body_bytes", size, "That is its size once unpacked. Send less.")
            rest = member.unused_data
    if not member.eof:
        raise _bad_gzip("is cut short. Send all of it; with curl, by --data-binary.")
    return b"".join(parts)


def _bad_gzip(fault: str) -> Refusal:
    return Refusal(Code.BAD_REQUEST, f"Content-Encoding says gzip, but the body {fault}")
