"""Every recipe of smithyd-cookbook(7) compiles, and does what the page says."""

import base64
import hmac
import json
import os
import re
import resource
import shlex
import shutil
import signal
import socket
import subprocess
import tempfile
import time
import unittest
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from harness import (BUILD, CC, PATIENCE, PLUGIN_CFLAGS, ROOT, SANITIZED, SMITHYD, Connection,
                     Server, environment, run)
from tutorial_test import displays

PAGE = (ROOT / "man/smithyd-cookbook.7").read_text()
DISPLAYS = {name: text for _, (name,), text in displays(PAGE)}
FILES = [name for verb, (name,), _ in displays(PAGE) if verb == "file"]
KEY = "a key for the tests, and for nothing else"

# The database that the page leaves to its reader. It numbers what it returns, fails once for the
# sku "flaky", and holds the sku "slow" until the test closes the FIFO "gate".
STORE = r"""
#include "common.h"
#include <fcntl.h>
#include <unistd.h>

static smithyd_str next(smithyd_call *call, smithyd_str sku)
{
    static _Atomic int count, failures;
    char byte;

    if (smithyd_str_is(sku, "flaky") && !failures++)
        return smithyd_str_from(NULL);
    if (smithyd_str_is(sku, "slow")) {
        int gate = open("gate", O_RDONLY);

        smithyd_log(call, SMITHYD_LOG_INFO, "at the gate");
        while (read(gate, &byte, 1) > 0)
            continue;
        close(gate);
    }
    return smithyd_format(call, "%d", ++count);
}

const shop_item *load_item(smithyd_call *call, smithyd_str sku)
{
    shop_item *item = smithyd_alloc(call, sizeof(*item));

    *item = (shop_item){.sku = sku, .name = next(call, sku)};
    return item->name.data ? item : NULL;
}

const shop_order *save_order(smithyd_call *call, smithyd_str sku)
{
    shop_order *order = smithyd_alloc(call, sizeof(*order));

    *order = (shop_order){.id = next(call, sku), .sku = sku};
    return order->id.data ? order : NULL;
}
"""

# The plugins' clock stands still: it reads the time at which the file "clock" was modified.
CLOCK = r"""
#include <sys/stat.h>
#include <time.h>

int __wrap_clock_gettime(clockid_t clock, struct timespec *reading)
{
    struct stat file = {0};
    int result = stat("clock", &file);

    (void)clock;
    *reading = file.st_mtim;
    return result;
}
"""


def script(name):
    return re.sub(r"(?m)^\$ ", "", DISPLAYS[name])


def variables():
    """As if this build of smithyd were installed."""
    return environment({"PATH": f"{SMITHYD.parent}:{os.environ['PATH']}",
                        "PKG_CONFIG_PATH": ":".join([str(BUILD / "lib/pkgconfig"),
                                                     os.environ.get("PKG_CONFIG_PATH", "")])})


def shell(text, folder, *cc_flags):
    """Runs commands until one fails. Their cc is this build's compiler, with warnings as errors."""
    compiler = shlex.join(map(str, [*CC, "-Wall", "-Wextra", "-Werror", *PLUGIN_CFLAGS, *cc_flags]))
    return subprocess.run(["bash", "-ec", f'cc() {{ command {compiler} "$@"; }}\n{text}'],
                          cwd=folder, env=variables(), text=True, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, timeout=6 * PATIENCE)


def setUpModule():
    global FOLDER
    scratch = tempfile.TemporaryDirectory()
    unittest.addModuleCleanup(scratch.cleanup)
    FOLDER = Path(scratch.name)
    for name, text in {**{name: DISPLAYS[name] for name in FILES},
                       "store.c": STORE, "clock.c": CLOCK}.items():
        (FOLDER / name).write_text(text)
    result = shell(script("build"), FOLDER, "-Wl,--wrap=clock_gettime", "clock.c")
    assert (result.returncode, result.stdout) == (0, ""), result.stdout


def base64url(data):
    return base64.urlsafe_b64encode(data).rstrip(b"=").decode()


