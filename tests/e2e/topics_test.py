"""Server-sent events, and topics that feed many subscribers."""

import contextlib
import unittest
from concurrent.futures import ThreadPoolExecutor

from events import AMAZON, Stream, event, wait_for_calls
from harness import Server, run
from serving import ServingTest, flags_of, reset, serve

AWS = {"X-Amz-User-Agent": "test"}
SERVER_SENT = "text/event-stream"


def listen(server, query="", **headers):
    stream = Stream(server, "GET", f"/listen?{query}", headers)
    assert stream.head.status == 200
    return stream


def broadcast(server, query):
    assert server.request("POST", f"/broadcast?{query}").status == 200


def ids(stream, count):
    return [stream.message()["id"] for _ in range(count)]


class ServerSentTest(ServingTest):
    plugin = "radio"
    flags = ["--cors-origin", "*"]

    def test_the_head_keeps_proxies_from_holding_events_back(self):
        with Stream(self.server, "GET", "/play?count=1&size=2") as stream:
            for name, value in {"content-type": SERVER_SENT, "cache-control": "no-cache",
                                "x-accel-buffering": "no", "x-title": "notes"}.items():
                self.assertEqual(stream.head.headers[name], value)
            self.assertEqual(list(iter(stream.block, None)),
                             [":", 'event: note\ndata: {"number":0,"Words":"xx"}'])

    def test_in_rest_json_accept_chooses_the_framing(self):
        choices = {None: AMAZON, "*/*": AMAZON, "application/json": AMAZON,
                   SERVER_SENT: SERVER_SENT, f"*/*, {SERVER_SENT}": SERVER_SENT,
                   "text/*": SERVER_SENT, f"{AMAZON}, {SERVER_SENT}": AMAZON,
                   f"{AMAZON};q=0.5, {SERVER_SENT};q=0.51": SERVER_SENT,
                   f"{SERVER_SENT};q=0.9, */*": AMAZON}
        vary = ("Smithy-Protocol, Amz-Sdk-Invocation-Id, Amz-Sdk-Request, X-Amz-User-Agent, "
                "X-Amz-Date, X-Amz-Source-Arn, Accept")
        for accept, chosen in choices.items():
            headers = {**AWS, "Accept": accept} if accept else AWS
            with self.subTest(accept), Stream(self.server, "GET", "/play", headers) as stream:
                self.assertEqual(stream.head.headers["content-type"], chosen)
                self.assertEqual([value for name, value in stream.head.header_list
                                  if name.lower() == "vary"], [vary])

    def test_data_is_one_line_of_json_with_every_member(self):
        body = (event("note", b'{"Words":"a\\nb","extra":[1,\r\n\n2]}')
                + event("bytes", b"\xff") + event("tagged", flag=True) + event("ping"))
        with Stream(self.server, "POST", "/echo", body=body) as stream:
            self.assertEqual(stream.messages(), [
                {"event": "note", "data": {"Words": "a\nb", "extra": [1, 2]}},
                {"event": "bytes", "data": {"data": "/w=="}},
                {"event": "tagged", "data": {"flag": True}}, {"event": "ping", "data": {}}])

    def test_an_error_is_the_last_event(self):
        for then, name, message in [("raise", "offAir", "good night"),
                                    ("reject", "ThrottlingException", "slow\ndown")]:
            with self.subTest(then), Stream(self.server, "GET", f"/play?then={then}") as stream:
                self.assertEqual(stream.messages(),
                                 [{"event": f"exception:{name}", "data": {"message": message}}])

    def test_a_quiet_stream_is_kept_alive(self):
        with serve("radio", "--idle-timeout", "200ms") as server, listen(server) as stream:
            self.assertEqual([stream.block() for _ in range(4)], [":"] * 4)

    def test_another_origin_may_resume(self):
        with Server("--mock", "--cors-origin", "*", "--model",
                    self.changed_model("radio", '"Last-Event-ID"', '"X-After"')) as server:
            response = server.request("OPTIONS", "/listen", headers={
                "Origin": "http://localhost", "Access-Control-Request-Method": "GET"})
        self.assertIn("Last-Event-ID", response.headers["access-control-allow-headers"])


