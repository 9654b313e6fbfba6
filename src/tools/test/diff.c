/* Compares plain trees, and says where and how they differ. */
#include "base/log/escape.h"
#include "base/number/decimal.h"
#include "tools/test/tree.h"

/* A step from the root to the trees that are being compared. */
struct step {
	const struct step *parent;
	smithyd_str key; /* absent in a list */
	size_t index;
};

struct comparison {
	struct buffer *report;
	const char *subject;
	bool same;
};

static void print_text(struct buffer *out, smithyd_str text)
{
	buffer_append_char(out, '"');
	log_append_escaped(out, text, true);
	buffer_append_char(out, '"');
}

/* As CBOR's diagnostic notation has them: 'text' if they are plain, else h'00ff'. */
static void print_bytes(struct buffer *out, smithyd_str bytes)
{
	bool plain = true;

	for (size_t i = 0; i < bytes.length; i++)
		plain = plain && bytes.data[i] >= ' ' && bytes.data[i] <= '~';
	buffer_append_text(out, plain ? "'" : "h'");
	for (size_t i = 0; i < bytes.length; i++)
		buffer_format(out, plain ? "%c" : "%02x", (uint8_t)bytes.data[i]);
	buffer_append_char(out, '\'');
}

static void print_parts(struct buffer *out, const struct tree *tree, const char *brackets)
{
	buffer_append_char(out, brackets[0]);
	for (const struct tree *part = tree->first; part; part = part->next) {
		if (tree->type == TREE_MAP) {
			print_text(out, part->key);
			buffer_append_text(out, ": ");
		}
		tree_print(out, part);
		buffer_append_text(out, part->next ? ", " : "");
	}
	buffer_append_char(out, brackets[1]);
}

void tree_print(struct buffer *out, const struct tree *tree)
{
	if (!tree) {
		buffer_append_text(out, "(absent)");
	} else if (tree->type == TREE_TEXT) {
		print_text(out, tree->text);
	} else if (tree->type == TREE_BYTES) {
		print_bytes(out, tree->text);
	} else if (tree->type == TREE_LIST || tree->type == TREE_MAP) {
		print_parts(out, tree, tree->type == TREE_LIST ? "[]" : "{}");
	} else {
		buffer_append_str(out, tree->text);
		if (tree->type == TREE_TAG)
			print_parts(out, tree, "()");
	}
}

static void print_path(struct buffer *out, const struct step *step)
{
	if (!step)
		return;
	print_path(out, step->parent);
	buffer_append_text(out, step->parent ? "/" : " at /");
	if (step->key.data)
		log_append_escaped(out, step->key, false);
	else
		buffer_format(out, "%zu", step->index);
}

static void differ(struct comparison *comparison, const struct step *step, const char *remark,
		   const struct tree *expected, const struct tree *actual)
{
	struct buffer *out = comparison->report;

	comparison->same = false;
	buffer_format(out, "  %s", comparison->subject);
	print_path(out, step);
	buffer_format(out, "%s\n    - ", remark);
	tree_print(out, expected);
	buffer_append_text(out, "\n    + ");
	tree_print(out, actual);
	buffer_append_char(out, '\n');
}

/* Whether two trees are the same but for their parts. */
static bool same_top(const struct tree *a, const struct tree *b)
{
	if (!a || !b || a->type != b->type)
		return false;
	if (a->type == TREE_NUMBER)
		return decimal_compare(a->text, b->text) == 0;
	return smithyd_str_equal(a->text, b->text);
}

/* Of two maps, or of two lists, which have none. */
static bool same_keys_in_order(const struct tree *a, const struct tree *b)
{
	for (a = a->first, b = b->first; a && b; a = a->next, b = b->next)
		if (!smithyd_str_equal(a->key, b->key))
			return false;
	return !a && !b;
}

static void compare(struct comparison *comparison, const struct step *step, bool ordered,
		    const struct tree *expected, const struct tree *actual);

static void compare_by_position(struct comparison *comparison, const struct step *parent,
				bool ordered, const struct tree *expected,
				const struct tree *actual)
{
	expected = expected->first;
	actual = actual->first;
	for (size_t index = 0; expected && actual; index++) {
		struct step step = {parent, expected->key, index};

		compare(comparison, &step, ordered, expected, actual);
		expected = expected->next;
		actual = actual->next;
	}
}

static void compare_by_key(struct comparison *comparison, const struct step *parent,
			   const struct tree *expected, const struct tree *actual)
{
	for (const struct tree *part = expected->first; part; part = part->next) {
		struct step step = {parent, part->key, 0};

		compare(comparison, &step, false, part, tree_find(actual, part->key));
	}
	for (const struct tree *part = actual->first; part; part = part->next) {
		struct step step = {parent, part->key, 0};

		if (!tree_find(expected, part->key) || tree_find(actual, part->key) != part)
			differ(comparison, &step, "", NULL, part);
	}
}

/* `ordered` says that the order of keys matters throughout some tree above these. */
static void compare(struct comparison *comparison, const struct step *step, bool ordered,
		    const struct tree *expected, const struct tree *actual)
{
	if (!same_top(expected, actual) ||
	    (expected->type == TREE_LIST && expected->count != actual->count)) {
		differ(comparison, step, "", expected, actual);
		return;
	}
	ordered = ordered || expected->order == ORDER_THROUGHOUT;
	if (expected->type == TREE_TAG)
		compare(comparison, step, ordered, expected->first, actual->first);
	else if (same_keys_in_order(expected, actual))
		compare_by_position(comparison, step, ordered, expected, actual);
	else if (ordered || expected->order == ORDER_HERE)
		differ(comparison, step, ", where the order of keys matters", expected, actual);
	else
		compare_by_key(comparison, step, expected, actual);
}

bool tree_compare(struct buffer *report, const char *subject, const struct tree *expected,
		  const struct tree *actual)
{
	struct comparison comparison = {report, subject, true};

	compare(&comparison, NULL, false, expected, actual);
	return comparison.same;
}
