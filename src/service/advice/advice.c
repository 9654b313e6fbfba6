/* Runs each kind of advice on a service. */
#include "service/advice/adviser.h"

bool advice_give(const struct model *model, const struct endpoint *endpoint,
		 const struct settings *settings, struct problem *problem)
{
	static void (*const steps[])(struct adviser *) = {
		advise_on_ignored_traits, advise_on_trait_members, advise_on_defaults,
		advise_on_pagination,     advise_on_long_polls,    advise_on_queries,
		advise_on_statuses,
	};
	struct adviser adviser = {.model = model,
				  .endpoint = endpoint,
				  .schema = endpoint->schema,
				  .settings = settings};
	bool ok = advise_on_service_traits(&adviser, problem);

	for (size_t i = 0; ok && i < COUNT_OF(steps); i++)
		steps[i](&adviser);
	if (ok && adviser.out_of_memory)
		ok = problem_out_of_memory(problem);
	if (ok)
		adviser_log(&adviser);
	arena_free(&adviser.arena);
	return ok;
}
