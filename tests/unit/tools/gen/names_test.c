/* The rules of naming. Users' code depends on every row here, so none may change. */
#include "support/test.h"
#include "tools/gen/names.h"

static const char *const snake_cases[][2] = {
	{"GetItem", "get_item"},
	{"placedAt", "placed_at"},
	{"SSESpecification", "sse_specification"},
	{"KMSKeyID", "kms_key_id"},
	{"S3Bucket", "s3_bucket"},
	{"MD5OfBody", "md5_of_body"},
	{"CreateAutoMLJobV2Request", "create_auto_ml_job_v2_request"},
	{"Sha256", "sha256"},
	{"nodejs18x", "nodejs18x"},
	{"ARNs", "arns"},
	{"TargetARNsList", "target_arns_list"},
	{"DBUser", "db_user"},
	{"APIAsset", "api_asset"},
	{"IPv6Address", "ipv6_address"},
	{"Ipv6Address", "ipv6_address"},
	{"ETag", "e_tag"},
	{"already_snake", "already_snake"},
	{"ALL_CAPS", "all_caps"},
	{"ML_M5_2XLARGE", "ml_m5_2xlarge"},
	{"__a__b_", "a_b"},
	{"I", "i"},
	{"t2.micro", "t2_micro"},
	{"s3:ObjectCreated:*", "s3_object_created"},
	{"*", "asterisk"},
	{"!=", "exclamation_equals"},
	{" _~", "space_underscore_tilde"},
	{"\t", "u0009"},
	{"", "empty"},
	{"café au lait", "caf_u00e9_au_lait"},
};

TEST_EACH(names_are_split_into_words, snake_cases)
{
	struct arena arena = {0};

	assert_str_is(names_snake_case(&arena, smithyd_str_from(snake_cases[_i][0])),
		      snake_cases[_i][1]);
	arena_free(&arena);
}
END_TEST

static const struct {
	const char *name;
	bool as_member, in_file;
} reservations[] = {
	{"alignas", true, true},
	{"xor_eq", true, true},
	{"errno", true, true},
	{"ifr_name", true, true},
	{"size_t", true, true},
	{"delta_t", false, true},
	{"clock_gettime", false, true},
	{"pthread_mutex_lock", false, true},
	{"HOST_NAME_MAX", false, true},
	{"CLOCK_MONOTONIC_RAW", false, true},
	{"CLOCK_FACE_ROUND", false, false},
	{"clock_face", false, false},
	{"major", false, false},
	{"value", false, false},
};

TEST_EACH(reserved_names_depend_on_the_scope, reservations)
{
	const char *name = reservations[_i].name;

	ck_assert(names_is_reserved(NAME_SCOPE_MEMBER, name) == reservations[_i].as_member);
	ck_assert(names_is_reserved(NAME_SCOPE_FILE, name) == reservations[_i].in_file);
}
END_TEST

TEST_REPEATED(claims_are_settled_alike_in_any_order, 20)
{
	static const char *const expected[] = {"a", "a_", "a_2_", "a_3_", "a_2", "a_2_2_", "int_"};
	const char *got[COUNT_OF(expected)];
	struct name_claim claims[] = {
		{"a", 0, "Z", 9, &got[0]},   {"a", 1, "A", 5, &got[1]},
		{"a", 1, "B", 1, &got[2]},   {"a", 1, "B", 2, &got[3]},
		{"a_2", 2, "A", 0, &got[4]}, {"a_2", 2, "B", 0, &got[5]},
		{"int", 0, "A", 0, &got[6]},
	};
	struct arena arena = {0};
	uint64_t seed = (uint64_t)_i;

	for (size_t i = COUNT_OF(claims) - 1; i > 0; i--) {
		size_t other = test_random(&seed) % (i + 1);
		struct name_claim moved = claims[i];

		claims[i] = claims[other];
		claims[other] = moved;
	}
	ck_assert(names_settle(&arena, NAME_SCOPE_MEMBER, claims, COUNT_OF(claims)));
	for (size_t i = 0; i < COUNT_OF(expected); i++)
		ck_assert_str_eq(got[i], expected[i]);
	arena_free(&arena);
}
END_TEST
