/* Splits and checks shape ids. */
#include "model/shape_id.h"

struct shape_id shape_id_split(smithyd_str text)
{
	struct shape_id id = {.member = text};

	id.space = str_split(&id.member, '#');
	if (!id.member.data) {
		id.space = (smithyd_str){0};
		id.member = text;
	}
	id.name = str_split(&id.member, '$');
	id.root = str_make(text.data, text.length - (id.member.data ? id.member.length + 1 : 0));
	return id;
}

bool shape_id_is_identifier(smithyd_str text)
{
	bool only_underscores = true;

	for (size_t i = 0; i < text.length; i++) {
		if (!shape_id_is_word_character(text.data[i]))
			return false;
		only_underscores &= text.data[i] == '_';
	}
	return !only_underscores && !ascii_is_digit(text.data[0]);
}

bool shape_id_is_namespace(smithyd_str text)
{
	do {
		if (!shape_id_is_identifier(str_split(&text, '.')))
			return false;
	} while (text.data);
	return true;
}

bool shape_id_is_valid(const struct shape_id *id)
{
	return (!id->space.data || shape_id_is_namespace(id->space)) &&
	       shape_id_is_identifier(id->name) &&
	       (!id->member.data || shape_id_is_identifier(id->member));
}

bool shape_id_is_absolute_root(smithyd_str text)
{
	struct shape_id id = shape_id_split(text);

	return id.space.data && !id.member.data && shape_id_is_valid(&id);
}
