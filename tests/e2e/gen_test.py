"""smithyd gen: the header compiles everywhere, keeps its names, and catches mistakes."""

import json
import re
import shlex
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

from harness import CC, CXX, ROOT, Server, compile_c, run

TORTURE = ROOT / "tests/e2e/gen/shop.smithy"
STRICT = ["-Wall", "-Wextra", "-Wpedantic", "-Werror"]
LIBC = "".join(f"#include <{name}.h>\n" for name in """
    assert complex ctype dirent errno fcntl inttypes iso646 limits math netdb netinet/in pthread
    signal stdio stdlib sys/param sys/socket sys/stat sys/sysmacros time unistd""".split())


def compilers(*candidates):
    return [command for command in dict.fromkeys(map(tuple, candidates))
            if shutil.which(command[0])]


C_COMPILERS = compilers(CC, ["clang"])
DIALECTS = [[*command, "-x", "c", f"-std={standard}"]
            for command in C_COMPILERS for standard in ("c11", "gnu11")]
DIALECTS += [[*command, "-x", "c++", "-std=c++17"] for command in compilers(CXX, ["clang++"])]


def service_of(shapes):
    """A model whose one operation's input reaches each of these shapes."""
    members = {f"m{i}": {"target": f"a#{name}"} for i, name in enumerate(sorted(shapes))}
    return {"smithy": "2.0", "shapes": {
        **{f"a#{name}": shape for name, shape in shapes.items()},
        "a#Service": {"type": "service", "operations": [{"target": "a#Run"}]},
        "a#Run": {"type": "operation", "input": {"target": "a#RunInput"}},
        "a#RunInput": {"type": "structure", "members": members}}}


def enum_of(*names):
    return {"type": "enum", "members": {name: {"target": "smithy.api#Unit"} for name in names}}


