"""Nothing waits long on a log, a reader that keeps up gets every line, and a loss is told."""

import fcntl
import os
import re
import resource
import select
import signal
import socket
import subprocess
import tempfile
import threading
import time
import tty
import unittest

from deployment import forbid_cores
from harness import PATIENCE, SMITHYD, Server, environment, wait_until
from serving import ServingTest, flags_of

KINDS = ["pipe", "fifo", "socket", "terminal"]
SAID = r"\S+ info: line (\d+) 0{200} end"
ACCESS = r"\S+ 127\.0\.0\.1 POST /\S+ \d+ \d+ \S+ms \S+ \S+ \w{32}"
FITS = 2000  # Lines of Say: more than any kind of channel holds, and less than the queue does.
FLOOD = 8000  # More than both hold.


def open_channel(kind):
    """The reading end and the writing end."""
    if kind == "pipe":
        return os.pipe()
    if kind == "socket":
        return [end.detach() for end in socket.socketpair()]
    if kind == "terminal":
        ends = os.openpty()
        tty.setraw(ends[1])
        return ends
    with tempfile.TemporaryDirectory() as folder:
        os.mkfifo(path := f"{folder}/fifo")
        return os.open(path, os.O_RDONLY | os.O_NONBLOCK), os.open(path, os.O_WRONLY)


class Reader:
    """Reads a channel on a thread, 4 KiB at a time. `fd` is the end to write to."""

    def __init__(self, kind="pipe"):
        self.source, self.fd = open_channel(kind)
        self.data, self.delay, self.paused, self.closing = bytearray(), 0, False, False
        self.lock = threading.Lock()
        self.thread = threading.Thread(target=self.work)
        self.thread.start()

    def read(self):
        ready = select.select([self.source], [], [], 0)[0]
        if ready:
            self.data += os.read(self.source, 4096)
        return ready

    def work(self):
        while not self.closing:
            with self.lock:
                busy = not self.paused and self.read()
            time.sleep(self.delay if busy else 0.002)

    @property
    def text(self):
        return self.data.decode()

    def pause(self):
        with self.lock:
            self.paused = True

    def jam(self):
        """Pauses, and fills a pipe to its last byte with empty lines."""
        self.pause()
        with open(f"/proc/self/fd/{self.fd}", "wb", buffering=0) as own:
            os.set_blocking(own.fileno(), False)
            while own.write(b"\n"):
                pass

    def resume(self, delay=0):
        self.delay, self.paused = delay, False

    def drain(self):
        """All that has been written so far."""
        with self.lock:
            while self.read():
                pass
        return self.text

    def close(self):
        self.closing = True
        self.thread.join()
        os.close(self.source)
        os.close(self.fd)


class Logged(Server):
    """Serves greedy.c, with standard error going to a Reader if one is given."""

    def __init__(self, *flags, errors=None, **options):
        self.errors = errors
        options = {"preexec_fn": forbid_cores, **({"stderr": errors.fd} if errors else {}),
                   **options}
        super().__init__(*flags_of("greedy"), "--workers", "2", "--max-connections", "50", *flags,
                         admin=True, **options)

    def _read(self, file):
        return self.errors.text if self.errors and file is self._log else super()._read(file)

    def say(self, count):
        """Returns the id of the serving process."""
        return self.request("POST", f"/say/{count}").json()["pid"]

    def visit(self, count):
        """Makes requests whose lines in the access log are long, and numbered."""
        with self.connect() as connection:
            for i in range(count):
                assert connection.request("POST", f"/{i}/{'x' * 480}").status == 404

    def dropped(self, log):
        return self.metric(f'smithyd_log_lines_dropped_total{{log="{log}"}}')


def said(text):
    return [int(number) for number in re.findall(f"^{SAID}$", text, re.MULTILINE)]


def visited(text):
    return [int(number) for number in re.findall(r" POST /(\d+)/x{480} 404 .* \w{32}\n", text)]


def warned(text, log, cause="its reader does not keep up"):
    """How many lines the warnings own up to."""
    return sum(map(int, re.findall(rf"warning: dropped (\d+) lines? of the {log} log: {cause}\n",
                                   text)))


class LogTest(ServingTest):
    def reader(self, kind="pipe"):
        reader = Reader(kind)
        self.addCleanup(reader.close)
        return reader

    def end_process(self, server, count, how):
        with self.assertRaises(ConnectionError):
            server.request("POST", f"/say/{count}?then={how}")


