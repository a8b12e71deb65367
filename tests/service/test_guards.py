"""Every request here stays in this process: other sites and hosts are only words in its headers."""

import socket

import pytest

from centricomp_fit.service import limits

TOKEN = "a-token-for-the-tests"
EXCLUDE = {"url": "/api/v1/datasets/first/exclude", "json": {"reason": "leak"}}


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:9000"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Host": "other.example:8000", "Origin": "http://other.example:8000"},
        {"Host": "127.0.0.1.other.example"},
    ],
)
def test_another_site_can_neither_post_nor_read(client, workspace, headers):
    assert client.post(**EXCLUDE, headers=headers).status_code == 403
    assert workspace.datasets()["datasets"][0]["excluded"] is None
    for address in ("/", "/api/v1/datasets"):
        answer = client.get(address, headers=headers)
        assert answer.status_code == 403
        assert "rig" not in answer.text.rpartition("<main>")[2]


@pytest.mark.parametrize(
    "headers", [{}, {"Origin": "http://127.0.0.1:8000"}, {"Host": "localhost:8000"}, {"Host": "[::1]:8000"}]
)
def test_plain_clients_and_the_page_itself_are_let_in(client, headers):
    assert client.post(**EXCLUDE, headers=headers).status_code == 200


def test_a_link_from_another_site_opens_the_page_but_no_frame_can_hold_it(client):
    answer = client.get("/", headers={"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"})
    assert answer.status_code == 200
    assert "frame-ancestors 'none'" in answer.headers["content-security-policy"]


def test_no_page_loads_from_another_host(client):
    assert [client.get(address).status_code for address in ("/docs", "/redoc")] == [404, 404]
    assert "default-src 'none'" in client.get("/").headers["content-security-policy"]


def test_a_token_guards_everything_but_health(connect):
    with connect(token=TOKEN) as client:
        assert client.get("/health").json() == {"status": "ok"}
        assert client.get("/openapi.json").status_code == 401
        assert client.post(**EXCLUDE, headers={"Authorization": "Bearer wrong"}).status_code == 401
        assert client.post(**EXCLUDE, headers={"Authorization": f"Bearer {TOKEN}"}).status_code == 200


def test_a_browser_signs_in_once_and_its_cookie_serves_no_other_site(connect):
    with connect(token=TOKEN) as client:
        assert client.get("/families/rig").url.path == "/sign-in"
        assert client.post("/sign-in", data={"token": "wrong"}).status_code == 401
        assert client.post("/sign-in", data={"token": TOKEN}).url.path == "/"
        assert TOKEN not in str(client.cookies)
        assert client.post(**EXCLUDE, headers={"Origin": "http://other.example"}).status_code == 403
        assert client.post(**EXCLUDE).status_code == 200


def test_with_a_token_only_addresses_and_allowed_names_are_hosts(connect):
    with connect(token=TOKEN, hosts=("Rig.example",)) as client:
        hosts = ("rig.example:8000", "192.0.2.7:8000", "other.example:8000")
        assert [client.get("/health", headers={"Host": host}).status_code for host in hosts] == [
            200,
            200,
            403,
        ]


@pytest.mark.parametrize(
    ("flags", "remedy"),
    [
        (["--host", "0.0.0.0"], "needs a token"),
        (["--host", ""], "needs a token"),
        (["--allow-host", "rig.example"], "needs a token"),
        (["--token", "short"], "16 to 512"),
    ],
)
def test_serving_beyond_loopback_needs_a_token(cli, monkeypatch, flags, remedy):
    monkeypatch.delenv("CENTRICOMP_FIT_TOKEN", raising=False)
    monkeypatch.setattr(socket, "create_server", lambda *_, **__: pytest.fail("it would have listened"))
    outcome = cli("serve", *flags)
    assert outcome.status == 2
    assert remedy in outcome.err


def test_a_port_in_use_is_bad_input(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        outcome = cli("serve", "--port", taken.getsockname()[1])
    assert outcome.status == 2
    assert "--port" in outcome.err


def test_a_large_body_is_refused_whether_or_not_it_states_its_length(client, monkeypatch):
    monkeypatch.setattr(limits, "UPLOAD_BYTES", 2000)
    monkeypatch.setattr(limits, "BODY_BYTES", 1000)
    assert (
        client.post("/api/v1/datasets/preview", files={"file": ("a.csv", "1,2\n" * 300)}).status_code == 200
    )
    assert (
        client.post("/api/v1/datasets/preview", files={"file": ("a.csv", "1,2\n" * 600)}).status_code == 413
    )
    chunks = (b" " * 600 for _ in range(2))
    answer = client.post("/api/v1/predict", content=chunks, headers={"Content-Type": "application/json"})
    assert answer.status_code == 413