def sign(text, key=KEY, digest="sha256"):
    return f"{text}.{base64url(hmac.digest(key.encode(), text.encode(), digest))}"


def jwt(header=None, key=KEY, digest="sha256", **changes):
    """A valid token, but for the changes. A claim of None is left out."""
    claims = {"sub": "ada", "aud": "shop", "exp": int(time.time()) + 3600, **changes}
    parts = [header or {"alg": "HS256", "typ": "JWT"},
             {name: value for name, value in claims.items() if value is not None}]
    return sign(".".join(base64url(json.dumps(part).encode()) for part in parts), key, digest)


def order(token="t", sku="tea", bearer=None):
    """The arguments of a request for PlaceOrder."""
    return {"method": "POST", "target": "/orders", "json": {"token": token, "sku": sku},
            "headers": {"Authorization": f"Bearer {bearer or jwt()}"}}


class RecipeTest(unittest.TestCase):
    def enter(self, context):
        value = context.__enter__()
        self.addCleanup(context.__exit__, None, None, None)
        return value

    def serve(self, recipes, *flags, **options):
        self.folder = Path(self.enter(tempfile.TemporaryDirectory()))
        (self.folder / "clock").touch()
        self.set_clock(0)
        plugins = [f"--plugin={FOLDER / name}.so" for name in ["jwt", *recipes.split()]]
        self.server = self.enter(Server(
            "--model", FOLDER / "shop.smithy", *plugins, "--check-memory", *flags, cwd=self.folder,
            env={"SMITHYD_PLUGIN_JWT_KEY": KEY}, **options))

    def set_clock(self, seconds):
        os.utime(self.folder / "clock", (1000000 + seconds,) * 2)

    def closed_gate(self):
        os.mkfifo(self.folder / "gate")
        return open(self.folder / "gate", "r+b", buffering=0)

    def assert_does_not_start(self, recipe, message, *flags):
        result = run("check", "--model", FOLDER / "shop.smithy",
                     "--plugin", FOLDER / f"{recipe}.so", *flags)
        self.assertNotEqual(result.returncode, 0)
        self.assertIn(message, result.stderr)


class PageTest(unittest.TestCase):
    def test_no_display_goes_untested(self):
        self.assertEqual(len(DISPLAYS), PAGE.count("\n.Bd "))
        self.assertNotRegex(PAGE, r"(?m)^\.D[l1] ")
        source = Path(__file__).read_text()
        served = " ".join(re.findall(r'self\.serve\("([a-z ]+)"', source)).split()
        used = {"shop.smithy", "common.h", "jwt.c", "test.c", *(f"{name}.c" for name in served),
                *re.findall(r'(?:script\(|DISPLAYS\[)"([a-z-]+)"', source)}
        self.assertEqual(set(DISPLAYS), used)

    def test_the_displays_fit_a_terminal(self):
        self.assertEqual([line for text in DISPLAYS.values() for line in text.splitlines()
                          if len(line) > 72], [])


class CacheTest(RecipeTest):
    def setUp(self):
        self.serve("cache")

    def load_number(self, sku):
        return int(self.server.request("GET", f"/items/{sku}").json()["name"])

    def test_an_item_is_loaded_again_only_after_its_lifetime(self):
        self.assertEqual([self.load_number(sku) for sku in ("tea", "ale", "tea")], [1, 2, 1])
        self.set_clock(59)
        self.assertEqual(self.load_number("tea"), 1)
        self.set_clock(60)
        self.assertEqual([self.load_number("tea"), self.load_number("tea")], [3, 3])

    def test_a_failure_is_not_cached(self):
        self.assertEqual(self.server.request("GET", "/items/flaky").status, 500)
        self.assertEqual(self.load_number("flaky"), 1)

    def test_a_slow_load_holds_up_no_other(self):
        with self.server.connect() as slow:
            with self.closed_gate():
                slow.send_request("GET", "/items/slow")
                self.server.wait_for_log("at the gate")
                self.assertEqual(self.load_number("tea"), 1)
            self.assertEqual(slow.response().status, 200)

    def test_threads_with_more_keys_than_slots_get_their_own_items(self):
        def fetch(skus):
            with self.server.connect() as connection:
                return [connection.request("GET", f"/items/{sku}").json()["sku"] for sku in skus]

        work = [[sku for n in range(start, 1100, 4) for sku in (str(n), "tea")]
                for start in range(4)]
        with ThreadPoolExecutor(4) as pool:
            self.assertEqual(list(pool.map(fetch, work)), work)


