"""Who may use the service. It checks the Host, the Origin, the token and the size of every request."""

import hmac
import ipaddress
import re
from dataclasses import dataclass

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import RedirectResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from centricomp_fit.errors import InputError
from centricomp_fit.service import limits
from centricomp_fit.service.problems import is_page, problem

TOKEN_VARIABLE = "CENTRICOMP_FIT_TOKEN"
SIGN_IN = "/sign-in"
_OPEN = ("/health", SIGN_IN, "/static/page.js")
_TOKEN = re.compile(r"[!-~]{16,512}")
_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9._-]+))(?::[0-9]{1,5})?")
_HEADERS = [
    (
        b"content-security-policy",
        b"default-src 'none'; script-src 'self'; connect-src 'self'; style-src 'unsafe-inline'; "
        b"img-src 'self' data:; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    ),
    (b"x-content-type-options", b"nosniff"),
    (b"referrer-policy", b"same-origin"),
    (b"cross-origin-resource-policy", b"same-origin"),
    (b"cache-control", b"private, no-cache"),
]


def _address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


def is_loopback(host: str) -> bool:
    """Whether only this computer can mean this host.

    >>> is_loopback("::1"), is_loopback("localhost"), is_loopback("0.0.0.0")
    (True, True, False)
    """
    return address.is_loopback if (address := _address(host)) else host.lower() == "localhost"


@dataclass(frozen=True)
class Access:
    """`hosts` are the address that is listened on and any other names that the service is reached by."""

    token: str | None = None
    hosts: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.token is not None and not _TOKEN.fullmatch(self.token):
            raise InputError("The token must have 16 to 512 ASCII characters and no space. Choose another.")
        if self.token is None and (outside := [host for host in self.hosts if not is_loopback(host)]):
            raise InputError(
                f'Serving as "{outside[0]}" lets other computers in, so it needs a token. '
                f"Set {TOKEN_VARIABLE} to a secret of 16 characters or more."
            )

    def allows_host(self, header: str) -> bool:
        """Another site can point a name of its own at this computer, but it cannot own a bare address."""
        if not (match := _HOST.fullmatch(header.lower())):
            return False
        host = match[1] or match[2]
        return is_loopback(host) or host in map(str.lower, self.hosts) or bool(self.token and _address(host))

    def accepts(self, token: str) -> bool:
        return _same(token, self.token or "")

    def cookie(self, request: Request) -> tuple[str, str]:
        """The name and the value that mark a signed-in browser. Cookies ignore ports, so the name has it."""
        value = hmac.new((self.token or "").encode(), b"signed in", "sha256").hexdigest()
        return f"centricomp-fit-{request.headers['host'].rpartition(':')[2].strip(']')}", value

    def admits(self, request: Request) -> bool:
        if self.token is None or request.scope["path"] in _OPEN:
            return True
        scheme, _, token = request.headers.get("authorization", "").partition(" ")
        name, value = self.cookie(request)
        return (scheme.lower() == "bearer" and self.accepts(token.strip())) or _same(
            request.cookies.get(name, ""), value
        )


def _same(given: str, secret: str) -> bool:
    return hmac.compare_digest(given.encode(errors="replace"), secret.encode())


def _from_another_site(request: Request) -> bool:
    """A plain client sends neither header. A link may be followed: the linking site sees nothing."""
    headers = request.headers
    if "origin" in headers and headers["origin"].lower().partition("://")[2] != headers["host"].lower():
        return True
    follows_link = request.method == "GET" and headers.get("sec-fetch-dest") == "document"
    return headers.get("sec-fetch-site", "none") not in ("same-origin", "none") and not follows_link


class Guard:
    def __init__(self, app: ASGIApp, access: Access) -> None:
        self.app, self.access = app, access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        request, received = Request(scope), 0
        is_upload = request.headers.get("content-type", "").lower().startswith("multipart/")
        limit = limits.UPLOAD_BYTES if is_upload and scope["path"] not in _OPEN else limits.BODY_BYTES

        async def counted() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > limit:
                raise HTTPException(413, _too_large(limit))
            return message

        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message.get("headers", ()), *_HEADERS]
            await send(message)

        await (self._refusal(request, limit) or self.app)(scope, counted, with_headers)

    def _refusal(self, request: Request, limit: int) -> ASGIApp | None:
        if not self.access.allows_host(request.headers.get("host", "")):
            return problem(
                request, 403, "This Host is not the service's. Use its address, or add it with --allow-host."
            )
        if _from_another_site(request):
            return problem(request, 403, "Other sites may not use this service. Open its own page.")
        if not self.access.admits(request):
            if is_page(request):
                return RedirectResponse(SIGN_IN, 303)
            message = 'This service needs its token. Send the header "Authorization: Bearer TOKEN".'
            return problem(request, 401, message, headers={"WWW-Authenticate": "Bearer"})
        length = request.headers.get("content-length", "")
        if length.isdecimal() and int(length) > limit:
            return problem(request, 413, _too_large(limit))
        return None


def _too_large(limit: int) -> str:
    return (
        f"The request is over the limit of {limit / limits.MEGABYTE:g} MB. Split it, or use the command line."
    )
