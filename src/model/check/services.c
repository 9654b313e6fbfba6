/* Finds all that each service reaches, lists its operations, and checks the names among it. */
#include "model/assemble/assembly.h"
#include "model/shape_id.h"

#define MAX_SERVICES 1000

/* The shapes that a service reaches. */
struct closure {
	struct assembly *assembly;
	struct definition *service;
	const struct definition **reached_from; /* by shape index; NULL for one not reached */
	ARRAY_OF(const struct definition *) shapes;
};

static bool reach(struct closure *closure, const struct definition *from,
		  const struct definition *to)
{
	if (closure->reached_from[to->shape.index])
		return true;
	closure->reached_from[to->shape.index] = from;
	return assembly_has(closure->assembly,
			    ARRAY_ADD(&closure->assembly->scratch, closure->shapes, to));
}

static bool follow_link(struct closure *closure, const struct definition *from,
			const struct link *link)
{
	const struct model_shape *target = &link->target->shape;
	const struct definition *binder = closure->reached_from[target->index];

	if (link->kind == LINK_MIXIN || link->kind == LINK_RENAME || link->kind == LINK_FOR ||
	    model_is_unit(target))
		return true;
	if (binder && binder != from && !type_is_in(target->type, VALUE_TYPES))
		return assembly_problem(closure->assembly, link->place, &from->shape, NULL,
					"%s is already bound to %s; bind it once in a service",
					target->id, binder->shape.id);
	return reach(closure, from, link->target);
}

static bool follow(struct closure *closure, const struct definition *from)
{
	for (size_t i = 0; i < from->links.count; i++)
		if (!follow_link(closure, from, &from->links.items[i]))
			return false;
	for (size_t i = 0; i < from->shape.member_count; i++)
		if (!model_is_unit(from->shape.members[i].target) &&
		    !reach(closure, from, definition_of(from->shape.members[i].target)))
			return false;
	return true;
}

static const char *rename_fault(const struct closure *closure, const struct link *link)
{
	const struct model_shape *target = &link->target->shape;

	if (!shape_id_is_identifier(smithyd_str_from(link->name)))
		return "the new name is not an identifier; use letters, digits and _";
	if (!closure->reached_from[target->index] && !model_is_unit(target))
		return "the service does not use that shape; remove the entry";
	if (strcmp(link->name, target->name) == 0)
		return "that is its name already; remove the entry";
	return NULL;
}

static bool check_renames(const struct closure *closure)
{
	const struct definition *service = closure->service;

	for (size_t i = 0; i < service->links.count; i++) {
		const struct link *link = &service->links.items[i];
		const char *fault = link->kind == LINK_RENAME ? rename_fault(closure, link) : NULL;

		if (fault)
			return assembly_problem(closure->assembly, link->place, &service->shape,
						NULL, "cannot rename %s to \"%s\": %s",
						link->target->shape.id, link->name, fault);
	}
	return true;
}

static bool same_traits(const json_t *a, const json_t *b)
{
	return (!json_object_size(a) && !json_object_size(b)) || node_equal(a, b);
}

/* Simple shapes that are alike, and lists of such, need no names of their own in code. */
static bool may_share_name(const struct model_shape *a, const struct model_shape *b)
{
	while (a->type == MODEL_LIST && b->type == MODEL_LIST &&
	       same_traits(a->traits, b->traits) &&
	       same_traits(a->members[0].traits, b->members[0].traits)) {
		a = a->members[0].target;
		b = b->members[0].target;
		if (a == b)
			return true;
	}
	return a->type == b->type && a->type < MODEL_LIST && same_traits(a->traits, b->traits);
}

static bool check_names(const struct closure *closure)
{
	const struct model_shape *service = &closure->service->shape;
	struct table names = {0};

	for (size_t i = 0; i < closure->shapes.count; i++) {
		const struct model_shape *shape = &closure->shapes.items[i]->shape;
		const char *name = model_name_in_service(service, shape);
		const struct model_shape *other;
		const void *earlier;

		if (!assembly_claim_name(closure->assembly, &names, smithyd_str_from(name), shape,
					 &earlier))
			return false;
		other = earlier;
		if (other && !may_share_name(shape, other))
			return model_shape_problem(service, closure->assembly->problem,
						   "uses both %s and %s, which share the name %s; "
						   "give one another in the service's rename",
						   other->id, shape->id, name);
	}
	return true;
}

static bool check_service(struct assembly *assembly, struct definition *service)
{
	struct closure closure = {.assembly = assembly, .service = service};

	if (service->shape.type != MODEL_SERVICE)
		return true;
	closure.reached_from = ARENA_ARRAY(&assembly->scratch, const struct definition *,
					   assembly->model->shapes.count);
	if (!closure.reached_from)
		return problem_out_of_memory(assembly->problem);
	if (!follow(&closure, service))
		return false;
	for (size_t i = 0; i < closure.shapes.count; i++) {
		const struct definition *reached = closure.shapes.items[i];

		if (!follow(&closure, reached))
			return false;
		if (reached->shape.type == MODEL_OPERATION &&
		    (!ARRAY_ADD(&assembly->model->arena, service->shape.operations,
				&reached->shape) ||
		     !ARRAY_ADD(&assembly->model->arena, service->shape.binders,
				&closure.reached_from[reached->shape.index]->shape)))
			return problem_out_of_memory(assembly->problem);
	}
	return shape_is_mixin(&service->shape) ||
	       (check_renames(&closure) && check_names(&closure));
}

bool check_services(struct assembly *assembly)
{
	struct model_shapes shapes = model_all_shapes(assembly->model);
	size_t services = 0;

	for (size_t i = 0; i < shapes.count; i++)
		if (shapes.items[i]->type == MODEL_SERVICE && ++services > MAX_SERVICES)
			return model_shape_problem(
				shapes.items[i], assembly->problem,
				"the model passes the limit of %d services; load "
				"only the files that one server needs",
				MAX_SERVICES);
	return assembly_each(assembly, check_service);
}
