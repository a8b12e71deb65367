"""The `serve` command."""

from typing import Annotated

import typer

from centricomp_fit.cli.common import Json, group, print_json, say, workspace

app = group()


@app.command()
def serve(
    context: typer.Context,
    port: Annotated[int, typer.Option(min=0, max=65535, metavar="P", help="0 takes any free port.")] = 8000,
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Where to listen. Beyond loopback it needs a token.")
    ] = "127.0.0.1",
    token: Annotated[
        str | None,
        typer.Option(
            envvar="CENTRICOMP_FIT_TOKEN",
            metavar="SECRET",
            help="What every user must give. Better set CENTRICOMP_FIT_TOKEN, which other users cannot see.",
        ),
    ] = None,
    allow_host: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Another name that the service is reached by. May be repeated."),
    ] = None,
    json: Json = False,
) -> None:
    """Serve the web page and the HTTP API for this workspace."""
    from centricomp_fit.service import server

    def started(url: str) -> None:
        print_json({"url": url}) if json else say(f"Open {url} in a browser. Stop with Ctrl-C.")

    server.serve(
        workspace(context), host=host, port=port, token=token, allowed_hosts=allow_host or (), started=started
    )
