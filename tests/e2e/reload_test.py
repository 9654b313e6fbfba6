"""SIGHUP and --watch: the new takes over only when it is good, and no request is lost."""

import os
import shutil
import signal
import time

from deployment import DeploymentTest, Load, identity, is_running, second_build
from harness import BUILD, PLUGINS, build_plugin, compile_c, request, wait_until


class ReloadTest(DeploymentTest):
    def test_settings_model_and_plugin_are_read_again(self):
        with self.server() as server:
            old = identity(server)
            self.configure(greeting="ahoy")
            self.edit_model("/identity", "/who")
            os.replace(shutil.copy(second_build(), self.folder / "new.so"), self.plugin)
            self.assertTrue(server.reload())
            wait_until(lambda: not is_running(old["pid"]), "the old process to end")
            new = server.request("GET", "/who").json()
            self.assertEqual((new["build"], new["greeting"]), (2, "ahoy"))
            self.assertEqual(server.addresses(), [server.address])
            self.assertEqual(server.log.count("cleaned up"), 1)

    def test_a_build_file_is_followed_again(self):
        build = self.folder / "smithy-build.json"
        build.write_text('{"version": "1.0"}')
        with self.server("--model", build) as server:
            (self.folder / "next.smithy").write_text(
                self.model.read_text().replace("/identity", "/who"))
            build.write_text('{"version": "1.0", "sources": ["next.smithy"]}')
            self.assertTrue(server.reload())
            wait_until(lambda: server.request("GET", "/who").status == 200)

    def test_a_plugin_may_be_overwritten_in_place(self):
        with self.server() as server, Load(server.connect) as load:
            self.plugin.write_bytes(b"")
            load.advance()
            self.plugin.write_bytes(second_build().read_bytes())
            load.advance()
            self.assertTrue(server.reload())
            wait_until(lambda: identity(server)["build"] == 2)
            self.assertNotIn("crashed", server.log)

    def test_a_plugin_finds_its_libraries_beside_it(self):
        shutil.copy(second_build(), self.folder / "libbeside.so")
        shutil.copy(build_plugin("lifecycle", f"-L{self.folder}", "-Wl,--no-as-needed", "-lbeside",
                                 "-Wl,-rpath,$ORIGIN", variant="-origin"), self.plugin)
        with self.server() as server:
            self.assertEqual(identity(server)["build"], 1)

    def test_handlers_may_be_linked_into_a_program(self):
        main = self.folder / "main.c"
        main.write_text("#include <smithyd/smithyd.h>\nint main(int argc, char **argv)\n"
                        "{ return smithyd_main(argc, argv, smithyd_plugin_init); }\n")
        program = compile_c(main, self.folder / "program", PLUGINS / "lifecycle.c", "-DBUILD=3",
                            f"-I{second_build().parent}", f"-L{BUILD}/lib", "-lsmithyd",
                            f"-Wl,-rpath,{BUILD}/lib")
        with self.server("--plugin=", program=[program]) as server:
            self.configure(greeting="ahoy")
            self.assertTrue(server.reload())
            wait_until(lambda: identity(server)["greeting"] == "ahoy")
            self.assertEqual(identity(server)["build"], 3)
        self.assertNotIn("warning", server.log)

    def test_no_request_is_lost(self):
        with self.server() as server:
            with Load(server.connect) as load, Load(server.connect, keep_alive=False):
                for _ in range(10):
                    load.advance()
                    self.assertTrue(server.reload())
            wait_until(lambda: len(server.children()) == 1, "the old processes to end")

    def test_the_old_process_finishes_its_calls(self):
        with self.server() as server:
            connection = self.begin_wait(server, 700)
            self.assertTrue(server.reload())
            self.assertEqual(connection.response().status, 200)

    def test_nothing_accumulates(self):
        def descriptors():
            wait_until(lambda: len(server.children()) == 1, "the old processes to end")
            return [len(os.listdir(f"/proc/{pid}/fd")) for pid in (server.pid, *server.children())]

        with self.server(admin=True) as server:
            before = descriptors()
            for _ in range(3):
                self.assertTrue(server.reload())
                order = self.order("fail")
                self.assertFalse(server.reload())
                order.unlink()
            wait_until(lambda: descriptors() == before, "descriptors to be closed")

    def test_signals_during_a_reload_cause_one_more(self):
        with self.server() as server:
            hold = self.order("hold")
            server.signal(signal.SIGHUP)
            server.wait_for_log("holding")
            self.configure(greeting="latest")
            for _ in range(5):
                server.signal(signal.SIGHUP)
                self.assertEqual(identity(server)["greeting"], "hello")
            hold.unlink()
            server.wait_for_log("reloaded", 2)
            wait_until(lambda: len(server.children()) == 1)
            self.assertEqual(identity(server)["greeting"], "latest")
        self.assertEqual(server.log.count("reloading"), 2)

    def test_a_signal_to_the_group_reloads_once(self):
        with self.server(start_new_session=True) as server:
            connection = self.begin_wait(server, 300)
            os.killpg(server.pid, signal.SIGHUP)
            server.wait_for_log("reloaded")
            self.assertEqual(connection.response().status, 200)
            connection.close()
        self.assertEqual(server.log.count("reloading"), 1)
        self.assertNotIn("error", server.log)

    def test_sockets_follow_the_settings(self):
        first, second = self.folder / "first", self.folder / "second"
        self.configure("listen = unix:first")
        with self.server() as server:
            self.configure("listen = unix:second", "socket-mode = 0600")
            self.assertTrue(server.reload())
            self.assertFalse(first.exists())
            self.assertEqual(second.stat().st_mode & 0o777, 0o600)
            for address in (server.address, second):
                self.assertEqual(request(address, "GET", "/identity").status, 200)

            self.configure(listen="unix:second")
            self.assertTrue(server.reload())
            self.assertEqual(second.stat().st_mode & 0o777, 0o660)
            wait_until(lambda: len(server.children()) == 1)
            self.assertRaises(ConnectionRefusedError, server.connect)
            self.assertEqual(request(second, "GET", "/identity").status, 200)

    def test_without_the_supervisor_it_is_ignored(self):
        with self.server("--no-supervisor") as server:
            server.signal(signal.SIGHUP)
            server.wait_for_log("reloading needs the supervisor")
            self.assertEqual(identity(server)["pid"], server.pid)


