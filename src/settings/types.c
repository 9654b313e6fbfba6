/* The kinds of value that settings take, read from text. */
#include <arpa/inet.h>
#include <inttypes.h>
#include <limits.h>

#include "http/listener.h"
#include "settings/machine.h"
#include "settings/table.h"

static bool refuse(const struct setting_input *input, const char *wanted, struct problem *problem)
{
	return problem_set(problem, "\"%.*s\" is not %s", STR_ARG(input->text), wanted);
}

/* Words */

/* The position of the text among words that "|" parts, in any case; or -1. */
static int find_word(const char *words, smithyd_str text)
{
	int index = 0;

	for (smithyd_str rest = smithyd_str_from(words); rest.data; index++)
		if (str_equal_ignoring_case(str_split(&rest, '|'), text))
			return index;
	return -1;
}

static bool read_boolean(const struct setting_input *input, struct problem *problem)
{
	int index = find_word("no|yes|false|true|off|on|0|1", input->text);

	if (index < 0)
		return refuse(input, "yes or no", problem);
	*(bool *)input->field = index % 2;
	return true;
}

static bool read_choice(const struct setting_input *input, struct problem *problem)
{
	int index = find_word(input->setting->argument, input->text);

	_Static_assert(sizeof(enum log_level) == sizeof(unsigned), "a choice is stored as one");
	if (index < 0)
		return refuse(input, "one of ", problem) ||
		       problem_append(problem, "%s", input->setting->argument);
	*(unsigned *)input->field = (unsigned)input->setting->least + (unsigned)index;
	return true;
}

const struct setting_type setting_boolean = {.read = read_boolean};
const struct setting_type setting_choice = {.read = read_choice};

/* Quantities */

struct unit {
	const char *names;
	uint64_t scale;
};

struct measure {
	const char *wanted;
	const char *base; /* follows a number in a message */
	struct unit units[6];
};

static const struct measure numbers = {"a whole number", "", {{"", 1}}};

static const struct measure sizes = {
	"a size, such as 512, 64k, 8m or 1g",
	" bytes",
	{{"|b", 1},
	 {"k|kb|kib", UINT64_C(1) << 10},
	 {"m|mb|mib", UINT64_C(1) << 20},
	 {"g|gb|gib", UINT64_C(1) << 30},
	 {"t|tb|tib", UINT64_C(1) << 40}},
};

static const struct measure times = {
	"a time with its unit, such as 500ms, 30s, 5m or 1h",
	"ms",
	{{"ms", 1}, {"s", 1000}, {"m|min", 60 * 1000}, {"h", 60 * 60 * 1000}},
};

/* Takes the leading digits off the text. The value stops growing at UINT64_MAX. */
static bool take_digits(smithyd_str *text, unsigned radix, uint64_t *value)
{
	size_t count = 0;

	for (*value = 0; count < text->length; count++) {
		unsigned digit = (unsigned)(text->data[count] - '0');

		if (digit >= radix)
			break;
		if (__builtin_mul_overflow(*value, radix, value) ||
		    __builtin_add_overflow(*value, digit, value))
			*value = UINT64_MAX;
	}
	*text = str_skip(*text, count);
	return count > 0;
}

static bool read_quantity(const struct setting_input *input, const struct measure *measure,
			  uint64_t most, uint64_t *value, struct problem *problem)
{
	const struct setting *setting = input->setting;
	const struct unit *unit = measure->units;
	smithyd_str rest = input->text;

	if (!take_digits(&rest, 10, value))
		return refuse(input, measure->wanted, problem);
	/* Zero needs no unit. */
	while ((*value || rest.length) && unit->names && find_word(unit->names, str_trim(rest)) < 0)
		unit++;
	if (!unit->names)
		return refuse(input, measure->wanted, problem);
	if (setting->most)
		most = setting->most;
	if (*value > most / unit->scale)
		return problem_set(problem, "%.*s is too much; the most is %" PRIu64 "%s",
				   STR_ARG(input->text), most, measure->base);
	*value *= unit->scale;
	if (*value < setting->least)
		return problem_set(problem, "%.*s is too little; the least is %" PRIu64,
				   STR_ARG(input->text), setting->least);
	return true;
}

static bool read_unsigned(const struct setting_input *input, const struct measure *measure,
			  struct problem *problem)
{
	uint64_t value;

	if (!read_quantity(input, measure, INT_MAX, &value, problem))
		return false;
	*(unsigned *)input->field = (unsigned)value;
	return true;
}

static bool read_size_t(const struct setting_input *input, const struct measure *measure,
			struct problem *problem)
{
	uint64_t value;

	if (!read_quantity(input, measure, SIZE_MAX / 4, &value, problem))
		return false;
	*(size_t *)input->field = (size_t)value;
	return true;
}

