"""WWW-Authenticate on every 401."""

from harness import Server, compile_c
from serving import ServingTest

MODEL = """$version: "2"
namespace t
@trait @authDefinition structure ticket {}
@aws.protocols#restJson1 %s service S { operations: [A] }
@http(method: "GET", uri: "/a") @readonly operation A {}
"""
PLUGIN = """#include <smithyd/smithyd.h>
static smithyd_status judge(smithyd_call *call, const smithyd_credential *credential)
{
    smithyd_str own = smithyd_call_header(call, "X-Challenge");

    if (own.data)
        smithyd_call_add_header(call, "WWW-Authenticate", own);
    return credential && smithyd_call_header(call, "X-Pass").data
        ? smithyd_call_accept(call, "") : SMITHYD_OK;
}
static smithyd_status refuse(smithyd_call *call, smithyd_value input)
{
    (void)input;
    return smithyd_call_reject(call, 401, "Expired", "sign in again");
}
smithyd_status smithyd_plugin_init(smithyd_service *service)
{
    smithyd_service_handle(service, "A", refuse);
    return smithyd_service_authenticate(service, smithyd_service_setting(service, "id"), judge);
}
"""
DIGEST = r'Digest realm="S", qop="auth", algorithm=%s, nonce="[0-9a-f]{32}"'


class ChallengeTest(ServingTest):
    def setUp(self):
        self.home = self.folder()
        (self.home / "p.c").write_text(PLUGIN)
        self.built = compile_c(self.home / "p.c", self.home / "p.so", "-shared", "-fPIC")

    def serve(self, scheme, value=""):
        (self.home / "m.smithy").write_text(MODEL % f"@{scheme}{value}")
        return Server("--model", self.home / "m.smithy", "--plugin", self.built, "--set",
                      f"id={scheme}", "--no-supervisor")

    def challenges(self, server, headers=None):
        response = server.request("GET", "/a", headers=headers)
        self.assertEqual(response.status, 401)
        return "\n".join(value for name, value in response.header_list
                         if name.lower() == "www-authenticate")

    def test_every_kind_of_scheme_has_one(self):
        key = "smithy.api#httpApiKeyAuth"
        for scheme, value, wanted in [
                ("smithy.api#httpDigestAuth", "", DIGEST % "SHA-256" + "\n" + DIGEST % "MD5"),
                (key, '(name: "K", in: "header")', 'ApiKey realm="S", in="header", name="K"'),
                (key, r'(name: "a\"\r\nb", in: "query")',
                 'ApiKey realm="S", in="query", name="a%22%0D%0Ab"'),
                (key, '(name: "Authorization", in: "header", scheme: "Key")', 'Key realm="S"'),
                ("aws.auth#sigv4", '(name: "s")', 'AWS4-HMAC-SHA256 realm="S"'),
                ("aws.auth#cognitoUserPools", "", 'Bearer realm="S"'),
                ("t#ticket", "", 'ticket realm="S"')]:
            with self.subTest(wanted), self.serve(scheme, value) as server:
                self.assertRegex(self.challenges(server), f"^{wanted}$")

    def test_a_nonce_is_new_each_time_and_a_plugins_own_challenge_replaces_it(self):
        with self.serve("smithy.api#httpDigestAuth") as server:
            self.assertNotEqual(self.challenges(server), self.challenges(server))
            self.assertEqual(self.challenges(server, {"X-Challenge": 'digest nonce="n"'}),
                             'digest nonce="n"')

    def test_a_handlers_401_has_one_too(self):
        with self.serve("t#ticket") as server:
            self.assertEqual(self.challenges(server, {"X-Pass": "1"}), 'ticket realm="S"')
            self.assertEqual(self.challenges(server, {"X-Pass": "1", "X-Challenge": "Own"}), "Own")
