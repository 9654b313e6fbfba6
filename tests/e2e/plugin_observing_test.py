"""What a plugin adds to the metrics, the logs and the readiness probe."""

import json
import re
import unittest

from desk import act, serve_desk
from harness import run, wait_until
from serving import ServingTest, flags_of

TRACE = "4bf92f3577b34da6a3ce929d0e0e4736"
PARENT = f"00-{TRACE}-00f067aa0ba902b7-01"


def lines_of(server, name):
    text = server.admin_request("GET", "/metrics").text
    return [line for line in text.split("\n") if re.match(rf"(# \w+ )?{name}", line)]


class MetricsTest(unittest.TestCase):
    def setUp(self):
        self.server = serve_desk(admin=True).start()
        self.addCleanup(self.server.stop)

    def sold(self):
        return lines_of(self.server, "desk_sold_total")[2:]

    def test_a_counter_is_there_from_the_start(self):
        self.assertEqual(lines_of(self.server, "desk_sold_total"), [
            r"# HELP desk_sold_total Items sold,\nor \\ given away",
            "# TYPE desk_sold_total counter", "desk_sold_total 0"])
        act(self.server, "sell", amount=3)
        act(self.server, "sell", amount=0.5)
        self.assertEqual(self.sold(), ["desk_sold_total 3.5"])

    def test_an_amount_that_would_spoil_a_counter_is_ignored_and_logged_once(self):
        for amount in (-1, "NaN", "Infinity", 2):
            act(self.server, "sell", amount=amount)
        self.assertEqual(self.sold(), ["desk_sold_total 2"])
        self.assertEqual(self.server.log.count("the metric desk_sold_total"), 1)

    def test_a_gauge_is_set_and_moved(self):
        for amount, shown in ((-2, "-3"), ("Infinity", "+Inf"), ("NaN", "NaN"), (8, "7")):
            act(self.server, "level", amount=amount)
            self.assertEqual(lines_of(self.server, "desk_level")[1:],
                             ["# TYPE desk_level gauge", f"desk_level {shown}"])

    def test_a_histogram_s_buckets_add_up_and_include_their_bound(self):
        for amount in (-2, 10, 10.5):
            act(self.server, "size", text="a", amount=amount)
        self.assertEqual(lines_of(self.server, "desk_size")[2:], [
            'desk_size_bucket{kind="a",le="-1.5"} 1', 'desk_size_bucket{kind="a",le="10"} 2',
            'desk_size_bucket{kind="a",le="+Inf"} 3', 'desk_size_sum{kind="a"} 18.5',
            'desk_size_count{kind="a"} 3'])

    def test_a_client_s_text_stays_a_label_s_value(self):
        for text in ('"} 9\nforged{a="\\', "a\r\0", "é" * 100, "é" * 101, ""):
            act(self.server, "sell", name="kind", text=text)
        self.assertEqual(self.sold(), [
            "desk_sold_total 1", r'desk_sold_total{kind="\"} 9\nforged{a=\"\\"} 1',
            'desk_sold_total{kind="a\ufffd\ufffd"} 1', f'desk_sold_total{{kind="{"é" * 64}"}} 2'])

    def test_labels_in_any_order_are_one_series(self):
        act(self.server, "sell-both-ways")
        self.assertEqual(self.sold(), ['desk_sold_total{a="1",b="\ufffd\ufffd"} 2'])

    def test_series_are_bounded_and_nothing_goes_uncounted(self):
        for _ in range(2):
            act(self.server, "sell-many")
        lines = self.sold()
        self.assertEqual((len(lines), sum(int(line.split()[1]) for line in lines)), (1001, 3000))
        self.assertIn('desk_sold_total{overflow="true"} 1000', lines)
        self.assertEqual(self.server.log.count("has 1000 series"), 1)

    def test_a_label_with_a_bad_name_overflows(self):
        for name in ("a b", "1a", "__a", "overflow", ""):
            act(self.server, "sell", name=name, text="x")
        self.assertIn('desk_sold_total{overflow="true"} 5', self.sold())

    def test_threads_lose_no_count(self):
        act(self.server, "sell-on-threads")
        wait_until(lambda: self.server.metric("desk_wait_seconds_sum") == 30000)
        self.assertEqual(self.server.metric('desk_wait_seconds_bucket{le="0.5"}'), 60000)
        self.assertEqual(self.server.metric('desk_wait_seconds_bucket{le="0.25"}'), 0)
        self.assertCountEqual(self.sold(), [f'desk_sold_total{{kind="{kind}"}} 3000'
                                            for kind in "abcdefghijklmnopqrst"])

    def test_what_a_scraper_would_reject_fails_the_start_up(self):
        for setting, words in [("metric=a-b", "needs a name"), ("metric=", "needs a name"),
                               ("metric=smithyd_x", "smithyd's own"),
                               ("metric=desk_level", "another metric uses"),
                               ("metric=desk_size_count", "another metric uses"),
                               ("bounds=falling", "each larger than the one before")]:
            result = run("check", *flags_of("desk"), "--set", setting)
            self.assertEqual(result.returncode, 1, setting)
            self.assertIn(words, result.stderr)


