/* What is said of an id that names nothing. */
#include "unit/model/loading.h"

#define NOT_LOADED "; the file or dependency that defines it is not loaded"

static const struct refusal missing[] = {
	{IDL "use x#Strng\nlist L { member: Strng }", "4:18: unknown shape x#Strng" NOT_LOADED ";"},
	{IDL "list L { member: x#User }", "unknown shape x#User" NOT_LOADED ";"},
	{AST("'t#L': {'type': 'list', 'member': {'target': 'x#L'}}"), "x#L" NOT_LOADED ";"},
	{IDL "use u#Users\nlist L { member: Users }",
	 NOT_LOADED ", though others of its namespace"},
	{IDL "list L { member: u#Users }", "did you mean u#User?"},
	{IDL "use smithy.api#Strng\nlist L { member: Strng }", "did you mean String?"},
};

TEST_EACH(a_missing_file_is_told_from_a_misspelling, missing)
{
	assert_refused(missing[_i].file, "namespace u\nstring User", missing[_i].message);
}
END_TEST
