"""HTTP as the whole program speaks it."""

import os
import socket
import subprocess
import time
import unittest
from email.utils import parsedate_to_datetime

from harness import format_request, has_ipv6
from serving import ServingTest, serve

POST = b"POST /echo HTTP/1.1\r\nHost: x\r\n"
CHUNKED = POST + b"Transfer-Encoding: chunked\r\n\r\n"

BAD_FRAMING = {
    "bare CR between headers": POST + b"A: b\rC: d\r\n\r\n",
    "head that ends in CR and another byte": POST + b"\rX",
    "chunk size not ended by CRLF": CHUNKED + b"2\rX{}\r\n0\r\n\r\n",
    "chunk data not ended by CRLF": CHUNKED + b"2\r\n{}XX0\r\n\r\n",
    "folded header": POST + b"A: b\r\n c\r\n\r\n",
    "no version": b"GET /describe\r\n\r\n",
    "two lengths": POST + b"Content-Length: 2\r\nContent-Length: 3\r\n\r\n{} ",
    "length and chunks": CHUNKED[:-2] + b"Content-Length: 5\r\n\r\n0\r\n\r\n",
    "no host": b"GET /describe HTTP/1.1\r\n\r\n",
}


def echo(text):
    return format_request("POST", "/echo", json={"text": text})


class WireTest(ServingTest):
    plugin = "store"
    bad_framing = BAD_FRAMING

    def connect(self):
        return self.server.connect()

    def assert_bad_framing(self, response):
        self.assert_refused(response, 400)

    def setUp(self):
        self.connection = self.connect()
        self.addCleanup(self.connection.close)

    def exchange(self, data, method="GET"):
        self.connection.send(data)
        return self.connection.response(method)

    def test_http_1_1_keeps_the_connection_even_after_an_error(self):
        self.assertEqual(self.exchange(echo("one")).json(), {"text": "one"})
        self.assertEqual(self.connection.request("POST", "/echo", body="{").status, 400)
        self.assertEqual(self.connection.request("GET", "/nowhere").status, 404)
        self.assertEqual(self.exchange(echo("two")).json(), {"text": "two"})

    def test_connection_close_is_honoured(self):
        response = self.connection.request("GET", "/describe", headers={"Connection": "close"})
        self.assertEqual((response.status, response.headers["connection"]), (200, "close"))
        self.assertTrue(self.connection.is_closed())

    def test_http_1_0_closes_unless_it_asks_not_to(self):
        response = self.exchange(b"GET /describe HTTP/1.0\r\nConnection: keep-alive\r\n\r\n")
        self.assertEqual((response.status, response.headers["connection"]), (200, "keep-alive"))
        self.assertEqual(self.exchange(b"GET /describe HTTP/1.0\r\n\r\n").status, 200)
        self.assertTrue(self.connection.is_closed())

    def test_pipelined_requests_are_answered_in_order(self):
        texts = [str(number) * (number % 7 * 300) for number in range(40)]
        self.connection.send(b"".join(map(echo, texts)))
        self.assertEqual([self.connection.response().json()["text"] for _ in texts], texts)

    def test_a_client_that_closes_its_side_is_still_answered(self):
        self.connection.send(echo("one") + echo("two"))
        self.connection.socket.shutdown(socket.SHUT_WR)
        self.assertEqual([self.connection.response().json()["text"] for _ in "12"], ["one", "two"])

    def test_a_request_may_come_byte_by_byte(self):
        for byte in echo("slowly"):
            self.connection.send(bytes([byte]))
        self.assertEqual(self.connection.response().json(), {"text": "slowly"})

    def test_a_large_body_goes_both_ways(self):
        text = "0123456789é" * 300_000
        self.assertTrue(self.exchange(echo(text)).json() == {"text": text})

    def test_a_body_may_be_chunked(self):
        response = self.exchange(
            CHUNKED + b'4;note=x\r\n{"te\r\nA\r\nxt": "hi"}\r\n0\r\nX-Trailer: y\r\n\r\n')
        self.assertEqual(response.json(), {"text": "hi"})

    def test_100_continue_comes_before_the_body(self):
        head = POST + b"Expect: 100-continue\r\nContent-Length: 2\r\n\r\n"
        self.assertEqual(self.exchange(head).status, 100)
        self.assertEqual(self.exchange(b"{}").status, 200)

    def test_head_and_204_have_no_body(self):
        self.assertEqual(self.connection.request("HEAD", "/echo").headers["x-text"], "here")
        self.assertEqual(self.connection.request("HEAD", "/nowhere").status, 404)
        response = self.connection.request("DELETE", "/echo")
        self.assertEqual(response.status, 204)
        self.assertNotIn("content-length", response.headers)
        self.assertEqual(self.exchange(echo("next")).version, "HTTP/1.1")

    def test_another_method_gets_405_and_allow(self):
        response = self.connection.request("GET", "/copy")
        self.assertEqual((response.status, response.headers["allow"]), (405, "POST"))

    def test_raw_utf_8_in_the_target_is_served_as_if_encoded(self):
        self.assertEqual(self.connection.request("PUT", "/items/café").json()["sku"], "café")
        self.connection.request("GET", "/describe?say=crème")
        self.server.wait_for_log("saying crème")

    def test_bad_framing_gets_400_and_a_closed_connection(self):
        for name, data in self.bad_framing.items():
            with self.subTest(name), self.connect() as connection:
                connection.send(data + echo("smuggled"))
                self.assert_bad_framing(connection.response())
                self.assertTrue(connection.is_closed())
        self.assertEqual(self.exchange(echo("unharmed")).status, 200)