class GenCase(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def gen(self, *args, model=TORTURE, status=0):
        if isinstance(model, dict):
            (self.folder / "model.json").write_text(json.dumps(model))
            model = "model.json"
        result = run("gen", "--model", model, *args, cwd=self.folder)
        self.assertEqual(result.returncode, status, result.stderr)
        return result.stderr if status else result.stdout

    def compile(self, command, source, *flags):
        (self.folder / "source.c").write_text(source + "\n")
        return subprocess.run([*command, f"-I{ROOT}/include", "source.c", *flags],
                              cwd=self.folder, capture_output=True, text=True)

    def assert_compiles(self, command, source, *flags):
        result = self.compile(command, source, *STRICT, *(flags or ["-fsyntax-only"]))
        self.assertEqual((result.returncode, result.stderr), (0, ""), command)

    def files(self):
        return sorted(path.name for path in self.folder.iterdir())


class HeaderTest(GenCase):
    def test_types_names_and_helpers_work_in_every_dialect(self):
        self.gen("--prefix", "shop", "-o", "shop.h")
        source = LIBC + '#include "shop.h"\n' + TORTURE.with_suffix(".c").read_text()
        for command in DIALECTS:
            with self.subTest(command):
                self.assert_compiles(command, source, "-D_GNU_SOURCE=1", "-O1", "-o", "check")
                subprocess.run([self.folder / "check"], check=True)

    def test_header_stands_alone_with_nothing_used(self):
        header = self.gen()
        self.assertIn("torture_on_get_item", header)
        for command in DIALECTS:
            self.assert_compiles(command, header, "-c", "-o", "/dev/null")

    def test_mistakes_do_not_compile_with_plain_flags(self):
        self.gen("--prefix", "shop", "-o", "shop.h")
        right = """#include "shop.h"
            static smithyd_status get(smithyd_call *call, const shop_get_item_input *in) {
                if (!in->words)
                    return shop_raise_not_found_(
                        call, &(shop_not_found){.message = SMITHYD_STR("a, b"), .code = {1, 1}});
                return shop_reply_get_item(call, &(shop_get_item_output){.price = 1, .label = {0}});
            }
            smithyd_status smithyd_plugin_init(smithyd_service *service) {
                return shop_on_get_item(service, get) ? SMITHYD_OK : SMITHYD_FAILED;
            }"""
        mistakes = [("shop_on_get_item", "shop_on_delete"),
                    ("shop_on_get_item", "shop_on_ping_"),
                    ("static smithyd_status get", "static long get"),
                    ("shop_reply_get_item", "shop_reply_delete"),
                    ("shop_raise_not_found_", "shop_raise_unavailable")]
        for command in C_COMPILERS:
            self.assert_compiles(command, right)
            for before, after in mistakes:
                with self.subTest(command=command, mistake=after):
                    result = self.compile(command, right.replace(before, after), "-fsyntax-only")
                    self.assertRegex(result.stderr, "error: .*incompatible")

    def test_storing_and_keeping_check_their_types_in_every_dialect(self):
        self.gen("--prefix", "shop", "-o", "shop.h")
        right = """#include "shop.h"
            const shop_names *use(smithyd_call *call, shop_names *names, const shop_tags *tags);
            const shop_names *use(smithyd_call *call, shop_names *names, const shop_tags *tags) {
                smithyd_str text = shop_names_to_json(call, names);
                smithyd_release(shop_tags_keep(call, tags));
                smithyd_release(shop_payment_keep(call, NULL));
                if (shop_tree_from_json(call, SMITHYD_STR("{}"))->children.count)
                    return shop_names_keep(call, shop_names_from_json(call, text));
                return NULL;
            }"""
        mistakes = [("shop_names_to_json", "shop_tags_to_json"), ("call, tags", "call, names"),
                    ("call, names)", "call, *names)"), ("shop_names_keep", "shop_tags_keep"),
                    ("call, text", 'call, "[]"')]
        for command in DIALECTS:
            self.assert_compiles(command, right)
            for before, after in mistakes if "-std=gnu11" not in command else []:
                with self.subTest(command=command, mistake=after):
                    result = self.compile(command, right.replace(before, after), "-fsyntax-only")
                    self.assertIn("error: ", result.stderr)

    def test_storing_and_keeping_yield_to_every_other_name(self):
        header = self.gen("--prefix", "p", model=service_of({
            "A": {"type": "structure"}, "AKeep": {"type": "structure"},
            "AToJson": enum_of("X")}))
        macros = set(re.findall(r"#define (p_a_\w+)\(", header))
        self.assertEqual(macros, {"p_a_to_json_", "p_a_from_json", "p_a_keep_", "p_a_keep_to_json",
                                  "p_a_keep_from_json", "p_a_keep_keep"})
        self.assertIn("struct p_a_keep {", header)
        self.assert_compiles(C_COMPILERS[0], header)

    def test_a_bare_value_does_not_become_an_empty_one_in_silence(self):
        self.gen("--prefix", "shop", "-o", "shop.h")
        for command in C_COMPILERS:
            for member in ('.message = "gone"', ".code = 3"):
                with self.subTest(command=command, member=member):
                    source = f'#include "shop.h"\nshop_not_found error = {{{member}}};'
                    result = self.compile(command, source, "-fsyntax-only")
                    self.assertRegex(result.stderr, "warning: .*braces")

    def test_an_all_zero_struct_compiles_within_an_initialiser(self):
        self.gen("--prefix", "shop", "-o", "shop.h")
        source = """#include "shop.h"
            struct holder { int first; const shop_not_found *error; };
            struct holder holder = {.first = 1, .error = &(shop_not_found){0}};"""
        for command in C_COMPILERS:
            with self.subTest(command=command):
                result = self.compile(command, source, "-fsyntax-only")
                self.assertEqual(result.returncode, 0, result.stderr)

    def test_another_layout_does_not_compile(self):
        header = self.gen()
        for flag in ("-fshort-enums", "-fpack-struct"):
            result = self.compile(CC, header, flag, "-fsyntax-only")
            self.assertIn("is not laid out as smithyd expects", result.stderr)

    def test_comments_carry_docs_and_facts_as_harmless_text(self):
        header = self.gen("--prefix", "shop")
        self.assertIn("Some bold <text> <U+202E> reversed <U+0000> * / here.", header)
        self.assertIn("Ends a comment * / opens one / * has a trigraph ? ?/", header)
        self.assertIn("smithyd_optional_int32 count; /* default 3; 1 to 9 */", header)
        self.assertIn("double price; /* required */", header)
        self.assertNotIn("\\\n", header)

    def test_an_event_stream_has_the_functions_of_its_direction(self):
        header = self.gen("--prefix", "shop")
        self.assertIn("smithyd_stream *events; /* of shop_events */", header)
        self.assertEqual(set(re.findall(r"shop_events_(send|receive|publish)\(", header)),
                         {"send", "publish"})

    def test_event_streams_take_no_name_that_was_given_without_them(self):
        model = service_of({"Tick": enum_of("A"), "FeedSend": enum_of("A")})
        before = self.gen("--prefix", "p", model=model)
        event = {"type": "structure", "members": {}}
        model["shapes"].update({
            "a#Listen": {"type": "operation", "output": {"target": "a#OnRun"}},
            "a#OnRun": {"type": "structure", "members": {"feed": {"target": "a#Feed"}}},
            "a#Feed": {"type": "union", "traits": {"smithy.api#streaming": {}}, "members": {
                "a": {"target": "a#TickToStr"}, "b": {"target": "a#AbiModel"}}},
            "a#TickToStr": event, "a#AbiModel": event})
        model["shapes"]["a#Service"]["operations"].append({"target": "a#Listen"})
        after = self.gen("--prefix", "p", model=model)
        for line in re.findall(r"(?m)^(?:static inline|typedef) .*", before):
            self.assertIn(line, after)
        for name in ("p_on_run_", "p_tick_to_str_", "p_feed_send_"):
            self.assertIn(f"    {name}, of ", after)
        self.assert_compiles(DIALECTS[0], after)

    def test_the_order_of_shapes_changes_nothing(self):
        model = json.loads(run("ast", "--model", TORTURE).stdout)
        header = self.gen(model=model)
        model["shapes"] = dict(reversed(model["shapes"].items()))
        model["shapes"]["example.torture#Torture"]["operations"].reverse()
        self.assertEqual(self.gen(model=model), header)

    def test_a_new_shape_changes_only_the_name_that_it_takes(self):
        def names(shapes):
            header = self.gen("--prefix", "p", model=service_of(shapes))
            return set(re.findall(r"\b[pP]_\w+", header))

        string = {"target": "smithy.api#String"}
        shapes = {"Foo_Bar": {"type": "map", "key": string, "value": string}}
        self.assertEqual(names({**shapes, "FooBar": {"type": "structure"}}) ^ names(shapes),
                         {"p_foo_bar_", "p_foo_bar_to_json_", "p_foo_bar_from_json_",
                          "p_foo_bar_keep_"})

    def test_an_unlucky_prefix_yields_to_the_c_library(self):
        for prefix, shapes, name in [
                ("clock", {"Monotonic": enum_of("RAW")}, "CLOCK_MONOTONIC_RAW_"),
                ("int", {"Fast8": enum_of("MAX")}, "INT_FAST8_MAX_"),
                ("pthread", {"Mutex": enum_of("NORMAL")}, "PTHREAD_MUTEX_NORMAL_"),
                ("size", {"T": {"type": "structure"}}, "size_t_"),
                ("static", {"Assert": {"type": "structure"}}, "static_assert_"),
                ("timer", {"Create": {"type": "structure"}}, "timer_create_")]:
            header = self.gen("--prefix", prefix, model=service_of(shapes))
            self.assertIn(name, header)
            self.assert_compiles(CC, LIBC + header, "-D_GNU_SOURCE", "-fsyntax-only")

    def test_a_service_with_no_operation_compiles(self):
        self.gen("--stubs", model={"smithy": "2.0", "shapes": {"a#Idle": {"type": "service"}}})
        for command in DIALECTS:
            self.assert_compiles(command, (self.folder / "handlers.c").read_text())

    def test_the_recorded_command_runs_again_whatever_the_paths(self):
        model = self.folder / "it's */ ??/ \"é\\ $HOME.smithy"
        model.parent.mkdir(parents=True)
        shutil.copy(TORTURE, model)
        self.gen("--prefix", "shop", "-o", "shop.h", model=model)
        self.assert_compiles(CC, """#include <stdio.h>
            #include "shop.h"
            int main(void) { return fputs(shop_abi_model_.command, stdout) < 0; }""", "-o", "print")
        command = subprocess.check_output([self.folder / "print"], encoding="utf-8")
        self.assertEqual(shlex.split(command), ["smithyd", "gen", "--model", str(model),
                                                "--prefix", "shop", "-o", "shop.h"])


class FilesTest(GenCase):
    def test_a_bad_prefix_is_refused(self):
        for prefix in ("9lives", "my-shop", "_shop", "shop_", "a__b", "smithyd", "smithyd_x"):
            self.assertIn(f'prefix "{prefix}"', self.gen("--prefix", prefix, status=1))

    def test_a_failure_keeps_the_old_header(self):
        (self.folder / "out.h").write_text("old")
        self.gen("-o", "out.h", model={"smithy": "2.0", "shapes": {}}, status=1)
        self.assertEqual((self.folder / "out.h").read_text(), "old")
        self.assertIn("cannot write missing/out.h", self.gen("-o", "missing/out.h", status=1))
        self.assertEqual(self.files(), ["model.json", "out.h"])

    def test_a_reader_of_the_old_header_is_undisturbed(self):
        (self.folder / "out.h").write_text("old")
        (self.folder / "link.h").symlink_to("out.h")
        with open(self.folder / "out.h") as reader:
            self.gen("-o", "link.h")
            self.assertEqual(reader.read(), "old")
        self.assertIn("torture_on_get_item", (self.folder / "out.h").read_text())
        self.assertEqual(self.files(), ["link.h", "out.h"])

    def test_a_failed_write_is_reported(self):
        with open("/dev/full", "w") as full:
            result = run("gen", "--model", TORTURE, stdout=full)
        self.assertEqual(result.returncode, 1)
        self.assertIn("cannot write to standard output", result.stderr)

    def test_the_model_is_not_overwritten(self):
        message = self.gen("-o", "./model.json", model=service_of({}), status=1)
        self.assertIn("is the model", message)


class StubsTest(GenCase):
    def test_stubs_compile_beside_the_header(self):
        (self.folder / "src").mkdir()
        self.gen("--stubs", "--prefix", "shop", "-o", "src/api.h")
        stubs = (self.folder / "src/handlers.c").read_text()
        for part in ("SMITHYD_AUTH_BASIC", "SMITHYD_AUTH_BEARER", '"example.torture#ticketAuth"',
                     ".price = ...", "return shop_raise_unavailable(call, &(shop_unavailable){0})"):
            self.assertIn(part, stubs)
        for command in DIALECTS:
            self.assert_compiles(command, stubs, "-Isrc", "-fsyntax-only")

    def test_stubs_overwrite_nothing(self):
        for name in ("handlers.c", "torture.h"):
            (self.folder / name).write_text("mine")
            self.assertIn(f"{name} exists", self.gen("--stubs", status=1))
            self.assertEqual((self.files(), (self.folder / name).read_text()), ([name], "mine"))
            (self.folder / name).unlink()
        self.gen("-o", "torture.h")
        self.gen("--stubs")
        self.assertEqual(self.files(), ["handlers.c", "torture.h"])

    def test_stubs_refuse_every_credential_and_answer_501(self):
        model = ROOT / "examples/notes/model.smithy"
        self.gen("--stubs", model=model)
        plugin = compile_c(self.folder / "handlers.c", self.folder / "stubs.so", "-shared", "-fPIC")
        with Server("--model", model, "--plugin", plugin) as server:
            response = server.request("GET", "/notes/1", headers={"Authorization": "Bearer x"})
            self.assertEqual(response.status, 401)
        with Server("--model", model, "--plugin", plugin, "--auth", "none") as server:
            response = server.request("GET", "/notes/1")
            self.assertEqual((response.status, response.json()["message"]),
                             (501, "GetNote is not implemented"))
