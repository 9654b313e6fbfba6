/*
 * The rules of structures, unions, lists and maps on input, whatever syntax they came in: required
 * members, defaults, nulls, repeated keys, uniqueness and limits.
 *
 * A syntax begins a container, reads each part into the slot that it is given, reports it with a
 * `took` function, and ends the container. Those return false when decoding has stopped.
 */
#ifndef CODEC_CONTAINERS_H
#define CODEC_CONTAINERS_H

#include "codec/decoder.h"

/* Wraps the decoder's fault in a step, and moves it to `list` unless decoding has stopped. */
bool container_gather(struct decoder *decoder, struct fault_list *list, struct fault step);

/*
 * A structure or union has a member of a name that it does not know. Says whether its value is to
 * be skipped. If not, that is the fault.
 */
bool container_may_skip(struct decoder *decoder, const struct shape *shape, smithyd_str name);

/* Structures */

struct structure_reader {
	const struct shape *shape;
	void *value;
	uint64_t seen;       /* a bit for each of the first 64 members that has a value */
	uint64_t *seen_more; /* and for the others */
	struct fault_list faults;
};

bool structure_begin_large(struct decoder *decoder, struct structure_reader *reader);
bool structure_complete(struct decoder *decoder, struct structure_reader *reader);

/* Begins with `value` as it is, so that its members may come from several places. */
static ALWAYS_INLINE bool structure_resume(struct decoder *decoder, struct structure_reader *reader,
					   const struct shape *shape, void *value)
{
	*reader = (struct structure_reader){.shape = shape, .value = value};
	return likely(shape->member_count <= 64) || structure_begin_large(decoder, reader);
}

static ALWAYS_INLINE bool structure_begin(struct decoder *decoder, struct structure_reader *reader,
					  const struct shape *shape, void *value)
{
	memset(value, 0, shape->size);
	return structure_resume(decoder, reader, shape, value);
}

/* A member's value has been read. It replaces an earlier one, and that one's faults. */
bool structure_took(struct decoder *decoder, struct structure_reader *reader,
		    const struct member *member);

/* The same after a shortcut has stored the value. */
static ALWAYS_INLINE void structure_took_shortcut(struct decoder *decoder,
						  struct structure_reader *reader,
						  const struct member *member)
{
	reader->seen |= member->bit;
	if (unlikely(reader->faults.first))
		structure_took(decoder, reader, member);
}

/* The bits of a member that has a shortcut, and of all before it. */
static ALWAYS_INLINE uint64_t member_bits_up_to(const struct member *member)
{
	return member->bit * 2 - 1;
}

/* Whether a structure needs no reader, since shortcuts took its members up to this and it ended. */
static ALWAYS_INLINE bool structure_is_whole_after(const struct decoder *decoder,
						   const struct shape *shape,
						   const struct member *member)
{
	return likely(!(shape->needed[0] & ~member_bits_up_to(member)) &&
		      shape->member_count <= 64 && decoder->depth < decoder->rules->max_depth);
}

/* A member is null, which is to be absent unless it is nullable. */
void structure_took_null(struct decoder *decoder, struct structure_reader *reader,
			 const struct member *member);

/* Fills in defaults and finds missing members. The structure's faults become the decoder's. */
static ALWAYS_INLINE bool structure_end(struct decoder *decoder, struct structure_reader *reader)
{
	if (unlikely(reader->shape->needed[0] & ~reader->seen || reader->seen_more ||
		     reader->faults.first))
		return structure_complete(decoder, reader);
	return true;
}

/* Tagged unions */

struct union_reader {
	const struct shape *shape;
	void *value;
	const struct member *chosen;
	struct fault *fault; /* of the chosen member */
};

static inline void union_begin(struct union_reader *reader, const struct shape *shape, void *value)
{
	*reader = (struct union_reader){.shape = shape, .value = value};
}

/*
 * A member with a value has been met; `member` is NULL if its name is unknown. Returns its slot,
 * or NULL if the union cannot have it.
 */
void *union_meet(struct decoder *decoder, struct union_reader *reader, const struct member *member);

bool union_took(struct decoder *decoder, struct union_reader *reader);

/* A member is null, and so not the one. */
void union_took_null(struct union_reader *reader, const struct member *member);

bool union_end(struct decoder *decoder, struct union_reader *reader);

/* Whether a name that no member has may stand beside a union's member. */
static inline bool union_ignores(const struct decoder *decoder, smithyd_str name)
{
	return decoder->rules->ignore_type_in_unions && smithyd_str_is(name, "__type");
}

/* Lists and maps, in collections.c */

struct collection_reader {
	const struct member *member;
	char *elements;
	size_t count;
	size_t capacity;
	size_t element_size;
	struct fault_list faults;
	struct skim *skim; /* NULL until the collection learns that the decoder skims */
};

static inline void collection_begin(struct collection_reader *reader, const struct member *member)
{
	*reader = (struct collection_reader){.member = member,
					     .element_size = member->shape->element_size};
}

bool collection_grow(struct decoder *decoder, struct collection_reader *reader);
bool collection_settle(struct decoder *decoder, struct collection_reader *reader,
		       enum fault_form form, smithyd_str key);

/*
 * A new item or entry, uninitialised; or NULL. While the decoder skims, this takes back what has
 * been allocated since the last one, unless that is pinned.
 */
static ALWAYS_INLINE void *collection_add(struct decoder *decoder, struct collection_reader *reader)
{
	if (unlikely(reader->count == reader->capacity) && !collection_grow(decoder, reader))
		return NULL;
	return reader->elements + reader->count++ * reader->element_size;
}

/* A new entry under a key, which is text as for decoder_accept_text. Returns its value's slot. */
void *collection_add_key(struct decoder *decoder, struct collection_reader *reader,
			 smithyd_str key);

/* The newest item or entry's value is null, which it can be only if it is sparse or a document. */
void collection_accept_null(struct decoder *decoder, const struct member *member, void *slot);

static ALWAYS_INLINE bool collection_took_item(struct decoder *decoder,
					       struct collection_reader *reader)
{
	return likely(!decoder->fault) ||
	       collection_settle(decoder, reader, FAULT_IN_ITEM, (smithyd_str){0});
}

static inline bool collection_took_entry(struct decoder *decoder, struct collection_reader *reader,
					 smithyd_str key)
{
	return likely(!decoder->fault) || collection_settle(decoder, reader, FAULT_IN_ENTRY, key);
}

/* Lets the last of each repeated key win, checks the constraints, and stores the collection. */
bool collection_end(struct decoder *decoder, struct collection_reader *reader, void *value);

#endif
