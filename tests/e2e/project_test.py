"""A project of three services with a smithy-build.json, taken from a mock to one plugin."""

from harness import Server, compile_c, run
from serving import ServingTest

FILES = {
    "smithy-build.json": """{
        // The API of a small works.
        "version": "1.0",
        "sources": ["model"],
        "imports": ["${COMMON}/person.smithy"]
    }""",
    "common/person.smithy": """$version: "2"
        namespace works.common
        structure Person { @required name: String }
        @error("client") @httpError(404) structure NotFound { message: String }
    """,
    "model/users.smithy": """$version: "2"
        namespace works.users
        use works.common#Person
        use works.common#NotFound
        @alloy#simpleRestJson service Users { resources: [User] }
        resource User { identifiers: { id: String }, read: Get }
        @readonly @http(method: "GET", uri: "/users/{id}")
        @examples([{title: "Ada", input: {id: "1"}, output: {person: {name: "Ada"}}}])
        operation Get {
            input := { @required @httpLabel id: String }
            output := { @required person: Person }
            errors: [NotFound]
        }
    """,
    "model/jobs.smithy": """$version: "2"
        namespace works.jobs
        @aws.protocols#restJson1 service Jobs { operations: [Get] }
        @readonly @http(method: "GET", uri: "/jobs/next")
        operation Get { output := { @required owner: works.common#Person } }
    """,
    "model/health.smithy": """$version: "2"
        namespace works.health
        @smithy4s.api#simpleRestJson service Health { operations: [Ping] }
        @readonly @http(method: "GET", uri: "/health") operation Ping {}
    """,
}
HANDLERS = """#include "services.h"
static const users_person grace = {{"Grace", 5}};
static smithyd_status get_user(smithyd_call *call, const users_get_input *in)
{
    if (!smithyd_str_is(in->id, "2"))
        return users_raise_not_found(call, &(users_not_found){0});
    return users_reply_get(call, &(users_get_output){.person = &grace});
}
static smithyd_status get_job(smithyd_call *call)
{
    return jobs_reply_get(call, &(jobs_get_output){.owner = &grace});
}
smithyd_status smithyd_plugin_init(smithyd_service *service)
{
    users_on_get(service, get_user);
    jobs_on_get(service, get_job);
    health_on_ping(service, health_reply_ping);
    return SMITHYD_OK;
}
"""
MODEL = ("--model", "smithy-build.json")


class ProjectTest(ServingTest):
    def setUp(self):
        self.home = self.folder()
        self.place = {"cwd": self.home, "env": {"COMMON": "common"}}
        for name, text in FILES.items():
            (self.home / name).parent.mkdir(exist_ok=True)
            (self.home / name).write_text(text)

    def test_it_is_mocked_and_documented(self):
        with Server(*MODEL, "--mock", "--docs", "/docs", **self.place) as server:
            self.assertEqual(server.request("GET", "/users/1").json(), {"person": {"name": "Ada"}})
            self.assertEqual(server.request("GET", "/users/1", headers={"Prefer": "code=404"})
                             .headers["x-error-type"], "NotFound")
            paths = server.request("GET", "/docs/openapi.json").json()["paths"]
        self.assertEqual({path: item["get"]["tags"] for path, item in paths.items()},
                         {"/users/{id}": ["Users.User"], "/jobs/next": ["Jobs"],
                          "/health": ["Health"]})

    def test_it_is_generated_and_served_from_one_plugin(self):
        self.assertEqual(run("gen", *MODEL, "--stubs", **self.place).returncode, 0)
        for written, statuses in ((None, [501] * 4), (HANDLERS, [200, 404, 200, 200])):
            if written:
                (self.home / "handlers.c").write_text(written)
            compile_c(self.home / "handlers.c", self.home / "handlers.so", "-shared", "-fPIC",
                      "-Werror")
            with Server(*MODEL, "--plugin", "handlers.so", **self.place) as server:
                answers = [server.request("GET", path)
                           for path in ("/users/2", "/users/3", "/jobs/next", "/health")]
            self.assertEqual([answer.status for answer in answers], statuses)
            self.assertNotIn("warning", server.log)
        self.assertEqual(answers[2].json(), {"owner": {"name": "Grace"}})