static bool read_number(const struct setting_input *input, struct problem *problem)
{
	return read_unsigned(input, &numbers, problem);
}

static bool read_time(const struct setting_input *input, struct problem *problem)
{
	return read_unsigned(input, &times, problem);
}

static bool read_count(const struct setting_input *input, struct problem *problem)
{
	return read_size_t(input, &numbers, problem);
}

static bool read_size(const struct setting_input *input, struct problem *problem)
{
	return read_size_t(input, &sizes, problem);
}

static bool read_large_size(const struct setting_input *input, struct problem *problem)
{
	return read_quantity(input, &sizes, INT64_MAX, input->field, problem);
}

static bool read_workers(const struct setting_input *input, struct problem *problem)
{
	if (find_word("auto", input->text) < 0)
		return read_number(input, problem);
	*(unsigned *)input->field = machine_cpus();
	return true;
}

static bool read_memory(const struct setting_input *input, struct problem *problem)
{
	if (find_word("auto", input->text) < 0)
		return read_size(input, problem);
	*(size_t *)input->field = 0;
	return true;
}

static bool read_mode(const struct setting_input *input, struct problem *problem)
{
	smithyd_str rest = input->text;
	uint64_t mode;

	if (!take_digits(&rest, 8, &mode) || rest.length || mode > 0777)
		return refuse(input, "a file mode in octal, such as 0660", problem);
	*(unsigned *)input->field = (unsigned)mode;
	return true;
}

const struct setting_type setting_number = {.read = read_number};
const struct setting_type setting_time = {.read = read_time};
const struct setting_type setting_count = {.read = read_count};
const struct setting_type setting_size = {.read = read_size};
const struct setting_type setting_large_size = {.read = read_large_size};
const struct setting_type setting_workers = {.read = read_workers};
const struct setting_type setting_memory = {.read = read_memory};
const struct setting_type setting_mode = {.read = read_mode};

/* Text */

/* An array with room for one more item. It doubles whenever its count is a power of two. */
static void *with_room(struct arena *arena, void *items, size_t count, size_t size)
{
	void *larger;

	if (count & (count - 1))
		return items;
	larger = arena_calloc(arena, count ? 2 * count : 1, size);
	return larger && count ? memcpy(larger, items, count * size) : larger;
}

/* Adds a string that is in the arena, or absent for lack of memory, to the field's list. */
static bool add_string(const struct setting_input *input, smithyd_str string,
		       struct problem *problem)
{
	struct string_list *list = input->field;
	const char **items = with_room(input->arena, list->items, list->count, sizeof(*items));

	if (!items || !string.data)
		return problem_out_of_memory(problem);
	items[list->count++] = string.data;
	list->items = items;
	return true;
}

/* Likewise sets the field's one string. The empty value unsets it. */
static bool set_string(const struct setting_input *input, smithyd_str string,
		       struct problem *problem)
{
	*(const char **)input->field = input->text.length ? string.data : NULL;
	return string.data || problem_out_of_memory(problem);
}

static smithyd_str resolve_path(const struct setting_input *input, const char *prefix)
{
	smithyd_str path = str_skip(input->text, strlen(prefix));
	bool absolute = str_has_prefix(path, SMITHYD_STR("/"));

	return arena_format(input->arena, "%s%.*s%.*s", prefix,
			    absolute ? 0 : (int)input->folder.length, input->folder.data,
			    STR_ARG(path));
}

static bool read_name(const struct setting_input *input, struct problem *problem)
{
	return set_string(input, arena_copy(input->arena, input->text), problem);
}

static bool read_names(const struct setting_input *input, struct problem *problem)
{
	return add_string(input, arena_copy(input->arena, input->text), problem);
}

static bool read_path(const struct setting_input *input, struct problem *problem)
{
	return set_string(input, resolve_path(input, ""), problem);
}

static bool read_paths(const struct setting_input *input, struct problem *problem)
{
	return add_string(input, resolve_path(input, ""), problem);
}

/* Whether the text has nothing but letters, digits and these marks. */
static bool is_made_of(smithyd_str text, const char *marks)
{
	for (size_t i = 0; i < text.length; i++) {
		char c = text.data[i];

		if (!ascii_is_letter(c) && !ascii_is_digit(c) && !strchr(marks, c))
			return false;
	}
	return true;
}

/* It needs no escaping in a URL or a page, and has no segment that a browser would rewrite. */
static bool is_plain_path(smithyd_str rest)
{
	bool is_plain = is_made_of(rest, "/-._~") && !str_split(&rest, '/').length;

	while (is_plain && rest.length)
		is_plain = !str_has_prefix(SMITHYD_STR(".."), str_split(&rest, '/'));
	return is_plain;
}

