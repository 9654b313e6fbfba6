"""An HTTP/2 client that looks like a socket, so that one test serves both versions.

What is sent is written as HTTP/1.1, and each request goes out on a stream of its own, within the
server's windows. The answers are read in the order of their requests, each as a head and a body;
a body with no content-length is in chunks. A stream that was reset reads as a closed connection.
"""

import os
import select
import threading
import time
from collections import deque

import frames

WINDOW = 1 << 20  # How far an answer may run ahead of the test's reading.
ABOUT_CONNECTION = {b"connection", b"keep-alive", b"proxy-connection", b"transfer-encoding",
                    b"upgrade"}


class Stream:
    def __init__(self, number, method, window):
        self.number, self.method, self.window = number, method, window
        self.pieces = deque()  # What the test is to read, each with the window that it took.
        self.owed = 0
        self.chunked = self.sent = self.answered = self.reset = False


class Client:
    """One thread may send while another receives. The socket's timeout holds for each call."""

    def __init__(self, socket):
        self.socket, self.lock = socket, threading.Lock()
        self.threads = set()
        self.decoder = None
        self.input, self.output = bytearray(), bytearray()
        self.window = self.first_window = frames.FIRST_WINDOW
        self.most_streams, self.received = 100, 0
        self.open, self.unread = {}, deque()
        self.last = self.block = self.failure = None
        self.ended = False
        self.goaways, self.acknowledgements = [], b""
        # The request that is being sent: the part that comes next, and what there is of it.
        self.take, self.line, self.remaining, self.chunked = self._take_head, b"", 0, False

    # The socket's side

    def _pump(self):
        try:
            while not self.ended:
                data = os.read(self.socket.fileno(), 1 << 18)
                self.input += data
                self.ended = not data
                for frame in frames.take_frames(self.input):
                    self._handle(frame)
        except BlockingIOError:
            pass
        except ConnectionError as failure:
            self.ended, self.failure = True, failure
        self._flush()

    def _flush(self):
        try:
            while self.output:
                del self.output[:os.write(self.socket.fileno(), self.output)]
        except BlockingIOError:
            pass
        except ConnectionError:
            self.output.clear()  # Reading will meet the end too, behind the answers.

    def _until(self, attempt, timeout):
        """Returns the first result that is not None."""
        deadline = time.monotonic() + timeout
        self.threads.add(threading.get_ident())
        try:
            while True:
                with self.lock:
                    # Trying first lets a request cross a GOAWAY that the test has not seen.
                    if (result := attempt()) is None:
                        self._pump()
                        result = attempt()
                    self._flush()
                if result is not None:
                    return result
                if (left := deadline - time.monotonic()) <= 0:
                    raise TimeoutError("timed out")
                poll = select.poll()
                poll.register(self.socket, select.POLLIN | (select.POLLOUT if self.output else 0))
                # Another thread may read the very frame that this one waits for.
                poll.poll(1000 * min(left, 0.002 if len(self.threads) > 1 else 0.5))
        finally:
            self.threads.discard(threading.get_ident())

    def _handle(self, frame):
        stream = self.open.get(frame.stream)
        if frame.type in (frames.HEADERS, frames.CONTINUATION):
            self._handle_headers(frame, stream)
        elif frame.type == frames.DATA:
            self._handle_data(frame, stream)
        elif frame.type == frames.RST_STREAM and stream:
            self._reset(stream)
        elif frame.type == frames.WINDOW_UPDATE and (stream or not frame.stream):
            (stream or self).window += frames.words(frame.payload)[0]
        elif frame.type == frames.SETTINGS and not frame.flags & frames.ACK:
            self._handle_settings(frames.read_settings(frame.payload))
        elif frame.type == frames.PING and not frame.flags & frames.ACK:
            self.output += frames.frame(frames.PING, frames.ACK, 0, frame.payload)
        elif frame.type == frames.GOAWAY:
            self.goaways.append(frames.words(frame.payload))
            for each in [*self.open.values()]:
                if each.number > self.goaways[-1][0]:
                    self._reset(each)

    def _handle_settings(self, values):
        first_window = values.get(frames.INITIAL_WINDOW_SIZE, self.first_window)
        for stream in self.open.values():
            stream.window += first_window - self.first_window
        self.first_window = first_window
        self.most_streams = values.get(frames.MAX_CONCURRENT_STREAMS, self.most_streams)
        # It waits for the next send: a process that is killed with input unread resets its socket.
        self.acknowledgements += frames.frame(frames.SETTINGS, frames.ACK)

    def _handle_headers(self, frame, stream):
        if frame.type == frames.CONTINUATION:
            frame = self.block._replace(flags=self.block.flags | frame.flags,
                                        payload=self.block.payload + frame.payload)
        self.block = frame
        if not frame.flags & frames.END_HEADERS:
            return
        (first, status), *fields = self.decoder.decode(frame.payload)
        names = {name for name, _ in fields}
        assert first == b":status" and not names & ABOUT_CONNECTION, fields
        assert all(name == name.lower() for name in names), fields
        lines = [b"HTTP/2 %s " % status, *(b"%s: %s" % field for field in fields), b"", b""]
        stream.pieces.append((b"\r\n".join(lines), 0))
        stream.chunked = (b"content-length" not in names and stream.method != b"HEAD"
                          and status not in (b"100", b"204", b"304"))
        self._note_end(frame, stream)

    def _handle_data(self, frame, stream):
        data = frame.payload
        if data:
            stream.pieces.append(
                (b"%x\r\n%s\r\n" % (len(data), data) if stream.chunked else data, len(data)))
        self.received += len(data)
        if self.received > frames.LARGEST // 2:
            self.output += frames.window_update(0, self.received)
            self.received = 0
        self._note_end(frame, stream)

    def _note_end(self, frame, stream):
        if frame.flags & frames.END_STREAM:
            stream.answered = True
            if stream.chunked:
                stream.pieces.append((b"0\r\n\r\n", 0))
            if stream.sent:
                del self.open[stream.number]

    def _reset(self, stream):
        stream.reset = True
        del self.open[stream.number]

    # Requests. Each _take function returns how much it has taken, which is 0 if it must wait.

    def _take_through(self, data, mark):
        """Returns the count, and the text before the mark once that has come."""
        text, found, _ = (self.line + bytes(data[:1 << 18])).partition(mark)
        count = len(text + found) - len(self.line)
        self.line = b"" if found else text
        return count, text if found else None

    def _take_head(self, data):
        if len(self.open) >= self.most_streams:
            return 0
        count, head = self._take_through(data, b"\r\n\r\n")
        if head is not None:
            self._begin_request(*head.split(b"\r\n"))
        return count

    def _begin_request(self, first, *lines):
        method, target, version = first.split(b" ")
        assert version == b"HTTP/1.1", f"{first!r} cannot be sent over HTTP/2"
        pairs = [(name.lower(), value.strip(b" \t"))
                 for name, value in (line.split(b":", 1) for line in lines)]
        given = dict(pairs)
        fields = [(":method", method), (":scheme", "http"), (":path", target),
                  (":authority", given[b"host"]),
                  *(pair for pair in pairs if pair[0] not in {b"host", *ABOUT_CONNECTION})]
        self.chunked = b"transfer-encoding" in given
        self.remaining = int(given.get(b"content-length", 0))
        if not self.last:
            self.decoder = frames.Decoder()
            self.output += (frames.PREFACE + frames.settings({frames.INITIAL_WINDOW_SIZE: WINDOW})
                            + frames.window_update(0, frames.LARGEST - frames.FIRST_WINDOW))
        stream = Stream(self.last.number + 2 if self.last else 1, method, self.first_window)
        stream.sent = not self.chunked and not self.remaining
        self.last = self.open[stream.number] = stream
        self.unread.append(stream)
        self.output += frames.headers(stream.number, frames.block(fields), stream.sent)
        if not stream.sent:
            self.take = self._take_chunk_size if self.chunked else self._take_data

    def _send_data(self, data, ends):
        stream = self.last
        if stream.reset:
            return
        for at in range(0, len(data) or 1, frames.FRAME_SIZE):
            is_last = ends and at + frames.FRAME_SIZE >= len(data)
            self.output += frames.frame(frames.DATA, frames.END_STREAM if is_last else 0,
                                        stream.number, data[at:at + frames.FRAME_SIZE])
        stream.window -= len(data)
        self.window -= len(data)
        stream.sent = ends
        if ends and stream.answered:
            del self.open[stream.number]

    def _take_data(self, data):
        count = min(len(data), self.remaining)
        if not self.last.reset:
            count = min(count, self.window, self.last.window, 1 << 18)
        if count <= 0:
            return 0
        self.remaining -= count
        self._send_data(data[:count], not self.chunked and not self.remaining)
        if not self.remaining:
            self.take = self._take_chunk_size if self.chunked else self._take_head
        return count

    def _take_chunk_size(self, data):
        count, line = self._take_through(data[:100], b"\r\n")
        if line:  # The line that ends a chunk's data is empty.
            self.remaining = int(line, 16)
            self.take = self._take_data if self.remaining else self._take_last_line
        return count

    def _take_last_line(self, data):
        count, line = self._take_through(data[:100], b"\r\n")
        if line is not None:
            self._send_data(b"", True)
            self.take = self._take_head
        return count

    # What a socket has

    def send(self, data):
        def attempt():
            if self.ended:
                raise BrokenPipeError("the server has closed the connection")
            self.output += self.acknowledgements
            self.acknowledgements, taken = b"", 0
            while (taken < len(data) and len(self.output) < 1 << 18
                   and (count := self.take(data[taken:]))):
                taken += count
            return taken or None

        data = memoryview(data)
        return self._until(attempt, self.socket.gettimeout())

    def sendall(self, data):
        data = memoryview(data)
        while data:
            data = data[self.send(data):]
        if self.output:
            self._until(lambda: not self.output or None, self.socket.gettimeout())

    def _next(self):
        """The stream that has something to read; False at the end, and None if it must wait."""
        while self.unread and self.unread[0].answered and not self.unread[0].pieces:
            self.unread.popleft()
        stream = self.unread[0] if self.unread else self.last
        if stream and stream.pieces:
            return stream
        return False if self.ended or (stream and stream.reset) else None

    def recv(self, _):
        def attempt():
            if not (stream := self._next()):
                if self.failure:
                    raise self.failure
                return None if stream is None else b""
            pieces, stream.pieces = stream.pieces, deque()
            stream.owed += sum(size for _, size in pieces)
            if stream.owed >= WINDOW // 4 and stream.number in self.open:
                self.output += frames.window_update(stream.number, stream.owed)
                stream.owed = 0
            return b"".join(piece for piece, _ in pieces)

        return self._until(attempt, self.socket.gettimeout())

    def is_readable(self, timeout):
        try:
            self._until(self._next, timeout)
        except TimeoutError:
            return False
        return True
