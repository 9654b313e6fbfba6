/* Uses the header of shop.smithy, as C and as C++. It exits with 0 if all is as documented. */
#include <stdio.h>

#include "shop.h"

static int failures;

static void check(bool holds, const char *condition)
{
	if (!holds) {
		fprintf(stderr, "false: %s\n", condition);
		failures++;
	}
}

#define CHECK(...) check(__VA_ARGS__, #__VA_ARGS__)

/* All zero in both languages. */
#define ZEROED(type, name) \
	type name; \
	memset(&(name), 0, sizeof(name))

/* Compiles only if the member has exactly that type. */
#define HAS_TYPE(record, member, ...) \
	do { \
		ZEROED(record, holder); \
		__typeof__(__VA_ARGS__) *place = &holder.member; \
		(void)place; \
	} while (0)

static void check_types(void)
{
	HAS_TYPE(shop_scalars, flag, bool);
	HAS_TYPE(shop_scalars, tiny, int8_t);
	HAS_TYPE(shop_scalars, when, smithyd_timestamp);
	HAS_TYPE(shop_scalars, level, smithyd_optional_int32);
	HAS_TYPE(shop_scalars, count, smithyd_optional_int32);
	HAS_TYPE(shop_scalars, bytes, smithyd_blob);
	HAS_TYPE(shop_scalars, any, smithyd_document);
	HAS_TYPE(shop_scalars, currency, shop_currency);
	HAS_TYPE(shop_scalars, colour, smithyd_str);
	HAS_TYPE(shop_scalars, point, const shop_point *);
	HAS_TYPE(shop_nullables, level, smithyd_nullable_int32);
	HAS_TYPE(shop_nullables, big, smithyd_nullable_str);
	HAS_TYPE(shop_nullables, currency, shop_nullable_currency);
	HAS_TYPE(shop_nullables, payment.value, const shop_payment *);
	HAS_TYPE(shop_upload_input, content, smithyd_body);
	HAS_TYPE(shop_trees, items, const shop_tree *);
	HAS_TYPE(shop_levels, items, const shop_level *);
	HAS_TYPE(shop_forest_entry, value, shop_tree);
	HAS_TYPE(shop_places_entry, key, shop_point);
	HAS_TYPE(shop_a_sparse_map_entry, value, shop_nullable_names);
	HAS_TYPE(shop_payment, card, const shop_point *);
}

static void check_member_names(void)
{
	ZEROED(shop_words, in);
	const smithyd_str *in_order[] = {
		&in.sse_specification,
		&in.s3_bucket,
		&in.arns,
		&in.ipv6_address,
		&in.already_snake,
		&in.all_caps,
		&in.already_snake_,
		&in.type,
		&in._1st,
		&in.default_,
		&in.class_,
		&in.constexpr_,
		&in.typeof_,
		&in.xor_,
		&in.errno_,
		&in.stdin_,
		&in.unix_,
		&in.linux_,
		&in.major,
		&in.st_mtime_,
		&in.si_pid_,
		&in.complex_,
		&in.i,
		&in.null,
		&in.size_t_,
		&in.smithyd_str_,
		&in.tag,
		&in.shop_words,
	};

	for (size_t i = 1; i < sizeof(in_order) / sizeof(in_order[0]); i++)
		CHECK(in_order[i - 1] < in_order[i]);
	HAS_TYPE(shop_words, bool_, smithyd_optional_bool);
	HAS_TYPE(shop_words, int32_t_, smithyd_optional_int32);
	HAS_TYPE(shop_words, shop_currency, shop_currency);
	HAS_TYPE(shop_payment, tag_, smithyd_str);
	HAS_TYPE(shop_payment, shop_payment_, int64_t);
}

static void check_clashes(void)
{
	HAS_TYPE(shop_clashes, a, const shop_tags_entry *);
	HAS_TYPE(shop_tags, entries, const shop_tags_entry_ *);
	HAS_TYPE(shop_payment, tag, shop_payment_tag_);
	HAS_TYPE(shop_nullables, tree, shop_nullable_tree_);
	HAS_TYPE(shop_foo_bar, first, smithyd_str);
	HAS_TYPE(shop_foo_bar_, second, smithyd_str);
	CHECK(SHOP_STATUS_CODE_OK == 1 && SHOP_STATUS_CODE_OK_ == 2);
	CHECK(SHOP_STATUS_CODE_UNSET == 0 && SHOP_STATUS_CODE_UNSET_ == 2);
	CHECK(SHOP_PAYMENT_UNSET == 0 && SHOP_PAYMENT_CASH == 2 && SHOP_PAYMENT_UNSET_ == 4);
}

static bool size_is(shop_instance_size size, const char *text)
{
	return smithyd_str_is(shop_instance_size_to_str(size), text) &&
	       shop_instance_size_from_str(smithyd_str_from(text)) == size;
}