class FailedReloadTest(DeploymentTest):
    def assert_survives(self, spoil, reason, **options):
        with self.server(**options) as server:
            old = identity(server)
            spoil()
            self.assertFalse(server.reload())
            self.assertRegex(server.log, "reload failed.*" + reason)
            wait_until(lambda: server.children() == [old["pid"]], "the new process to end")
            self.assertEqual(identity(server), old)

    def test_bad_settings(self):
        self.assert_survives(lambda: self.configure("wrokers = 1"), r"smithyd.conf:5: .*workers\?")

    def test_a_bad_model(self):
        self.assert_survives(lambda: self.edit_model(": Integer", ": Intger"), r"smithy:\d+")

    def test_a_model_that_the_plugin_is_stale_for(self):
        self.assert_survives(lambda: self.edit_model("build: Integer", "build: Long"), "Identify")

    def test_a_model_that_would_block_its_reader(self):
        os.mkfifo(self.folder / "pipe.json")
        self.assert_survives(lambda: self.configure("model = pipe.json"), "cannot be read again")

    def test_a_missing_plugin(self):
        self.assert_survives(self.plugin.unlink, "lifecycle.so.*No such file")

    def test_a_plugin_that_is_not_one(self):
        self.assert_survives(lambda: self.plugin.write_text("text\n" * 99), "lifecycle.so")

    def test_a_plugin_that_fails(self):
        self.assert_survives(lambda: self.order("fail"), "ordered to fail")

    def test_a_plugin_that_crashes(self):
        self.assert_survives(lambda: self.order("fault"), "crashed while starting", crashes=True)

    def test_a_plugin_that_hangs(self):
        def spoil():
            self.order("hold")
            self.configure("start-timeout = 200ms")
        self.assert_survives(spoil, "start-timeout")

    def test_an_address_that_cannot_be_had(self):
        self.assert_survives(lambda: self.configure("listen = unix:new", "listen = unix:model"),
                             "not a socket")
        self.assertFalse((self.folder / "new").exists())

    def test_a_socket_that_stays_keeps_its_file(self):
        self.configure(listen="unix:socket")
        self.assert_survives(lambda: self.order("fail"), "ordered to fail")


class WatchTest(DeploymentTest):
    def test_each_kind_of_file_is_watched(self):
        with self.server("--watch") as server:
            self.configure(greeting="ahoy")
            wait_until(lambda: identity(server)["greeting"] == "ahoy")
            shutil.copy(second_build(), self.plugin)
            wait_until(lambda: identity(server)["build"] == 2)

            saved = self.model.with_name(".saved")
            saved.write_text(self.model.read_text().replace("/identity", "/who"))
            saved.replace(self.model)
            wait_until(lambda: server.request("GET", "/who").status == 200)

    def test_a_mended_file_is_noticed_in_a_new_folder(self):
        with self.server("--watch") as server:
            extra = self.folder / "model/more/extra.smithy"
            extra.parent.mkdir()
            extra.write_text("nonsense")
            server.wait_for_log("reload failed.*extra.smithy")
            extra.write_text('$version: "2"\n')
            server.wait_for_log("reloaded")

    def test_the_files_that_a_build_file_names_are_watched(self):
        build = self.folder / "smithy-build.json"
        build.write_text('{"sources": ["${SOURCES}"]} // The model.')
        with self.server("--watch", "--model", build, env={"SOURCES": "model"}) as server:
            self.edit_model("/identity", "/who")
            wait_until(lambda: server.request("GET", "/who").status == 200)

            build.write_text('{"sources": ["model"], "imports": ["more.smithy"]}')
            server.wait_for_log("reload failed.*cannot read .*more.smithy")
            (self.folder / "more.smithy").write_text('$version: "2"\n')
            server.wait_for_log("reloaded", 2)
            (self.folder / "more.smithy").write_text("nonsense")
            server.wait_for_log("reload failed.*more.smithy:1:1")

    def test_other_files_are_not_watched(self):
        with self.server("--watch") as server:
            for name in ("model/.lifecycle.smithy.swp", "model/lifecycle.smithy~", "notes.json"):
                (self.folder / name).write_text("nonsense")
            time.sleep(0.6)
        self.assertNotIn("reloading", server.log)
