"""smithyd gen with several services: one header, shared types, and one plugin for all."""

import json
import re
import subprocess

from events import Stream
from gen_test import DIALECTS, LIBC, TORTURE, GenCase
from harness import ROOT, Server, compile_c, run

OFFICE = TORTURE.with_name("office.smithy")
TOWN = ROOT / "tests/e2e/plugins/town.smithy"


def model_of(services, **shapes):
    """Each service has one operation, Run, whose input has these members. Shapes are in s#."""
    model = {f"s#{name}": shape for name, shape in shapes.items()}
    for number, (service, members) in enumerate(services.items()):
        model[service] = {"type": "service", "operations": [{"target": f"n{number}#Run"}]}
        model[f"n{number}#Run"] = {"type": "operation", "input": {"target": f"n{number}#In"}}
        model[f"n{number}#In"] = {"type": "structure", "members": members}
    return {"smithy": "2.0", "shapes": model}


def prefixes(header):
    return dict(re.findall(r"(\S+), with the prefix (\w+)", header))


def command_in(header):
    return re.search(r"smithyd gen --model \S+ ?(.*)", header)[1]


class NamesTest(GenCase):
    def test_each_service_keeps_the_names_that_it_has_alone(self):
        header = self.gen(model=OFFICE)
        for service in ("Health", "Jobs", "Users"):
            pattern = rf"(?i)\b{service}_\w+"
            alone = self.gen("--service", service, model=OFFICE)
            self.assertEqual(set(re.findall(pattern, header)), set(re.findall(pattern, alone)))
        self.assertIn("Knows who works here. * /", header)
        for command in DIALECTS:
            self.assert_compiles(command, header, "-c", "-o", "/dev/null")

    def test_aliases_of_every_kind_work_in_every_dialect(self):
        model = json.loads(run("ast", "--model", TORTURE).stdout)
        service = model["shapes"].pop("example.torture#Torture")
        model["shapes"].update({"a#First": service, "a#Shop": service})
        self.gen("-o", "shop.h", model=model)
        self.assertNotRegex((self.folder / "shop.h").read_text(), r"(struct|enum) shop_")
        # A union's member yields only to the name under which the union is declared.
        source = LIBC + TORTURE.with_suffix(".c").read_text()
        source = source.replace("shop_payment_,", "shop_payment,")
        for command in DIALECTS:
            with self.subTest(command):
                self.assert_compiles(command, source, "-D_GNU_SOURCE=1", "-o", "check")
                subprocess.run([self.folder / "check"], check=True)

    def test_a_wrapper_is_shared_by_the_services_that_need_it(self):
        null = {"target": "s#Thing", "traits": {"alloy#nullable": {}}}
        header = self.gen(model=model_of({"a#A": {"m": {"target": "s#Thing"}}, "a#B": {"m": null},
                                          "a#C": {"c_nullable_thing": null}},
                                         Thing={"type": "structure"}))
        self.assertNotIn("a_nullable_thing", header)
        for command in DIALECTS:
            self.assert_compiles(command, header + """void copy(a_in *a, b_in *b, c_in *c)
                { b->m.value = a->m; c->c_nullable_thing = b->m; }""")

    def test_a_given_prefix_comes_before_each_name(self):
        header = self.gen("--prefix", "p", model=model_of({"a#Users": {}, "a#Jobs": {}}))
        self.assertEqual(prefixes(header), {"a#Users": "p_users", "a#Jobs": "p_jobs"})
        model = model_of({"a#Users": {}, "a#Smithyd": {}})
        self.assertIn('prefix "smithyd"', self.gen(model=model, status=1))
        self.assertIn('prefix "p_"', self.gen("--prefix", "p_", model=model, status=1))
        self.assertIn("p_smithyd_on_run", self.gen("--prefix", "p", model=model))

    def test_namesakes_get_their_namespaces(self):
        wanted = {"a.b#Api": "a_b_api", "a_b#Api": "a_b_api_2", "c#Api": "c_api_2",
                  "z#CApi": "c_api"}
        self.gen("--stubs", model=model_of(dict.fromkeys(wanted, {})))
        self.assertEqual(prefixes((self.folder / "services.h").read_text()), wanted)
        self.assert_compiles(DIALECTS[0], (self.folder / "handlers.c").read_text())

    def test_a_name_that_two_want_is_settled_whatever_the_order(self):
        model = model_of({"a#Users": {"m": {"target": "s#AdminList"}},
                          "a#UsersAdmin": {"m": {"target": "s#List"},
                                           "n": {"target": "s#AdminList"}}},
                         AdminList={"type": "structure"}, List={"type": "structure"})
        header = self.gen(model=model)
        self.assertIn("    users_admin_list_, of List in a#UsersAdmin\n", header)
        self.assertIn("typedef users_admin_list users_admin_admin_list;", header)
        for command in DIALECTS:
            self.assert_compiles(command, header)
        model["shapes"] = dict(reversed(model["shapes"].items()))
        self.assertEqual(self.gen(model=model), header)
        flags = ("--service", "UsersAdmin", "--service", "Users")
        self.assertEqual(self.gen(*flags, model=model).replace(" " + " ".join(flags), ""), header)

    def test_headers_for_other_services_can_be_included_together(self):
        model = model_of(dict.fromkeys(("a#A", "a#B", "a#C", "a#D"), {}))
        source = "".join(self.gen("--service", one, "--service", two, model=model)
                         for one, two in ("AB", "CD", "AB"))
        self.assert_compiles(DIALECTS[0], source + "a_in a; d_in d;")