static bool read_url_path(const struct setting_input *input, struct problem *problem)
{
	if (!is_plain_path(input->text))
		return refuse(input, "a plain URL path, such as /docs or /v1", problem);
	return read_name(input, problem);
}

static bool read_address(const struct setting_input *input, struct problem *problem)
{
	bool local = str_has_prefix(input->text, SMITHYD_STR(LISTENER_UNIX_PREFIX));

	if (!listener_check_address(input->text, problem))
		return false;
	return local ? add_string(input, resolve_path(input, LISTENER_UNIX_PREFIX), problem)
		     : read_names(input, problem);
}

static bool read_plain_address(const struct setting_input *input, struct problem *problem)
{
	if (listener_is_tls(input->text))
		return problem_set(problem,
				   "only listen takes a tls: address; drop the prefix, and keep "
				   "this address private");
	return read_address(input, problem);
}

/* Browsers send a scheme, a host and perhaps a port, so nothing else could ever match. */
static bool is_origin(smithyd_str text)
{
	smithyd_str scheme = str_split(&text, ':');

	return scheme.length && is_made_of(scheme, "+-.") && text.length > 2 &&
	       str_has_prefix(text, SMITHYD_STR("//")) && is_made_of(str_skip(text, 2), "-._:[]");
}

static bool read_origin(const struct setting_input *input, struct problem *problem)
{
	if (!smithyd_str_is(input->text, "*") && !is_origin(input->text))
		return refuse(input, "* or an origin with no path, such as https://example.com",
			      problem);
	return read_names(input, problem);
}

/* The value may be a secret, so no message shows it. */
static bool read_plugin_value(const struct setting_input *input, struct problem *problem)
{
	smithyd_str value = input->text;
	smithyd_str key = str_split(&value, '=');

	if (!value.data || !key.length || !is_made_of(key, "-._"))
		return problem_set(problem, "expected KEY=VALUE, where the key is made of letters, "
					    "digits, \"-\", \".\" and \"_\"");
	return read_names(input, problem);
}

#define STRINGS sizeof(struct string_list)

const struct setting_type setting_names = {.read = read_names, .list_size = STRINGS};
const struct setting_type setting_path = {.read = read_path, .any_text = true};
const struct setting_type setting_paths = {read_paths, .list_size = STRINGS, .any_text = true};
const struct setting_type setting_url_path = {.read = read_url_path};
const struct setting_type setting_addresses = {.read = read_address, .list_size = STRINGS};
const struct setting_type setting_plain_addresses = {read_plain_address, .list_size = STRINGS};
const struct setting_type setting_origins = {.read = read_origin, .list_size = STRINGS};

/* Not a list to the other code, for a higher source replaces single keys and not all of them. */
const struct setting_type setting_plugin_values = {.read = read_plugin_value, .any_text = true};

/* Networks */

static bool parse_network(smithyd_str text, struct network *network)
{
	smithyd_str host = str_split(&text, '/');
	char address[INET6_ADDRSTRLEN] = "";
	uint64_t bits = 128;
	uint64_t length;

	if (host.length >= sizeof(address))
		return false;
	memcpy(address, host.data, host.length);
	*network = (struct network){.address.s6_addr = {[10] = 0xff, [11] = 0xff}};
	if (inet_pton(AF_INET, address, &network->address.s6_addr[12]) == 1)
		bits = 32;
	else if (inet_pton(AF_INET6, address, &network->address) != 1)
		return false;
	length = bits;
	if (text.data && (!take_digits(&text, 10, &length) || text.length || length > bits))
		return false;
	network->prefix_length = (unsigned)(128 - bits + length);
	for (unsigned bit = network->prefix_length; bit < 128; bit++)
		network->address.s6_addr[bit / 8] &= (uint8_t) ~(0x80 >> bit % 8);
	return true;
}

static bool read_proxy(const struct setting_input *input, struct problem *problem)
{
	struct trusted_proxies *proxies = input->field;
	struct network network;
	struct network *networks;

	if (smithyd_str_is(input->text, "unix")) {
		proxies->unix_sockets = true;
		return true;
	}
	if (!parse_network(input->text, &network))
		return refuse(input, "an IP address, a network such as 10.0.0.0/8, or \"unix\"",
			      problem);
	networks = with_room(input->arena, proxies->networks, proxies->count, sizeof(network));
	if (!networks)
		return problem_out_of_memory(problem);
	networks[proxies->count++] = network;
	proxies->networks = networks;
	return true;
}

const struct setting_type setting_proxies = {.read = read_proxy,
					     .list_size = sizeof(struct trusted_proxies)};
