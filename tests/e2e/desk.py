"""What the tests of plugins/desk.c share."""

from serving import serve


def serve_desk(*flags, **options):
    return serve("desk", "--blocking-threads", "2", *flags, **options)


def act(server, how, path="/act", headers=None, **members):
    return server.request("POST", path, json=members, headers={"X-How": how, **(headers or {})})