class ChoiceTest(GenCase):
    def test_the_services_are_those_that_would_be_served(self):
        for flags in ((), ("--protocol", "restJson1"), ("--protocol", "awsJson1_0"),
                      ("--service", "Post", "--service", "Bank")):
            served = re.findall(r"(?m)^service (\S+)", run("check", "--model", TOWN, *flags).stdout)
            self.assertGreater(len(served), 1)
            self.assertCountEqual(prefixes(self.gen(*flags, model=TOWN)), served)

    def test_protocol_is_recorded_only_if_it_bears_on_the_choice(self):
        flags = ("--protocol", "restJson1")
        self.assertEqual(command_in(self.gen(*flags, model=TOWN)), "--protocol restJson1")
        self.assertEqual(command_in(self.gen(*flags, "--service", "Park", model=TOWN)),
                         "--service Park")
        for model in (TORTURE, model_of({"a#A": {}, "a#B": {}})):
            self.assertEqual(self.gen(*flags, model=model), self.gen(model=model))

    def test_a_misspelt_protocol_is_refused(self):
        self.assertRegex(self.gen("--protocol", "restjson", model=TOWN, status=1),
                         'no protocol "restjson".*aws.protocols#restJson1')


class StubsTest(GenCase):
    def test_they_start_as_they_are_with_any_choice_of_services(self):
        self.gen("--stubs", model=OFFICE)
        self.assertEqual(self.files(), ["handlers.c", "services.h"])
        stubs = (self.folder / "handlers.c").read_text()
        self.assertIn("users_on_ping(service, handle_users_ping);", stubs)
        self.assertCountEqual(re.findall(r"smithyd_service_authenticate\(service, (\w+)", stubs),
                              ["SMITHYD_AUTH_BASIC", "SMITHYD_AUTH_BEARER"])
        for command in DIALECTS:
            self.assert_compiles(command, stubs)
        plugin = compile_c(self.folder / "handlers.c", self.folder / "stubs.so", "-shared", "-fPIC")
        for flags in ((), ("--service", "Health")):
            with Server("--model", OFFICE, "--plugin", plugin, *flags) as server:
                response = server.request("POST", "/health")
                self.assertEqual((response.status, response.json()["message"]),
                                 (501, "Health.Probe is not implemented"))

    def test_a_given_prefix_names_the_header_but_not_the_handlers(self):
        self.gen("--stubs", "--prefix", "p", model=OFFICE)
        self.assertEqual(self.files(), ["handlers.c", "p.h"])
        self.assertIn("p_jobs_on_get_cost(service, handle_jobs_get_cost);",
                      (self.folder / "handlers.c").read_text())


