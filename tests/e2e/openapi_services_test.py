"""smithyd openapi with several services, its tags, and base-path."""

import json
import re
import tempfile
import unittest
from pathlib import Path

from harness import model_path, run

MARKET = ("--model", model_path("market"))
SCHEMAS = "#/components/schemas/"


def export(*flags):
    result = run("openapi", *flags)
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)


def run_on(**namespaces):
    with tempfile.TemporaryDirectory() as folder:
        for name, text in namespaces.items():
            Path(folder, f"{name}.smithy").write_text(f'$version: "2"\nnamespace {name}\n{text}')
        return run("openapi", "--model", folder)


def export_of(**namespaces):
    result = run_on(**namespaces)
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)


def service(name, uri, members="", operation="Act"):
    return (f"@alloy#simpleRestJson service {name} {{ operations: [{operation}] }}\n"
            f'@http(method: "POST", uri: "{uri}")\n'
            f"operation {operation} {{ output := {{ {members}\n}} }}\n")


def operations(document):
    return {each["operationId"]: each for item in document["paths"].values()
            for each in item.values()}


def referred_to(node):
    return set(re.findall(f'"{SCHEMAS}(.*?)"', json.dumps(node)))


class MarketTest(unittest.TestCase):
    maxDiff = None

    @classmethod
    def setUpClass(cls):
        cls.document = export(*MARKET)
        cls.operations = operations(cls.document)
        cls.schemas = cls.document["components"]["schemas"]

    def test_a_service_with_no_rest_protocol_is_left_out(self):
        self.assertEqual(set(self.operations),
                         {"GetCrate", "Stack", "Polish", "Weigh", "Haggle", "Gut", "Wrap"})
        self.assertEqual(re.findall(r"(\S+) is left out of the OpenAPI",
                                    run("openapi", *MARKET).stderr), ["tests.market#Till"])

    def test_the_only_one_left_is_described_as_if_alone(self):
        self.assertEqual(export(*MARKET, "--service", "Till", "--service", "Fruit"),
                         export(*MARKET, "--service", "Fruit"))

    def test_the_head_names_the_services(self):
        self.assertEqual(self.document["info"], {
            "title": "Fruit <b>& *veg*, Fish and Flowers", "version": "various",
            "description": "This document describes these services:\n\n"
                           "- `Fruit`: Fruit \\<b\\>\\& \\*veg\\*, version 1, in simpleRestJson\n"
                           "- `Fish`, version 1, in simpleRestJson\n"
                           "- `Flowers`, version 2, in restJson1"})

    def test_a_shared_protocol_and_version_are_the_documents(self):
        document = export(*MARKET, "--service", "Fruit", "--service", "Fish")
        self.assertEqual((document["info"]["version"], document["info"]["x-protocol"]),
                         ("1", "alloy#simpleRestJson"))
        self.assertNotIn("x-protocol", operations(document)["Gut"])

    def test_each_has_its_own_protocol_and_errors(self):
        self.assertEqual([(each["x-protocol"], "409" in each["responses"],
                           "X-Error-Type" in each["responses"]["400"]["headers"])
                          for each in map(self.operations.get, ("Weigh", "Gut", "Wrap"))],
                         [("alloy#simpleRestJson", True, True),
                          ("alloy#simpleRestJson", False, True),
                          ("aws.protocols#restJson1", False, False)])

    def test_only_names_with_two_meanings_are_qualified(self):
        self.assertEqual(set(self.schemas), {
            "Fruit.Goods", "Fruit.Box", "Fruit.Price", "Fruit.Scale", "Flowers.Goods",
            "Flowers.Box", "Flowers.Price", "Flowers.Scale", "Price.fixed", "Label", "Skin", "Wish",
            "SoldOut", "WeighOutput", "GutInput.RequestBody", "WrapInput.RequestBody",
            "smithyd.Error", "smithyd.BadRequest"})
        self.assertEqual(referred_to(self.document), set(self.schemas))

    def test_references_lead_to_the_meaning_of_their_service(self):
        for name, owner in [("GetCrate", "Fruit"), ("Gut", "Fruit"), ("Wrap", "Flowers")]:
            self.assertEqual(referred_to(self.operations[name]["responses"]["200"]),
                             {f"{owner}.Goods"})
            self.assertEqual(referred_to(self.schemas[f"{owner}.Box"]),
                             {f"{owner}.Box", f"{owner}.Price"})
        self.assertEqual(list(self.schemas["Flowers.Scale"]["properties"]), ["thorns"])
        self.assertIn("discriminator", self.schemas["Fruit.Price"])
        self.assertNotIn("discriminator", self.schemas["Flowers.Price"])

    def test_a_default_is_withheld_if_any_service_answers_with_it(self):
        self.assertNotIn("default", self.schemas["Wish"]["properties"]["ripe"])
        alone = export(*MARKET, "--service", "Fish")["components"]["schemas"]
        self.assertIs(alone["Wish"]["properties"]["ripe"]["default"], True)

    def test_two_api_keys_are_two_schemes(self):
        self.assertEqual(self.document["components"]["securitySchemes"], {
            "Fruit.httpApiKeyAuth": {"type": "apiKey", "name": "X-Stall", "in": "header"},
            "Flowers.httpApiKeyAuth": {"type": "apiKey", "name": "key", "in": "query"},
            "httpBearerAuth": {"type": "http", "scheme": "bearer"}})
        self.assertEqual(self.operations["Gut"]["security"], [{"Fruit.httpApiKeyAuth": []}])
        self.assertEqual(self.operations["Wrap"]["security"],
                         [{"Flowers.httpApiKeyAuth": []}, {"httpBearerAuth": []}])

    def test_paths_of_one_form_share_the_names_of_their_labels(self):
        item = self.document["paths"]["/goods/{id}"]
        self.assertEqual({method: each["parameters"][0]["name"] for method, each in item.items()},
                         {"get": "id", "post": "id", "put": "id"})

    def test_tags_name_the_service_and_the_resource(self):
        self.assertEqual({name: each["tags"] for name, each in self.operations.items()}, {
            "Weigh": ["Fruit"], "Haggle": ["Fruit.Money"], "GetCrate": ["Fruit.Crate"],
            "Stack": ["Fruit.Heavy", "Fruit.Crate"], "Polish": ["Fruit.Apple"], "Gut": ["Fish"],
            "Wrap": ["Flowers"]})
        self.assertEqual([each["name"] for each in self.document["tags"]], [
            "Fruit", "Fruit.Money", "Fruit.Crate", "Fruit.Heavy", "Fruit.Apple", "Fish", "Flowers"])

    def test_the_tags_of_one_service_are_plain(self):
        document = export(*MARKET, "--service", "Fruit")
        self.assertEqual(operations(document)["Stack"]["tags"], ["Heavy", "Crate"])
        self.assertEqual(document["tags"], [
            {"name": "Fruit", "description": "Sells fruit."}, {"name": "Money"},
            {"name": "Crate", "description": "A box of fruit.",
             "externalDocs": {"description": "Sizes", "url": "https://example.com/crates"}},
            {"name": "Heavy"}, {"name": "Apple", "description": "One of a crate's."}])

    def test_a_base_path_is_the_server(self):
        for setting, servers in [("/v1", [{"url": "/v1"}]), ("/a/b/", [{"url": "/a/b"}]),
                                 ("/", None)]:
            document = export(*MARKET, "--base-path", setting)
            self.assertEqual(document.pop("servers", None), servers)
            self.assertEqual(document, self.document)