class StuckReaderTest(LogTest):
    def test_serving_goes_on_and_each_access_line_is_written_or_counted(self):
        for kind in KINDS:
            output = self.reader(kind)
            output.pause()
            with self.subTest(kind):
                with Logged("--access-log", "text", stdout=output.fd) as server:
                    server.visit(2500)
                    dropped = server.dropped("access")
                    self.assertTrue(0 < dropped < 1000, dropped)
                    self.assertEqual(server.dropped("error"), 0)
                    server.wait_for_log("dropped .* of the access log")
                    self.assertFalse(fcntl.fcntl(output.fd, fcntl.F_GETFL) & os.O_NONBLOCK)
                    output.resume()
                    wait_until(lambda: output.text.count("\n") == 2500 - dropped)
                numbers = visited(output.text)
                self.assertEqual((numbers, len(numbers)), (sorted(numbers), 2500 - dropped))
                self.assertEqual(warned(server.log, "access"), dropped)
                self.assertLess(server.log.count("dropped"), 10)

    def test_the_error_log_tells_of_its_own_loss_once_it_can(self):
        for kind in KINDS:
            errors = self.reader(kind)
            with self.subTest(kind):
                with Logged(errors=errors) as server:
                    errors.pause()
                    server.say(FLOOD)
                    dropped = server.dropped("error")
                    self.assertGreater(dropped, 0)
                    errors.resume()
                    server.wait_for_log("dropped .* of the error log")
                    wait_until(lambda: len(said(errors.text)) == FLOOD - dropped)
                self.assertEqual(warned(errors.drain(), "error"), dropped)

    def test_a_terminal_that_is_stopped_with_control_s(self):
        terminal = self.reader("terminal")
        subprocess.run(["stty", "ixon"], stdin=terminal.fd, check=True)
        with Logged(errors=terminal, stdout=terminal.fd) as server:
            os.write(terminal.source, b"\x13")
            wait_until(lambda: not select.select([], [terminal.fd], [], 0)[1])
            server.say(100)
            server.visit(100)
            self.assertEqual(said(terminal.drain()), [])
            os.write(terminal.source, b"\x11")
            wait_until(lambda: visited(terminal.text) == list(range(100)))
            self.assertEqual(said(terminal.text), list(range(100)))

    def test_two_processes_keep_their_lines_apart_on_a_slow_terminal(self):
        terminal = self.reader("terminal")
        terminal.resume(0.002)
        with Logged("--access-log", "text", stdout=terminal.fd) as server:
            server.visit(800)
            self.assertTrue(server.reload())
            server.visit(800)
            wait_until(lambda: terminal.text.count("\n") == 1600)
        self.assertEqual(sorted(visited(terminal.text)), sorted([*range(800)] * 2))

    def test_the_supervisor_restarts_reloads_and_stops(self):
        for kind in KINDS:
            errors = self.reader(kind)
            with self.subTest(kind), Logged(errors=errors, crashes=True) as server:
                errors.pause()
                first = server.say(FLOOD)
                os.kill(first, signal.SIGKILL)
                wait_until(lambda: first not in server.children())
                second = server.say(FLOOD)
                server.signal(signal.SIGHUP)
                wait_until(lambda: second not in server.children())
                self.assertNotIn(server.say(FLOOD), (first, second))

    def test_a_crash_has_its_line_when_the_reader_returns_and_no_child_repeats_it(self):
        errors = self.reader()
        with Logged(errors=errors, crashes=True) as server:
            first = server.say(0)
            errors.jam()
            self.end_process(server, 0, "exit")
            second = server.say(0)
            # Not by abort, after which a sanitizer would wait to write its own report.
            os.kill(second, signal.SIGSYS)
            wait_until(lambda: second not in server.children())
            third = server.say(0)
            errors.resume()
            server.wait_for_log(f"restarted; process {third}")
        log = errors.drain()
        self.assertEqual(log.count(f"process {first} exited with status 3"), 1, log.strip())
        self.assertEqual(log.count(f"process {second} crashed with SIGSYS"), 1, log.strip())

    def test_a_process_ends_within_its_grace_and_tells_what_it_leaves(self):
        for delay in (None, 0.3):
            output = self.reader()
            output.pause()
            with self.subTest(delay):
                with Logged("--access-log", "text", "--drain-timeout", "1s",
                            stdout=output.fd) as server:
                    server.visit(1000)
                    if delay:
                        output.resume(delay)
                self.assertNotIn("has not ended in time", server.log)
                written = len(visited(output.drain()))
                self.assertLess(written, 1000)
                self.assertEqual(warned(server.log, "access"), 1000 - written)

    def test_a_process_that_abandons_a_handler_tells_what_it_leaves(self):
        output = self.reader()
        output.jam()
        with Logged("--access-log", "text", "--drain-timeout", "100ms", "--no-supervisor",
                    stdout=output.fd) as server, server.connect() as connection:
            server.visit(10)
            connection.send_request("POST", "/say/1?then=hang")
            server.wait_for_log(SAID)
            server.stop()
        self.assertIn("stopping without the plugins' clean-ups", server.log)
        self.assertEqual(warned(server.log, "access"), 10)

    def test_a_process_that_crashes_tells_what_it_leaves(self):
        output = self.reader()
        output.jam()
        with Logged("--access-log", "text", stdout=output.fd, crashes=True) as server:
            server.visit(10)
            self.end_process(server, 0, "abort")
        self.assertIn("crashed with SIGABRT in operation Say", server.log)
        self.assertEqual(warned(server.log, "access", "the process crashed first"), 10)