class MistakesTest(GenCase):
    def test_an_answer_of_another_service_is_named(self):
        model = model_of({"a#Users": {}, "a#Jobs": {"raise": {"target": "smithy.api#String"}}})
        for space in ("n0", "n1"):
            model["shapes"][f"{space}#Run"]["errors"] = [{"target": f"{space}#Busy"}]
            model["shapes"][f"{space}#Busy"] = {
                "type": "structure", "traits": {"smithy.api#error": "server"},
                "members": model["shapes"][f"{space}#In"]["members"]}
        (self.folder / "wrong.c").write_text(self.gen(model=model) + """
            static smithyd_status run(smithyd_call *call, const jobs_in *in) {
                return in->raise.data ? users_raise_busy(call, &(users_busy){0})
                                      : users_reply_run(call);
            }
            smithyd_status smithyd_plugin_init(smithyd_service *service) {
                return jobs_on_run(service, run) ? SMITHYD_OK : SMITHYD_FAILED;
            }""")
        plugin = compile_c(self.folder / "wrong.c", self.folder / "wrong.so", "-shared", "-fPIC")
        headers = {"X-Amz-Target": "Jobs.Run", "Content-Type": "application/x-amz-json-1.0"}
        with Server("--model", self.folder / "model.json", "--protocol", "awsJson1_0",
                    "--plugin", plugin) as server:
            for body, words in (("{}", "the reply of a#Users.Run; use its own"),
                                ('{"raise": "it"}', "raised another service's Busy")):
                self.assertEqual(server.request("POST", "/", body, headers).status, 500)
                server.wait_for_log(words)


class PluginTest(GenCase):
    def setUp(self):
        super().setUp()
        self.gen("--prefix", "office", "-o", "office.h", model=OFFICE)
        self.flags = ("--plugin", compile_c(
            OFFICE.with_suffix(".c"), self.folder / "office.so", "-shared", "-fPIC", "-Werror",
            f"-I{self.folder}"))

    def assert_serves_users(self, server):
        self.assertEqual(server.request("POST", "/users/ping").status, 200)
        wage = {"cents": 7, "currency": "EUR"}
        self.assertEqual(server.request("POST", "/wage", json={"wage": wage}).json(), wage)
        error = server.request("POST", "/wage", json={"wage": None})
        self.assertEqual((error.status, error.headers["x-error-type"], error.json()),
                         (404, "Nobody", {"message": "EUR"}))
        with Stream(server, "POST", "/users/watch") as stream:
            self.assertEqual(stream.message(),
                             {"event": "paid", "data": {"cents": 5, "currency": "USD"}})

    def test_one_plugin_serves_all_or_some(self):
        with Server("--model", OFFICE, *self.flags) as server:
            self.assert_serves_users(server)
            self.assertEqual(server.request("POST", "/cost").json(),
                             {"cents": 5, "currency": "USD"})
        with Server("--model", OFFICE, *self.flags, "--service", "Users") as server:
            self.assert_serves_users(server)
            self.assertEqual(server.request("POST", "/cost").status, 404)

    def test_a_stale_plugin_is_refused_only_for_a_service_that_is_served(self):
        def check(old, new, *flags):
            changed = self.folder / "changed.smithy"
            changed.write_text(OFFICE.read_text().replace(old, new))
            return run("check", "--model", changed, *self.flags, *flags)

        for old, new, words in (
                ("wage: Amount", "pay: Amount", "GetWageInput, which Users.GetWage uses, has"),
                ("service Users", "service People", "handles tests.office#Users.Ping, which the")):
            result = check(old, new)
            self.assertEqual(result.returncode, 1)
            self.assertRegex(result.stderr, f"{words}.*`smithyd gen .* -o office.h` and rebuild")
        result = check("wage: Amount", "pay: Amount", "--service", "Jobs")
        self.assertEqual(result.returncode, 0, result.stderr)