class SurroundingsTest(ServingTest):
    def client_seen_on(self, address):
        with serve("store", listen=address) as server:
            return server.request("GET", "/describe").json()["client"]

    def test_ipv4(self):
        self.assertEqual(self.client_seen_on("127.0.0.1:0"), "127.0.0.1")

    @unittest.skipUnless(has_ipv6(), "this machine has no IPv6 loopback")
    def test_ipv6(self):
        self.assertEqual(self.client_seen_on("[::1]:0"), "::1")

    def test_a_unix_socket(self):
        self.assertEqual(self.client_seen_on(f"unix:{self.folder()}/http.sock"), "unix")

    def test_locale_and_time_zone_change_nothing(self):
        folder = self.folder()
        (folder / "comma").write_text(
            'LC_NUMERIC\ndecimal_point ","\nthousands_sep "."\ngrouping 3\nEND LC_NUMERIC\n')
        (folder / "ascii").write_text("<code_set_name> ASCII\n<escape_char> /\nCHARMAP\n" + "".join(
            f"<U{code:04X}> /x{code:02x}\n" for code in range(128)) + "END CHARMAP\n")
        # It warns of the categories that are left out.
        subprocess.run(["localedef", "-c", "-i", folder / "comma", "-f", folder / "ascii",
                        folder / "xx_XX"], capture_output=True)
        self.assertTrue(os.path.exists(folder / "xx_XX/LC_NUMERIC"))
        with serve("store", "--protocol", "simpleRestJson", "--set", "locale=yes", "--access-log",
                   "json", env={"LOCPATH": folder, "LC_NUMERIC": "xx_XX", "LC_ALL": "",
                                "TZ": "XYZ-13:45"}) as server:
            server.wait_for_log("a half is 0,5")
            response = server.request("PUT", "/items/pen", json={"since": 86400.5})
            self.assertEqual(response.json(),
                             {"sku": "pen", "price": 2.5, "since": "1970-01-02T00:00:00.5Z"})
            self.assertEqual(server.request("POST", "/annotate", json={"note": 0.25}).json(),
                             {"note": 0.25})
            logged = server.wait_for_output(r'"time":"\S{10}T(\d\d):(\d\d).*"milliseconds":\d+\.\d')
        clock = response.headers["date"].split()[4].split(":")
        minutes = [int(hour) * 60 + int(minute) for hour, minute in (logged.groups(), clock[:2])]
        self.assertIn((minutes[0] - minutes[1]) % 1440, (0, 1, 1439))
        self.assertLess(abs(parsedate_to_datetime(response.headers["date"]).timestamp()
                            - time.time()), 600)


if __name__ == "__main__":
    unittest.main()
