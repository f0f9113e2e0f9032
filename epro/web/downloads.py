"""Replies that a browser saves as a file."""

from collections.abc import Iterable

from django.http import HttpResponse, StreamingHttpResponse
from django.utils.http import content_disposition_header

CSV = "text/csv; charset=utf-8"
PDF = "application/pdf"


def attachment(content: bytes | str, name: str, content_type: str) -> HttpResponse:
    return HttpResponse(content, content_type, headers=_headers(name))


def streamed_attachment(
    content: Iterable[bytes] | Iterable[str], name: str, content_type: str, *, size: int | None = None
) -> StreamingHttpResponse:
    # Compressing would drop the length, by which a browser knows that a download broke off.
    known = {} if size is None else {"Content-Length": str(size), "Content-Encoding": "identity"}
    return StreamingHttpResponse(content, content_type, headers=_headers(name) | known)


def _headers(name: str) -> dict[str, str]:
    return {"Content-Disposition": content_disposition_header(as_attachment=True, filename=name) or "attachment"}