class TopicTest(ServingTest):
    def test_every_subscriber_gets_every_event_in_one_order(self):
        with serve("radio", "--workers", "2") as server, contextlib.ExitStack() as stack:
            browsers = [stack.enter_context(listen(server)) for _ in range(8)]
            client = stack.enter_context(listen(server, **AWS))
            with ThreadPoolExecutor(4) as pool:
                list(pool.map(broadcast, [server] * 8, ["count=50&size=700"] * 8))
            order = [f"n{client.frame()[0]['number'][1]}" for _ in range(400)]
            self.assertEqual(len(set(order)), 400)
            for browser in browsers:
                self.assertEqual(ids(browser, 400), order)

    def test_a_subscriber_resumes_after_its_last_id(self):
        with serve("radio", "--set", "backlog=4") as server:
            broadcast(server, "count=6")
            with listen(server) as new, listen(server, **{"Last-Event-ID": "n3"}) as known, \
                    listen(server, **{"Last-Event-ID": "n5"}) as current, \
                    listen(server, **{"Last-Event-ID": "n0"}) as forgotten:
                self.assertEqual(ids(forgotten, 4), ["n2", "n3", "n4", "n5"])
                broadcast(server, "count=1")
                self.assertEqual([ids(new, 1), ids(current, 1), ids(known, 3)],
                                 [["n6"], ["n6"], ["n4", "n5", "n6"]])

    def test_a_backlog_that_moves_on_before_the_reply_drops_nobody(self):
        with serve("radio", "--set", "backlog=2") as server:
            broadcast(server, "count=2")
            with listen(server, "greeting=everyone", **{"Last-Event-ID": "?"}) as stream:
                self.assertEqual(ids(stream, 2), ["n1", "joined"])

    def test_the_handlers_own_events_come_first(self):
        with serve("radio") as server:
            broadcast(server, "count=1")
            with listen(server, "greeting=hello", **{"Last-Event-ID": "?"}) as stream:
                self.assertEqual(stream.message()["data"], {"Words": "hello"})
                self.assertEqual(ids(stream, 1), ["n0"])

    def test_one_that_falls_behind_is_dropped_and_holds_up_nobody(self):
        with serve("radio", "--set", "backlog=4") as server, listen(server) as slow, \
                listen(server) as quick:
            for number in range(60):
                broadcast(server, "count=1&size=500000")
                self.assertEqual(ids(quick, 1), [f"n{number}"])
            *taken, last = slow.messages()
            self.assertEqual([message["id"] for message in taken],
                             [f"n{number}" for number in range(len(taken))])
            self.assertEqual(last["event"], "exception:FellBehindException")
            server.wait_for_log("Listen.*fallen behind")

    def test_an_error_ends_those_who_listen_and_is_not_repeated(self):
        with serve("radio") as server, listen(server) as stream:
            broadcast(server, "count=1&then=raise")
            broadcast(server, "count=1")
            self.assertEqual([message["event"] for message in stream.messages()],
                             ["note", "exception:offAir"])
            with listen(server, **{"Last-Event-ID": "n0"}) as again:
                self.assertEqual(ids(again, 1), ["n1"])

    def test_an_event_that_cannot_be_encoded_reaches_nobody(self):
        with serve("radio") as server, listen(server) as stream:
            self.assertEqual(server.request("POST", "/broadcast?then=unset").status, 500)
            server.wait_for_log("cannot publish test.radio#Events: .*tag names no member")
            broadcast(server, "count=1")
            self.assertEqual(ids(stream, 1), ["n0"])

    def test_freeing_a_topic_ends_its_subscribers_after_what_it_has(self):
        with serve("radio") as server, listen(server) as stream:
            broadcast(server, "count=3&then=free")
            self.assertEqual(len(stream.messages()), 3)
            self.assertEqual(server.request("GET", "/listen").status, 500)
            server.wait_for_log("was given no topic")

    def test_a_subscriber_may_publish_what_it_receives(self):
        with serve("radio") as server, listen(server) as other, \
                Stream(server, "POST", "/chat", sends=True) as stream:
            stream.send(event("text", b"hello"))
            for each in (stream, other):
                self.assertEqual(each.message()["data"], {"data": "hello"})
            stream.send(b"")
            self.assertEqual(stream.messages(), [])

    def test_a_subscription_ends_with_its_client(self):
        with serve("radio") as server:
            first, second = listen(server), listen(server)
            broadcast(server, "count=20&size=500000")
            first.connection.close()
            reset(second.connection)
            wait_for_calls(server, 0)

    def test_a_reload_sends_subscribers_to_the_new_process_at_once(self):
        with Server(*flags_of("radio")) as server, listen(server) as stream:
            broadcast(server, "count=2")
            server.reload()
            self.assertEqual(len(stream.messages()), 2)
            broadcast(server, "count=1")
            with listen(server, **{"Last-Event-ID": "n1"}) as again:
                self.assertEqual(ids(again, 1), ["n0"])
        self.assertNotIn("drain-timeout", server.log)

    def test_a_plugin_is_stale_once_an_event_has_changed(self):
        result = run("check", "--model", self.changed_model("radio", "tiny: Byte", "tiny: Long"),
                     *flags_of("radio")[2:])
        self.assertIn("stale: test.radio#Tagged", result.stderr)


if __name__ == "__main__":
    unittest.main()