class JwtTest(RecipeTest):
    def status(self, bearer):
        return self.server.request(**order(bearer=bearer)).status

    def test_a_valid_token_is_accepted_and_its_subject_logged(self):
        self.serve("orders", "--access-log", "json")
        # These have each length of padding, and both characters that base64url changes.
        subjects = ["ada", "Zoë", *("~~~???" + "x" * n for n in range(20))]
        for subject in subjects:
            self.assertEqual(self.status(jwt(sub=subject)), 201, subject)
        self.server.wait_for_output(r"\}$", len(subjects))
        self.assertCountEqual([json.loads(line)["subject"]
                               for line in self.server.output.splitlines()], subjects)
        self.assertEqual(self.status(jwt(nbf=time.time() - 5, exp=time.time() + 600.5)), 201)

    def test_any_other_token_gets_401(self):
        self.serve("orders")
        head, claims, signature = jwt().split(".")
        for name, token in {
            "another key": jwt(key="x" * 32),
            "other claims": f"{head}.{jwt(sub='eve').split('.')[1]}.{signature}",
            "a short signature": f"{head}.{claims}.{signature[:-1]}",
            "a long signature": f"{head}.{claims}.{signature}A",
            "no signature": f"{head}.{claims}.",
            "alg none": jwt({"alg": "none"}).rpartition(".")[0] + ".",
            "alg none, signed": jwt({"alg": "none"}),
            "HS512": jwt({"alg": "HS512"}, digest="sha512"),
            "no alg": jwt({"typ": "JWT"}),
            "an extension": jwt({"alg": "HS256", "crit": ["b64"]}),
            "expired": jwt(exp=int(time.time())),
            "no exp": jwt(exp=None),
            "exp as text": jwt(exp="9999999999"),
            "not yet valid": jwt(nbf=int(time.time()) + 600),
            "nbf as text": jwt(nbf="0"),
            "another audience": jwt(aud="bank"),
            "no audience": jwt(aud=None),
            "no subject": jwt(sub=None),
            "an empty subject": jwt(sub=""),
            "NUL in the subject": jwt(sub="ada\0x"),
            "too long": jwt(padding="x" * 4096),
            "one part": "token",
            "two parts": sign(head),
            "four parts": sign(f"{head}.{claims}.{claims}"),
            "empty parts": sign("."),
            "not base64": sign(f"{head}.~~~~"),
            "not JSON": sign(f"{head}.{'A' * 4000}"),
        }.items():
            with self.subTest(name):
                self.assertEqual(self.status(token), 401)

    def test_a_wrong_token_costs_no_body(self):
        self.serve("orders")
        response = self.server.request("POST", "/orders", headers={
            "Authorization": "Bearer wrong", "Content-Length": 1000})
        self.assertEqual(response.status, 401)

    def test_a_missing_or_short_key_stops_the_start(self):
        for flags in [(), ("--set", "jwt-key=" + "x" * 31)]:
            self.assert_does_not_start("jwt", "jwt-key needs 32 bytes", *flags)


class RateLimitTest(RecipeTest):
    def setUp(self):
        self.serve("limit cache", "--trusted-proxy", "127.0.0.1", admin=True)

    def get(self, client="192.0.2.1"):
        return self.server.request("GET", "/items/tea", headers={"X-Forwarded-For": client})

    def statuses(self, count):
        with ThreadPoolExecutor(4) as pool:
            return sorted(pool.map(lambda _: self.get().status, range(count)))

    def test_a_burst_and_then_a_steady_rate(self):
        self.assertEqual(self.statuses(30), [200] * 20 + [429] * 10)
        self.assertEqual(self.server.metric("shop_limited_total"), 10)
        self.assertEqual(self.get("192.0.2.2").status, 200)
        self.set_clock(0.5)
        response = self.get()
        self.assertEqual((response.status, response.headers["retry-after"]), (429, "2"))
        self.set_clock(2.5)
        self.assertEqual(self.statuses(2), [200, 429])
        self.set_clock(10000)
        self.assertEqual(self.statuses(21), [200] * 20 + [429])

    def test_wrong_credentials_are_limited_too(self):
        self.assertEqual([self.server.request(**order(bearer="wrong")).status for _ in range(21)],
                         [401] * 20 + [429])


