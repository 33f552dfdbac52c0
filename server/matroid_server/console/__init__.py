"""The console: one page that shows a key what the API shows it. It needs no build step."""

from functools import cache
from pathlib import Path

PAGE = "index.html"
MEDIA_TYPES = {
    PAGE: "text/html",
    "console.css": "text/css",
    "console.js": "text/javascript",
    "page.js": "text/javascript",
    "spending.js": "text/javascript",
    "asking.js": "text/javascript",
    "icon.svg": "image/svg+xml",
}

HEADERS = {
    # Only these files run, only this server is reached, and no text can be turned into markup.
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
        "require-trusted-types-for 'script'; trusted-types 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-cache",
}


@cache
def content(name: str) -> bytes:
    return Path(__file__).with_name(name).read_bytes()