class ReadinessTest(unittest.TestCase):
    def test_each_name_fails_the_probe_until_it_recovers(self):
        with serve_desk(admin=True) as server:
            def probe_after(name, reason):
                self.assertEqual(act(server, "unready", "/act", name=name, text=reason).status, 200)
                self.assertEqual(server.admin_request("GET", "/healthz").status, 200)
                response = server.admin_request("GET", "/readyz")
                return response.status, response.text

            self.assertEqual(probe_after("cache", None), (200, "ready\n"))
            self.assertEqual(probe_after("database", "down"), (503, "database: down\n"))
            self.assertEqual(probe_after("cache", "a\nb\n"),
                             (503, "database: down\ncache: a\\nb\n"))
            self.assertLess(len(probe_after("database", "\1" * 5000)[1]), 600)
            self.assertEqual(probe_after("database", None), (503, "cache: a\\nb\n"))
            self.assertEqual(probe_after("cache", None), (200, "ready\n"))
        self.assertEqual(re.findall(r"(?:not ready|ready again): \w+", server.log), [
            "not ready: database", "not ready: cache", "ready again: database",
            "ready again: cache"])


class JsonLogsTest(ServingTest):
    plugin = "desk"
    flags = ("--log-format", "json", "--access-log", "json")

    def entries(self, response):
        """The call's last entry in the log, and its entry in the access log."""
        pattern = rf'^.*"request_id":"{response.headers["x-request-id"]}".*$'
        access = self.server.wait_for_output(pattern)[0]
        lines = [*re.findall(pattern, self.server.log, re.M)[-1:], access]
        for line in lines:
            self.assertLess(len(line.encode()), 4096)
        return [json.loads(line, object_pairs_hook=self.unique) for line in lines]

    def unique(self, pairs):
        self.assertEqual(len(dict(pairs)), len(pairs))
        return dict(pairs)

    def test_the_call_and_its_fields_are_keys_in_both_logs(self):
        text = 'a"\\\n\0é,"status":1'
        response = act(self.server, "field", name="user.id", text=text,
                       headers={"traceparent": PARENT})
        line, access = self.entries(response)
        for entry in (line, access):
            self.assertEqual((entry["operation"], entry["user.id"], entry["trace_id"]),
                             ("Act", text, TRACE))
        self.assertEqual(line["message"], f'Act [{line["request_id"]}]: noted it')

    def test_a_field_cannot_replace_a_key_of_smithyd_s(self):
        ours = {key for entry in self.entries(
            act(self.server, "fail", headers={"traceparent": PARENT})) for key in entry}
        self.assertLess({"level", "error", "trace_id"}, ours)
        for name in ours:
            for entry in self.entries(act(self.server, "field", name=name, text="mine")):
                self.assertEqual(entry[name + "_"], "mine")

    def test_an_absent_value_is_not_written_and_a_long_one_is_cut(self):
        self.assertNotIn("a", self.entries(act(self.server, "field", name="a"))[1])
        entry = self.entries(act(self.server, "field", name="a", text="x" + "é" * 200))[1]
        self.assertEqual(entry["a"], "x" + "é" * 127 + "...")

    def test_too_many_or_too_long_fields_leave_whole_lines(self):
        response = act(self.server, "fields", text="a")
        line, access = self.entries(response)
        self.assertEqual((response.status, "f15" in access, "f16" in access), (200, True, False))
        self.assertIn("the log field f16 is dropped", line["message"])
        for entry in self.entries(act(self.server, "fields", text="\1" * 256)):
            self.assertEqual(entry["f0"], "\1" * 256)
        line, _ = self.entries(act(self.server, "field", name="a", text="b",
                                   headers={"X-Note": '"' * 5000}))
        self.assertEqual((line["message"][-3:], line["a"]), ("...", "b"))

    def test_a_bad_name_is_a_mistake(self):
        for name in ("a b", 'a"', "", None, "a" * 65):
            self.assertEqual(act(self.server, "field", name=name, text="x").status, 500)

    def test_only_a_valid_traceparent_is_passed_on_and_logged(self):
        valid = [PARENT, PARENT[:-2] + "ff", "cc" + PARENT[2:], "cc" + PARENT[2:] + "-more"]
        invalid = ["", PARENT[:-1], PARENT + "0", PARENT + "-", PARENT.upper(), "ff" + PARENT[2:],
                   "cc" + PARENT[2:] + ".", PARENT.replace(TRACE, "0" * 32), PARENT[1:],
                   PARENT.replace("00f067aa0ba902b7", "0" * 16), PARENT.replace("4bf", "4bg"),
                   PARENT.replace("-", "_"), f"{PARENT},{PARENT}"]
        for values in [[value] for value in valid + invalid] + [[PARENT, PARENT], []]:
            response = self.server.request("POST", "/act", headers=[
                ("X-How", "trace"), *(("TraceParent", value) for value in values)])
            good = len(values) == 1 and values[0] in valid
            self.assertEqual((response.text, self.entries(response)[-1].get("trace_id")),
                             (values[0], TRACE) if good else ("", None), values)


class TextLogsTest(ServingTest):
    plugin = "desk"
    flags = ("--access-log", "text")

    def test_fields_follow_and_no_text_passes_for_one(self):
        for text, shown in (("ada@a.b", "ada@a.b"), ('a b="c"\n', r'"a b=\"c\"\n"'), ("", '""')):
            response = act(self.server, "field", name="user", text=text,
                           headers={"traceparent": PARENT, "X-Note": "x\tuser=root"})
            identity, ending = response.headers["x-request-id"], f"trace_id={TRACE} user={shown}"
            self.server.wait_for_output(re.escape(f"{identity} {ending}") + "$")
            self.assertIn(f"Act [{identity}]: noted x\\tuser=root\t{ending}\n", self.server.log)


if __name__ == "__main__":
    unittest.main()
