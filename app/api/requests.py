"""Reading a request's body, and the parameters that lists share."""

from typing import Annotated, Any

from fastapi import Depends, Query, Request
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel
from starlette.requests import ClientDisconnect

from app import limits
from app.api import compression
from app.errors import Code, Refusal


async def read_body(request: Request) -> bytes:
    """Stops at the size limit, whether or not the length was declared, and unpacks gzip."""
    packed = compression.is_packed(request.headers)
    cure = "Send less at a time, or a summary."
    declared = request.headers.get("content-length", "")
    limits.enforce("body_bytes", int(declared) if declared.isdecimal() else 0, cure)
    chunks, size = [], 0
    try:
        async for chunk in request.stream():
            size += len(chunk)
            limits.enforce("body_bytes", size, cure)
            chunks.append(chunk)
    except ClientDisconnect:
        raise Refusal(Code.BAD_REQUEST, "The body was cut off. Send it again.") from None
    body = b"".join(chunks)
    return await run_in_threadpool(compression.unpacked, body) if packed else body


def json_body(model: type[BaseModel], example: dict[str, Any]) -> dict[str, Any]:
    """The OpenAPI entry of a body that its route parses for itself."""
    media = {"schema": {"$ref": f"#/components/schemas/{model.__name__}"}, "example": example}
    return {"requestBody": {"required": True, "content": {"application/json": media}}}


Body = Annotated[bytes, Depends(read_body)]
Cursor = Annotated[str | None, Query(description="The `next_cursor` of the page before.")]
Limit = Annotated[int, Query(ge=1, le=1_000, description="The most items on a page.")]
PAGE_SIZE = 50