class SteadyReaderTest(LogTest):
    def test_a_line_is_there_by_the_time_of_its_answer(self):
        for kind in ("pipe", "fifo", "socket"):
            output = self.reader(kind)
            output.pause()
            with self.subTest(kind), Logged("--access-log", "text", stdout=output.fd) as server:
                for count in range(1, 50):
                    pid = server.say(1)
                    self.assertEqual(output.drain().count("\n"), count)
                    self.assertEqual(len(said(server.log)), count)
                for task in os.listdir(f"/proc/{pid}/task"):
                    with open(f"/proc/{pid}/task/{task}/comm") as name:
                        self.assertNotEqual(name.read(), "smithyd-log\n")

    def test_a_slow_reader_loses_nothing_at_exit(self):
        for flags in ([], ["--no-supervisor"]):
            errors = self.reader()
            with self.subTest(flags):
                with Logged(*flags, errors=errors) as server:
                    errors.resume(delay=0.015)
                    server.say(FITS)
                self.assertEqual(said(errors.drain()), list(range(FITS)))
                self.assertIn("info: stopping\n", errors.text)

    def test_nothing_is_lost_when_a_plugin_exits(self):
        errors = self.reader()
        with Logged(errors=errors) as server:
            errors.resume(delay=0.002)
            self.end_process(server, 600, "exit")
            server.wait_for_log("restarted")
        self.assertEqual(said(errors.drain()), list(range(600)))

    def test_a_crash_comes_after_what_was_queued(self):
        for flags in ([], ["--no-supervisor"]):
            errors = self.reader()
            with self.subTest(flags), Logged(*flags, errors=errors, crashes=True) as server:
                errors.jam()
                server.say(20)
                errors.resume(delay=0.002)
                self.end_process(server, 20, "abort")
                before, _, after = errors.drain().partition("crashed with SIGABRT in operation Say")
                self.assertEqual(said(before), list(range(40)))
                self.assertTrue(after)
                self.assertNotIn("crashed with", after)
                if flags:
                    server.wait(-signal.SIGABRT)

    def test_both_logs_of_many_threads_share_a_channel_in_whole_lines(self):
        for kind in KINDS:
            both = self.reader(kind)
            with self.subTest(kind):
                with Logged("--access-log", "text", errors=both, stdout=both.fd) as server:
                    both.resume(delay=0.002)
                    threads = [threading.Thread(target=work, args=(300,))
                               for work in (server.say, server.visit) * 2]
                    for thread in threads:
                        thread.start()
                    for thread in threads:
                        thread.join()
                    wait_until(lambda: len(re.findall(ACCESS + "\n", both.text)) == 602)
                    lines = both.text.splitlines()
                self.assertEqual(sorted(said(both.text)), list(range(600)))
                for line in lines:
                    self.assertRegex(line, rf"^({SAID}|{ACCESS}|\S+ info: .*listening on \S+)$")

    def test_a_command_waits_for_its_reader(self):
        errors = self.reader()
        errors.jam()
        with subprocess.Popen([SMITHYD, "check", *flags_of("greedy")], stderr=errors.fd,
                              stdout=subprocess.DEVNULL,
                              env=environment({"SMITHYD_PLUGIN_LINES": FLOOD})) as command:
            try:
                self.assertRaises(subprocess.TimeoutExpired, command.wait, 1.5)
            finally:
                errors.resume()
            self.assertEqual(command.wait(PATIENCE), 0)
        self.assertEqual(re.findall(r"line (\d+) ", errors.drain()), list(map(str, range(FLOOD))))


class FullDiskTest(LogTest):
    def test_lost_access_lines_are_counted_and_warned_of(self):
        with open("/dev/full", "w") as full, Logged("--access-log", "json", stdout=full) as server:
            server.visit(50)
            self.assertEqual(server.dropped("access"), 50)
            server.wait_for_log("dropped .* of the access log: No space left on device")
        self.assertEqual(warned(server.log, "access", "No space left on device"), 50)

    def test_a_line_that_is_cut_does_not_run_into_that_of_another_process(self):
        with Logged() as server:
            pid = server.say(1)
            usual = resource.prlimit(pid, resource.RLIMIT_FSIZE)
            resource.prlimit(pid, resource.RLIMIT_FSIZE, (len(server.log) + 60, usual[1]))
            server.say(5)
            self.assertEqual(server.dropped("error"), 5)
            self.assertTrue(server.reload())
        self.assertRegex(server.log, r"\n\S+ info: line 1 0+\n\S+ info: reloading\n")

    def test_the_loss_is_told_when_there_is_room_again(self):
        with Logged("--no-supervisor") as server:
            usual = resource.prlimit(server.pid, resource.RLIMIT_FSIZE)
            resource.prlimit(server.pid, resource.RLIMIT_FSIZE, (len(server.log) + 60, usual[1]))
            server.say(5)
            server.signal(signal.SIGHUP)  # The main thread logs it, and does not block SIGXFSZ.
            wait_until(lambda: server.dropped("error") == 6)
            resource.prlimit(server.pid, resource.RLIMIT_FSIZE, usual)
            server.wait_for_log(r"line 0 0+\n\S+ warning: dropped 6 lines of the error log: File")
            server.say(1)
            self.assertEqual(said(server.log), [5])


if __name__ == "__main__":
    unittest.main()
