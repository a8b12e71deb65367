"""Listening on a port."""

import socket
from collections.abc import Callable, Sequence
from contextlib import suppress

import uvicorn

from centricomp_fit.errors import InputError
from centricomp_fit.service.app import create_app
from centricomp_fit.service.guards import Access, is_loopback
from centricomp_fit.service.warming import warm_up
from centricomp_fit.workspace import Workspace

GRACE_SECONDS = 5  # for the requests under way when the service is stopped


def serve(
    workspace: Workspace,
    *,
    host: str,
    port: int,
    token: str | None,
    allowed_hosts: Sequence[str],
    started: Callable[[str], None],
) -> None:
    """Run until interrupted. `started` gets the page's address once requests are accepted."""
    own_name = [] if is_loopback(host) else [socket.gethostname()]
    app = create_app(workspace, Access(token, (host, *own_name, *allowed_hosts)))
    config = uvicorn.Config(
        app, log_level="warning", server_header=False, ws="none", timeout_graceful_shutdown=GRACE_SECONDS
    )
    with _listening(host, port) as listener, suppress(KeyboardInterrupt):
        warm_up(app, workspace)
        name = "localhost" if host in ("0.0.0.0", "::") else f"[{host}]" if ":" in host else host
        started(f"http://{name}:{listener.getsockname()[1]}/")
        uvicorn.Server(config).run([listener])


def _listening(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family, backlog=2048)
    except (OSError, UnicodeError, TypeError) as error:
        reason = str(getattr(error, "strerror", None) or error).partition(" (")[0]
        raise InputError(
            f"Cannot listen on {host}, port {port}: {reason}. Change --port or --host."
        ) from error
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or each answer waits 40 ms for an ACK
    return listener