class IdempotencyTest(RecipeTest):
    def setUp(self):
        self.serve("orders")

    def place(self, *args, **options):
        """The order's id, or the error's status and name."""
        response = self.server.request(**order(*args, **options))
        if response.status == 201:
            return response.json()["id"]
        return response.status, response.headers["x-error-type"]

    def test_a_retry_gets_the_first_answer_until_the_token_expires(self):
        self.assertEqual([self.place(token) for token in "aba"], ["1", "2", "1"])
        self.set_clock(599)
        self.assertEqual(self.place("a"), "1")
        self.set_clock(600)
        self.assertEqual(self.place("a"), "3")

    def test_other_input_is_an_error(self):
        self.assertEqual([self.place(sku=sku) for sku in ("tea", "ale", "tea")],
                         ["1", (422, "TokenReused"), "1"])

    def test_a_token_belongs_to_its_caller(self):
        self.assertEqual([self.place(bearer=jwt(sub=name)) for name in ("ada", "bob", "ada")],
                         ["1", "2", "1"])

    def test_a_concurrent_duplicate_is_told_to_retry(self):
        with self.server.connect() as first:
            with self.closed_gate():
                first.send_request(**order(sku="slow"))
                self.server.wait_for_log("at the gate")
                self.set_clock(10000)
                self.assertEqual(self.place(sku="slow"), (409, "InProgress"))
            self.assertEqual(first.response().json(), {"id": "1", "sku": "slow"})
        self.assertEqual(self.place(sku="slow"), "1")

    def test_a_failure_can_be_retried(self):
        self.assertEqual([self.place(sku="flaky") for _ in range(3)],
                         [(500, "InternalFailure"), "1", "1"])

    def test_a_full_table_forgets_no_token(self):
        bearer = jwt()
        with self.server.connect() as connection:
            for start in range(0, 4096, 64):
                for token in range(start, start + 64):
                    connection.send_request(**order(str(token), bearer=bearer))
                self.assertEqual({connection.response().status for _ in range(64)}, {201})
        self.assertEqual(self.place("new"), (503, "ServiceUnavailableException"))
        self.assertEqual(self.place("0"), "1")
        self.set_clock(600)
        self.assertEqual(self.place("new"), "4097")


class Accepted(Connection):
    """The other service's end of a connection from the plugin."""

    def __init__(self, listener):
        self.socket, self.unread, self.http2 = listener.accept()[0], bytearray(), None
        self.socket.settimeout(PATIENCE)
        self.head = self.read_through(b"\r\n\r\n").decode()

    def answer(self, body, status=200, length=None):
        self.send(f"HTTP/1.1 {status} X\r\nContent-Length: {length or len(body)}\r\n\r\n{body}")


