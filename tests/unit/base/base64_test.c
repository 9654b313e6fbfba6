/* Base64. */
#include "base/base64.h"

#include "support/test.h"

/* RFC 4648's vectors: the encodings of each beginning of "foobar". */
static const char *const vectors[] = {"",         "Zg==",     "Zm8=",    "Zm9v",
				      "Zm9vYg==", "Zm9vYmE=", "Zm9vYmFy"};

TEST_EACH(base64_encodes_and_decodes, vectors)
{
	smithyd_blob bytes = {(const uint8_t *)"foobar", (size_t)_i};
	uint8_t decoded[6];
	char text[8];
	size_t length;

	assert_str_is(str_between(text, base64_encode(text, bytes)), vectors[_i]);
	ck_assert_uint_eq(base64_encoded_length(bytes.length), strlen(vectors[_i]));
	ck_assert(base64_decode(smithyd_str_from(vectors[_i]), decoded, &length));
	ck_assert_uint_eq(length, bytes.length);
	ck_assert_mem_eq(decoded, bytes.data, length);
}
END_TEST

TEST(base64_takes_its_alphabet_and_nothing_else)
{
	const char *alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

	for (int byte = 0; byte < 256; byte++) {
		const char *found = memchr(alphabet, byte, 64);
		char text[] = {'A', 'A', 'A', (char)byte, 'A', 'A', 'A', 'A'};
		char again[sizeof(text)];
		uint8_t decoded[6];
		size_t length;

		ck_assert_int_eq(base64_decode(str_make(text, 8), decoded, &length), !!found);
		if (found) {
			ck_assert_int_eq(decoded[2], found - alphabet);
			base64_encode(again, (smithyd_blob){decoded, length});
			ck_assert_mem_eq(again, text, sizeof(text));
		}
	}
}
END_TEST

static const char *const refused[] = {
	"Zg", "Zg=", "xyz", "-_==", "Z===", "====", "Zg=a", "Zg==Zg==", "Zm9\n"};

TEST_EACH(base64_refuses_wrong_padding, refused)
{
	uint8_t decoded[6];
	size_t length;

	ck_assert(!base64_decode(smithyd_str_from(refused[_i]), decoded, &length));
}
END_TEST