static void check_enums(void)
{
	CHECK(SHOP_CURRENCY_UNSET == 0 && SHOP_CURRENCY_EUR == 1 && SHOP_CURRENCY_UNSET_ == 2);
	CHECK(smithyd_str_is(shop_currency_to_str_(SHOP_CURRENCY_US_DOLLAR), "US \"$\" ?\?/ \\ é"));
	CHECK(shop_currency_from_str(SMITHYD_STR("eur")) == SHOP_CURRENCY_UNSET);
	CHECK(size_is(SHOP_INSTANCE_SIZE_UNSET, NULL));
	CHECK(size_is(SHOP_INSTANCE_SIZE_T2_MICRO, "t2.micro"));
	CHECK(size_is(SHOP_INSTANCE_SIZE_T2_MICRO_, "t2-micro"));
	CHECK(size_is(SHOP_INSTANCE_SIZE_T2_MICRO_2_, "t2 micro"));
	CHECK(size_is(SHOP_INSTANCE_SIZE_ASTERISK, "*"));
	CHECK(size_is(SHOP_INSTANCE_SIZE_LESS_EQUALS, "<="));
	CHECK(size_is(SHOP_INSTANCE_SIZE_U00E9, "é"));
	CHECK(smithyd_str_is(SHOP_COLOUR_RED, "red"));
	CHECK(SHOP_LEVEL_LOWEST == INT32_MIN && SHOP_LEVEL_NONE == 0 && SHOP_LEVEL_HIGH == 10);
}

static void check_maps(void)
{
	const shop_tags_entry_ tags[] = {{SMITHYD_STR("ab"), SMITHYD_STR("1")},
					 {SMITHYD_STR("a"), SMITHYD_STR("2")}};
	const shop_prices_entry prices[] = {{SHOP_CURRENCY_EUR, 9.5}};
	const shop_tags tag_map = {tags, 2}, absent = {NULL, 0};
	const shop_prices price_map = {prices, 1};

	CHECK(shop_tags_find(tag_map, SMITHYD_STR("a")) == &tags[1].value);
	CHECK(!shop_tags_find(tag_map, SMITHYD_STR("b")));
	CHECK(!shop_tags_find(absent, SMITHYD_STR("a")));
	CHECK(shop_prices_find(price_map, SHOP_CURRENCY_EUR) == &prices[0].value);
	CHECK(!shop_prices_find(price_map, SHOP_CURRENCY_US_DOLLAR));
}

static void check_initialisers(int three)
{
	const smithyd_optional_double real = SMITHYD_SOME(3), computed = SMITHYD_SOME(three);
	const smithyd_optional_int8 tiny = SMITHYD_SOME(3);
	const smithyd_optional_float single = SMITHYD_SOME(0.5);
	const smithyd_optional_int32 level = SMITHYD_SOME(SHOP_LEVEL_NONE);
	const shop_not_found error = {SMITHYD_STR("a\0b"), SMITHYD_SOME(0)};
	const smithyd_nullable_str null = SMITHYD_NULL, text = SMITHYD_SOME(SMITHYD_STR("x"));
	const shop_nullable_names names = SMITHYD_SOME(SMITHYD_EMPTY);
	const shop_tree tree = {NULL, SMITHYD_EMPTY, SMITHYD_EMPTY};
	const smithyd_blob blob = SMITHYD_EMPTY;

	CHECK(real.present && real.value == 3.0 && computed.value == 3.0);
	CHECK(tiny.present && tiny.value == 3 && single.value == 0.5F);
	CHECK(level.present && level.value == 0);
	CHECK(error.message.length == 3 && error.code.present);
	CHECK(null.is_null && !null.present && text.present && !text.is_null);
	CHECK(names.present && names.value.items && !names.value.count);
	CHECK(tree.children.items && !tree.children.count && tree.by_name.entries);
	CHECK(blob.data && !blob.length);
}

static void check_set(void)
{
	const smithyd_timestamp when = {5, 6, 0};
	smithyd_nullable_int8 values[2] = {SMITHYD_NULL, SMITHYD_NULL};
	size_t next = 0;
	ZEROED(shop_scalars, scalars);
	ZEROED(shop_nullables, nullables);
	ZEROED(shop_tree, tree);

	SMITHYD_SET(values[next++], 3);
	CHECK(next == 1 && values[0].present && !values[0].is_null && values[0].value == 3);
	SMITHYD_SET(scalars.maybe_when, when);
	CHECK(scalars.maybe_when.present && scalars.maybe_when.value.nanoseconds == 6);
	SMITHYD_SET(nullables.tree, &tree);
	SMITHYD_SET(nullables.currency, SHOP_CURRENCY_EUR);
	CHECK(nullables.tree.value == &tree && nullables.currency.value == SHOP_CURRENCY_EUR);
}

int main(void)
{
	check_types();
	check_member_names();
	check_clashes();
	check_enums();
	check_maps();
	check_initialisers(3);
	check_set();
	return failures != 0;
}