class OtherServiceTest(RecipeTest):
    def setUp(self):
        # Until it listens, the port refuses connections, and nobody else can take it.
        self.other = self.enter(socket.socket())
        self.other.bind(("127.0.0.1", 0))
        self.other.settimeout(PATIENCE)
        self.serve("stock", "--workers", "1", "--access-log", "json",
                   "--set", "stock-address=127.0.0.1",
                   "--set", f"stock-port={self.other.getsockname()[1]}")

    def begin(self, headers=None):
        """The client's connection, and the one that the plugin makes for it."""
        self.other.listen()
        client = self.enter(self.server.connect())
        client.send_request("GET", "/stock/tea", headers=headers)
        return client, self.enter(Accepted(self.other))

    def assert_unavailable(self, response, message):
        self.assertEqual((response.status, response.json()), (503, {"message": message}))

    def test_one_worker_has_two_requests_open_and_passes_the_trace_on(self):
        trace = f"00-{'ab' * 16}-{'cd' * 8}-01"
        first, first_upstream = self.begin({"traceparent": trace})
        second, second_upstream = self.begin()
        self.assertRegex(first_upstream.head, r"^GET /stock/tea HTTP/1.1\r\nHost: 127.0.0.1:\d+\r")
        self.assertIn(f"\r\ntraceparent: {trace}\r\n", first_upstream.head)
        self.assertNotIn("traceparent", second_upstream.head)
        for client, upstream, count in [(second, second_upstream, 2), (first, first_upstream, 1)]:
            upstream.answer(json.dumps({"count": count}))
            self.assertEqual(client.response().json(), {"count": count})
            self.assertTrue(upstream.is_closed())

    def test_the_other_service_is_down(self):
        self.assert_unavailable(self.server.request("GET", "/stock/tea"),
                                "the stock service failed")

    def test_a_request_that_fails_before_the_handler_returns(self):
        self.other.listen()
        [pid] = self.server.children()
        with self.server.connect() as client:
            self.assertEqual(client.request("GET", "/").status, 404)
            usual = resource.prlimit(pid, resource.RLIMIT_NOFILE)
            resource.prlimit(pid, resource.RLIMIT_NOFILE, (0, usual[1]))
            response = client.request("GET", "/stock/tea")
            resource.prlimit(pid, resource.RLIMIT_NOFILE, usual)
        self.assert_unavailable(response, "the stock service failed")
        self.assertNotIn("error:", self.server.log)

    def test_the_other_service_answers_badly(self):
        for name, misbehave in {
            "an error": lambda upstream: upstream.answer('{"count":1}', 500),
            "no body": lambda upstream: upstream.answer(""),
            "another type": lambda upstream: upstream.answer('{"count":"1"}'),
            "too large": lambda upstream: upstream.answer("{", length=65537),
            "not HTTP": lambda upstream: upstream.send("hello\r\n\r\n"),
            "no answer": lambda upstream: upstream.close(),
        }.items():
            with self.subTest(name):
                client, upstream = self.begin()
                misbehave(upstream)
                self.assert_unavailable(client.response(), "the stock service failed")

    def test_the_other_service_is_too_slow(self):
        client, upstream = self.begin()
        upstream.answer("{", length=100)
        self.assert_unavailable(client.response(), "the stock service is too slow")
        self.assertTrue(upstream.is_closed())

    def test_a_client_that_goes_cancels_the_request(self):
        client, upstream = self.begin()
        client.socket.shutdown(socket.SHUT_WR)
        self.assert_unavailable(client.response(), "the client has gone")
        self.assertTrue(upstream.is_closed())

        client, upstream = self.begin()
        client.close()
        self.assertTrue(upstream.is_closed())
        self.server.wait_for_output("GetStock", 2)

    def test_a_missing_setting_stops_the_start(self):
        self.assert_does_not_start("stock", "stock-address and stock-port are required")


class CustomErrorsTest(RecipeTest):
    def setUp(self):
        self.serve("errors cache orders")

    def problem(self, response, status):
        self.assertEqual((response.status, response.headers["content-type"]),
                         (status, "application/problem+json"))
        self.assertEqual(response.json()["status"], status)
        return response.json()

    def test_invalid_input_gets_the_modelled_error(self):
        response = self.server.request(**order(sku="not valid"))
        self.assertEqual((response.status, response.headers["x-error-type"]), (400, "BadInput"))
        self.assertEqual(response.json()["field"], "/sku")
        self.assertIn("pattern", response.json()["message"])

    def test_other_refusals_are_problems(self):
        response = self.server.request(**order(bearer="wrong"))
        self.assertEqual(self.problem(response, 401)["code"], "UnauthorizedException")
        self.assertIn("www-authenticate", response.headers)
        self.assertNotIn("cannot load",
                         self.problem(self.server.request("GET", "/items/flaky"), 500)["detail"])

    def test_the_clients_text_is_escaped(self):
        path = '/é\\","status":200,"x":"'
        self.assertEqual(self.problem(self.server.request("GET", path), 404)["path"], path)

    def test_a_path_that_is_absent_or_not_utf8_is_left_out(self):
        for head, status in [(b"GET /\xff HTTP/1.1\r\nHost: x\r\n\r\n", 404), (b"?\r\n\r\n", 400)]:
            with self.subTest(head), self.server.connect() as connection:
                connection.send(head)
                self.assertNotIn("path", self.problem(connection.response(), status))


