"""Where a server is."""

import ipaddress
import re
from dataclasses import dataclass
from typing import Self
from urllib.parse import quote, unquote, urlsplit

from matroid_client.errors import InvalidInput

SLASH_RULE = "a name on matroid-server cannot hold a '/'"


@dataclass(frozen=True)
class Address:
    """A base URL, in ASCII. `prefix` is the path under which the routes lie."""

    scheme: str
    host: str
    port: int
    origin: str
    prefix: str

    @classmethod
    def parse(cls, url: str) -> Self:
        # No message quotes a URL that may hold a secret.
        if re.match(r"([^/]*//)?[^/]*@", url):
            raise InvalidInput("a URL may not hold a user or password; set MATROID_API_KEY instead")
        if "?" in url or "#" in url:
            raise InvalidInput("a URL may not hold a query string or a fragment")
        try:
            parts = urlsplit(url.strip())
            host, port = (parts.hostname or "").encode("idna").decode(), parts.port
            prefix = quote(parts.path.rstrip("/"), safe="/%:@!$&'()*+,;=")
        except ValueError as error:
            raise InvalidInput(f"{url!r} is not a valid URL: {error}") from None
        if parts.scheme not in ("http", "https") or not re.fullmatch(r"[\w.:%-]+", host):
            raise InvalidInput(f"{url!r} is not a URL such as http://localhost:8000")
        authority = (f"[{host}]" if ":" in host else host) + ("" if port is None else f":{port}")
        if port is None:
            port = 443 if parts.scheme == "https" else 80
        return cls(parts.scheme, host, port, f"{parts.scheme}://{authority}", prefix)

    @property
    def is_loopback(self) -> bool:
        """Whether the host is this machine. A proxy would take that for itself, and see the key."""
        host = self.host.removesuffix(".")
        try:
            ip = ipaddress.ip_address(host)
        except ValueError:
            return host == "localhost" or host.endswith(".localhost")
        ip = getattr(ip, "ipv4_mapped", None) or ip
        # A server that listens on 0.0.0.0 prints that address, and connecting to it stays here.
        return ip.is_loopback or ip.is_unspecified

    def __str__(self) -> str:
        return self.origin + self.prefix


def is_url(text: str) -> bool:
    return re.match(r"\s*[A-Za-z][A-Za-z0-9+.-]+://", text) is not None


def split_matroid_url(url: str) -> tuple[str, str]:
    """The server's URL and the matroid's name."""
    address = str(Address.parse(url))
    if found := re.fullmatch(r"(.+://.+)/matroids/([^/]+)", address):
        return found[1], unquote(found[2])
    if found := re.fullmatch(r".+://.+/matroids/(.+)", address):
        raise InvalidInput(
            f"{address} names no matroid: {unquote(found[1])!r} is not a name, as {SLASH_RULE}. "
            "For another server that allows one, write it as %2F"
        )
    raise InvalidInput(f"{address} names no matroid: its URL ends in /matroids/NAME")


def matroid_path(name: str) -> str:
    if name in ("", ".", ".."):
        raise InvalidInput(f"{name!r} is not a matroid's name")
    return "/matroids/" + quote(name, safe=":", errors="replace")


def has_slashed_name(path: str) -> bool:
    """Whether `path` starts with the `matroid_path` of a name that holds a slash."""
    return re.match(r"/matroids/[^/?]*%2F", path) is not None
