/*
 * Shapes as values by themselves, for to_json, from_json and keep. A large model has thousands, and
 * each fingerprint takes a walk, so a root is made only when it is first asked for.
 */
#include <pthread.h>
#include <stdatomic.h>

#include "schema/compiler.h"

struct roots {
	struct table shapes;                /* by id and by name */
	_Atomic(const struct root *) *made; /* by the shape's index */
	pthread_mutex_t lock;               /* guards the compiler and the schema's arena */
	struct compiler compiler;
};

static bool is_container(const struct shape *shape)
{
	return (kind_is_record(shape->kind) || kind_is_collection(shape->kind)) && !shape->is_unit;
}

bool roots_prepare(struct compiler *compiler)
{
	struct schema *schema = compiler->schema;
	struct arena *arena = compiler->arena;
	struct roots *roots = schema->roots = ARENA_NEW(arena, struct roots);

	if (!roots)
		return false;
	*roots = (struct roots){
		.made = arena_calloc(arena, schema->shape_count, sizeof(*roots->made)),
		.lock = PTHREAD_MUTEX_INITIALIZER,
		.compiler = {.schema = schema,
			     .arena = arena,
			     .visits = compiler->visits,
			     .walk = compiler->walk},
	};
	for (size_t i = 0; i < schema->shape_count; i++) {
		const struct shape *shape = schema->shapes[i];

		if (is_container(shape) &&
		    (!table_put(&roots->shapes, arena, smithyd_str_from(shape->name), shape) ||
		     !table_put(&roots->shapes, arena, smithyd_str_from(shape->source->id), shape)))
			return false;
	}
	return roots->made;
}

const struct shape *schema_container(const struct schema *schema, const char *name)
{
	return name ? table_get(&schema->roots->shapes, smithyd_str_from(name)) : NULL;
}

static const struct root *make_root(struct compiler *compiler, const struct shape *shape)
{
	const struct model_member bare = {.container = shape->source, .target = shape->source};
	struct root *root = ARENA_NEW(compiler->arena, struct root);
	struct problem problem;
	bool made;

	if (!root)
		return NULL;
	root->member = (struct member){
		.kind = shape->kind,
		.shape = shape,
		.size = shape->size,
		.flag_offset = shape->size,
		.alignment = shape->alignment,
		.points = kind_is_collection(shape->kind),
		.sensitive = model_trait(shape->source, "smithy.api#sensitive"),
		.names = {smithyd_str_from(shape->name), smithyd_str_from(shape->name)},
		.source = &bare,
	};
	compiler->problem = &problem;
	made = constraints_compile(compiler, &root->member) &&
	       fingerprint_closure(compiler, "", shape, NULL, &root->fingerprint);
	compiler->problem = NULL;
	root->member.source = NULL;
	return made ? root : NULL;
}

const struct root *schema_root(const struct schema *schema, const struct shape *shape)
{
	struct roots *roots = schema->roots;
	const struct root *root = roots->made[shape->index];

	if (likely(root))
		return root;
	pthread_mutex_lock(&roots->lock);
	if (!(root = roots->made[shape->index]))
		roots->made[shape->index] = root = make_root(&roots->compiler, shape);
	pthread_mutex_unlock(&roots->lock);
	return root;
}