class InMemoryTest(RecipeTest):
    def test_it_passes_and_fails_if_nothing_is_cached(self):
        folder = shutil.copytree(FOLDER, Path(self.enter(tempfile.TemporaryDirectory())) / "copy")
        result = shell(script("test"), folder)
        self.assertEqual(result.returncode, 0, result.stdout)
        (folder / "cache.c").write_text(DISPLAYS["cache.c"].replace("= 60", "= 0"))
        result = shell(script("test"), folder)
        self.assertNotEqual(result.returncode, 0)
        self.assertIn("loads == 1", result.stdout)


@unittest.skipIf(SANITIZED, "the recipe is for a smithyd that has no sanitizer")
class MemoryCheckerTest(RecipeTest):
    def setUp(self):
        result = shell(script("new") + "pwd", self.enter(tempfile.TemporaryDirectory()))
        self.assertEqual(result.returncode, 0, result.stdout)
        self.project = Path(result.stdout.splitlines()[-1])

    def insert(self, code):
        handlers = self.project / "handlers.c"
        handlers.write_text(handlers.read_text().replace("\n{\n", "\n{\n" + code, 1))

    def assert_reports(self, output, shown):
        """In what is shown, "..." stands for any text, and lines may be wrapped."""
        pieces = [re.escape(" ".join(piece.split())) for piece in shown.split("...")]
        self.assertRegex(" ".join(output.split()), ".*?".join(filter(None, pieces)))

    def assert_finds_the_mistake(self, commands, shown):
        result = shell(commands, self.project)
        self.assertEqual(result.returncode, 0, result.stdout)
        self.assertIn("ok 200", result.stdout)
        self.insert(DISPLAYS["mistake"])
        result = shell(commands, self.project)
        self.assertNotEqual(result.returncode, 0)
        self.assert_reports(result.stdout, shown)

    def test_make_test_under_asan(self):
        self.assert_finds_the_mistake(script("asan"), DISPLAYS["asan-report"])

    @unittest.skipUnless(shutil.which("valgrind"), "valgrind is not installed")
    def test_under_valgrind(self):
        self.assert_finds_the_mistake(script("valgrind"), DISPLAYS["valgrind-report"])

    def test_a_server_with_asan_preloaded(self):
        self.insert(DISPLAYS["mistake"] + 'char *volatile leak = strdup("leak");\nleak = NULL;\n')
        # The harness signals the process that it starts, so smithyd takes the shell's place.
        commands = script("preload").replace("\nLD_PRELOAD=", "\nexec env LD_PRELOAD=")
        with Server(program=["bash", "-ec", commands], listen=None, crashes=True, cwd=self.project,
                    env={**variables(), "SMITHYD_LISTEN": "127.0.0.1:0"}) as server:
            # On another worker, the second call could begin before the first has ended.
            with server.connect() as connection:
                self.assertEqual(connection.request("GET", "/hello/world").status, 200)
                with self.assertRaises(ConnectionError):
                    connection.request("GET", "/hello/world")
            server.wait_for_log("ABORTING")
            self.assert_reports(server.log, DISPLAYS["asan-report"])
            server.wait_for_log("restarted")
            self.assertEqual(server.request("GET", "/hello/world").status, 200)
            server.signal(signal.SIGTERM)
            server.process.wait(PATIENCE)
            server.kill()
        self.assertRegex(server.log, r"(?s)LeakSanitizer: detected memory leaks.* in greet ")


if __name__ == "__main__":
    unittest.main()
