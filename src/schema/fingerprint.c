/*
 * Fingerprints of layout, by which a stale plugin is known.
 *
 * They cover what compiled handlers rely on: member names, types, optionality and enum values.
 * URIs, constraints, docs and the names of shapes may change freely. Plugins hold these hashes, so
 * what goes into them can change only with SMITHYD_ABI_VERSION.
 */
#include "base/hash.h"
#include "schema/compiler.h"

struct shape_visit {
	unsigned walk;   /* the last that reached this shape */
	size_t position; /* in that walk */
	size_t queued;   /* the shape at this position of the current walk */
};

static uint64_t add_number(uint64_t hash, uint64_t number)
{
	for (int shift = 0; shift < 64; shift += 8)
		hash = hash_stable(hash, &(uint8_t){(uint8_t)(number >> shift)}, 1);
	return hash;
}

static uint64_t add_text(uint64_t hash, smithyd_str text)
{
	return hash_stable(add_number(hash, text.length), text.data, text.length);
}

uint64_t fingerprint_shape(const struct shape *shape)
{
	uint64_t hash = add_number(HASH_STABLE_START, shape->kind);

	if (shape->is_unit ||
	    (!kind_is_record(shape->kind) && !kind_is_collection(shape->kind) && !shape->values))
		return 0;
	for (size_t i = 0; i < shape->member_count; i++) {
		const struct member *member = &shape->members[i];
		const uint8_t facts[] = {
			member->kind,
			member->presence,
			member->required,
			member->default_slot != NULL,
			member->shape->streaming,
			member->shape->is_unit,
		};

		hash = hash_stable(add_text(hash, member->names[NAMING_MEMBER]), facts,
				   sizeof(facts));
	}
	/* A handler of an open enum is ready for values that it does not know. */
	for (size_t i = 0; !shape->open && i < shape->value_count; i++)
		hash = add_text(hash, shape->values[i].text);
	return hash ? hash : 1;
}

/* Queues a shape if this walk has not met it, and returns its position in the walk. */
static size_t visit(struct compiler *compiler, const struct shape *shape, size_t *count)
{
	struct shape_visit *record = &compiler->visits[shape->index];

	if (record->walk != compiler->walk) {
		record->walk = compiler->walk;
		record->position = *count;
		compiler->visits[(*count)++].queued = shape->index;
	}
	return record->position;
}

/* Adds a reference to a shape. Its position stands for its name, and tells which are the same. */
static uint64_t add_reference(struct compiler *compiler, uint64_t hash, const struct shape *shape,
			      size_t *count)
{
	return add_number(hash,
			  shape && shape->fingerprint ? visit(compiler, shape, count) + 1 : 0);
}

bool fingerprint_closure(struct compiler *compiler, const char *name, const struct shape *first,
			 const struct shape *second, uint64_t *fingerprint)
{
	const struct schema *schema = compiler->schema;
	uint64_t hash = add_text(HASH_STABLE_START, smithyd_str_from(name));
	size_t count = 0;

	if (!compiler->visits)
		compiler->visits =
			ARENA_ARRAY(compiler->arena, struct shape_visit, schema->shape_count);
	if (!compiler->visits)
		return false;
	compiler->walk++;
	hash = add_reference(compiler, hash, first, &count);
	hash = add_reference(compiler, hash, second, &count);
	for (size_t i = 0; i < count; i++) {
		const struct shape *shape = schema->shapes[compiler->visits[i].queued];

		hash = add_number(hash, shape->fingerprint);
		for (size_t j = 0; j < shape->member_count; j++)
			if (shape->members[j].shape->fingerprint)
				hash = add_reference(compiler, hash, shape->members[j].shape,
						     &count);
	}
	*fingerprint = hash;
	return true;
}