class OtherModelsTest(unittest.TestCase):
    def test_it_is_an_error_if_no_service_is_left(self):
        result = run_on(a="@aws.protocols#awsJson1_0 service A {}\n"
                          "@smithy.protocols#rpcv2Cbor service B {}")
        self.assertEqual((result.returncode, result.stdout), (1, ""))
        self.assertIn("no service has one", result.stderr)

    def test_a_shared_operation_name_is_qualified(self):
        document = export_of(a=service("A", "/a"), b=service("B", "/b"),
                             c=service("C", "/c", operation="Other"))
        self.assertEqual(set(operations(document)), {"A.Act", "B.Act", "Other"})
        self.assertIn("ActOutput", document["components"]["schemas"])

    def test_services_of_one_name_go_by_their_ids(self):
        document = export_of(a=service("S", "/a", "x: String"), b=service("S", "/b", "y: String"))
        self.assertEqual({name: (each["tags"], referred_to(each["responses"]["200"]))
                          for name, each in operations(document).items()},
                         {"a.S.Act": (["a.S"], {"a.S.ActOutput"}),
                          "b.S.Act": (["b.S"], {"b.S.ActOutput"})})

    def test_a_qualified_name_yields_to_a_plain_one(self):
        union = '@alloy#discriminated("kind") union Pet { Dog: Dog }\n'
        schemas = export_of(
            a=service("Pet", "/a", "dog: Dog") + "structure Dog { a: String }",
            b=service("B", "/b", "pet: Pet") + union + "structure Dog { b: String }",
        )["components"]["schemas"]
        self.assertEqual(referred_to(schemas["Pet.ActOutput"]), {"Pet.Dog_"})
        self.assertEqual(referred_to(schemas["Pet.Dog"]), {"B.Dog"})

    def test_a_mapping_follows_its_variant_and_a_value_does_not(self):
        text = '@alloy#discriminated("kind") union Pet { dog: Dog }\nstructure Dog { %s: String }'
        members = f'pet: Pet, @required link: String = "{SCHEMAS}Dog"'
        schemas = export_of(a=service("A", "/a", members) + text % "a",
                            b=service("B", "/b", members) + text % "b")["components"]["schemas"]
        self.assertEqual(schemas["B.Pet"]["discriminator"]["mapping"],
                         {"dog": f"{SCHEMAS}B.Pet.dog"})
        self.assertEqual(schemas["B.ActOutput"]["properties"]["link"]["default"], f"{SCHEMAS}Dog")

    def test_a_difference_reaches_the_top_of_a_long_chain(self):
        chain = "".join(f"structure S{i} {{ next: S{i + 1} }}\n" for i in range(2000))
        schemas = export_of(**{
            name: service(name, f"/{name}", "s: S0") + chain + f"structure S2000 {{ {name}: Blob }}"
            for name in "AB"})["components"]["schemas"]
        self.assertEqual(referred_to(schemas["B.ActOutput"]), {"B.S0"})

    def test_the_title_of_many_services_is_short(self):
        document = export_of(a="".join(f"@alloy#simpleRestJson service {name} {{}}\n"
                                       for name in "ABCDE"))
        self.assertEqual(document["info"]["title"], "A, B, C and 2 more services")
        self.assertEqual([each["name"] for each in document["tags"]], list("ABCDE"))
