/* A ticket tracker's handlers. They block, so they run in the pool, with a connection a thread. */
#include <stdlib.h>
#include <string.h>

#include "database.h"

#define COLUMNS "id, etag, author, created_at, fields"
enum {
	ID,
	ETAG,
	AUTHOR,
	CREATED_AT,
	FIELDS,
	MATCHES,
	NONE_MATCHES
};

/*
 * The conditions of RFC 9110, on the headers in $2 and $3. If-Match needs the tag exactly, while
 * If-None-Match also finds it after the W/ of a weak tag.
 */
#define IF_MATCH \
	"($2::text IS NULL OR $2 = '*' OR etag = ANY (regexp_split_to_array($2, '\\s*,\\s*')))"
#define IF_NONE_MATCH "($3::text IS NULL OR ($3 <> '*' AND strpos($3, etag) = 0))"

/* A write tests its conditions itself, so no other write can come between the test and it. */
#define WHERE_ALLOWED " WHERE id = $1 AND " IF_MATCH " AND " IF_NONE_MATCH

struct tracker {
	struct database *database;
	const char *tokens; /* "user:token user:token" */
	smithyd_metric *created;
};

static smithyd_str column(const struct query *query, int row, int index)
{
	return smithyd_str_from(PQgetvalue(query->rows, row, index));
}

/* On a failure it answers the call, as database_query does. */
static bool read_ticket(smithyd_call *call, struct query *query, int row, tickets_ticket *ticket)
{
	smithyd_optional_timestamp created_at =
		smithyd_timestamp_parse(column(query, row, CREATED_AT), SMITHYD_DATE_TIME);

	*ticket = (tickets_ticket){
		.id = column(query, row, ID),
		.author = column(query, row, AUTHOR),
		.created_at = created_at.value,
		.fields = tickets_fields_from_json(call, column(query, row, FIELDS)),
	};
	if (ticket->fields && created_at.present)
		return true;
	query->answer = smithyd_call_fail(call, "ticket %s: %s", ticket->id.data,
					  ticket->fields ? "cannot read created_at"
							 : smithyd_call_last_error(call));
	return false;
}

/* A statement about one ticket: $1 is its id, $2 is If-Match and $3 is If-None-Match. */
static struct query conditional(const char *sql, smithyd_str id, tickets_conditions conditions)
{
	const smithyd_str *match = tickets_conditions_find(conditions, SMITHYD_STR("match"));
	const smithyd_str *none = tickets_conditions_find(conditions, SMITHYD_STR("none-match"));

	return (struct query){
		.sql = sql,
		.parameters = {id.data, match ? match->data : NULL, none ? none->data : NULL},
		.parameter_count = 3,
	};
}

static smithyd_status no_such_ticket(smithyd_call *call)
{
	return tickets_raise_no_such_ticket(
		call, &(tickets_no_such_ticket){SMITHYD_STR("there is no such ticket")});
}

static smithyd_status precondition_failed(smithyd_call *call)
{
	return tickets_raise_precondition_failed(
		call,
		&(tickets_precondition_failed){SMITHYD_STR("the ticket's ETag fails a condition")});
}

/* Answers a write that changed no row. */
static smithyd_status explain_miss(smithyd_call *call, smithyd_str id)
{
	struct query query = {
		.sql = "SELECT FROM tickets WHERE id = $1",
		.parameters = {id.data},
		.parameter_count = 1,
	};

	if (!database_query(call, &query))
		return query.answer;
	return PQntuples(query.rows) ? precondition_failed(call) : no_such_ticket(call);
}

static smithyd_status create_ticket(smithyd_call *call, const tickets_create_ticket_input *in)
{
	const struct tracker *tracker = smithyd_call_state(call);
	smithyd_str priority = tickets_priority_to_str(in->fields->priority);
	struct query query = {
		.sql = "INSERT INTO tickets (author, fields) VALUES ($1, $2) RETURNING " COLUMNS,
		.parameters = {smithyd_call_identity(call),
			       tickets_fields_to_json(call, in->fields).data},
		.parameter_count = 2,
	};
	tickets_ticket ticket;
	tickets_create_ticket_output out = {.ticket = &ticket};

	if (!database_query(call, &query) || !read_ticket(call, &query, 0, &ticket))
		return query.answer;
	smithyd_metric_add(smithyd_metric_label(tracker->created, "priority", priority), 1);
	out.etag = column(&query, 0, ETAG);
	out.location = smithyd_format(call, "/tickets/%s", ticket.id.data);
	return tickets_reply_create_ticket(call, &out);
}

static smithyd_status get_ticket(smithyd_call *call, const tickets_get_ticket_input *in)
{
	struct query query = conditional("SELECT " COLUMNS ", " IF_MATCH ", " IF_NONE_MATCH
					 " FROM tickets WHERE id = $1",
					 in->id, in->conditions);
	tickets_ticket ticket;
	tickets_get_ticket_output out = {.ticket = &ticket};

	if (!database_query(call, &query))
		return query.answer;
	if (!PQntuples(query.rows))
		return no_such_ticket(call);
	if (smithyd_str_is(column(&query, 0, MATCHES), "f"))
		return precondition_failed(call);
	out.etag = column(&query, 0, ETAG);
	if (smithyd_str_is(column(&query, 0, NONE_MATCHES), "f")) {
		smithyd_call_add_header(call, "ETag", out.etag);
		return smithyd_call_respond(call, 304, NULL, SMITHYD_STR(""));
	}
	if (!read_ticket(call, &query, 0, &ticket))
		return query.answer;
	return tickets_reply_get_ticket(call, &out);
}

static smithyd_status replace_ticket(smithyd_call *call, const tickets_replace_ticket_input *in)
{
	struct query query =
		conditional("UPDATE tickets SET fields = $4, version = version + 1" WHERE_ALLOWED
			    " RETURNING " COLUMNS,
			    in->id, in->conditions);
	tickets_ticket ticket;
	tickets_replace_ticket_output out = {.ticket = &ticket};

	query.parameters[query.parameter_count++] = tickets_fields_to_json(call, in->fields).data;
	if (!database_query(call, &query))
		return query.answer;
	if (!PQntuples(query.rows))
		return explain_miss(call, in->id);
	if (!read_ticket(call, &query, 0, &ticket))
		return query.answer;
	out.etag = column(&query, 0, ETAG);
	return tickets_reply_replace_ticket(call, &out);
}

static smithyd_status delete_ticket(smithyd_call *call, const tickets_delete_ticket_input *in)
{
	struct query query = conditional("DELETE FROM tickets" WHERE_ALLOWED " RETURNING id",
					 in->id, in->conditions);

	if (!database_query(call, &query))
		return query.answer;
	if (!PQntuples(query.rows))
		return explain_miss(call, in->id);
	return tickets_reply_delete_ticket(call);
}

static smithyd_status list_tickets(smithyd_call *call, const tickets_list_tickets_input *in)
{
	/* The model gives the limit a default and a range. One more row shows if a page follows. */
	int limit = in->limit.value, count;
	struct query query = {
		.sql = "SELECT " COLUMNS " FROM tickets WHERE id > $1 ORDER BY id LIMIT $2",
		.parameters = {in->after.data ? in->after.data : "0",
			       smithyd_format(call, "%d", limit + 1).data},
		.parameter_count = 2,
	};
	tickets_ticket *tickets = smithyd_alloc(call, limit * sizeof(*tickets));
	tickets_list_tickets_output page = {0};

	if (!tickets || !query.parameters[1])
		return SMITHYD_FAILED;
	if (!database_query(call, &query))
		return query.answer;
	for (count = 0; count < limit && count < PQntuples(query.rows); count++) {
		if (!read_ticket(call, &query, count, &tickets[count]))
			return query.answer;
	}
	page.tickets = (tickets_ticket_list){tickets, count};
	if (PQntuples(query.rows) > limit)
		page.next = tickets[limit - 1].id;
	return tickets_reply_list_tickets(call, &page);
}

/* Takes the next "user:token" from a list. At the end or at a mistake, it returns false. */
static bool next_token(const char **list, smithyd_str *user, smithyd_str *token)
{
	const char *entry = *list += strspn(*list, " ");
	size_t length = strcspn(entry, " "), colon = strcspn(entry, ":");

	if (!colon || colon + 1 >= length)
		return false;
	*user = (smithyd_str){entry, colon};
	*token = (smithyd_str){entry + colon + 1, length - colon - 1};
	*list += length;
	return true;
}

static bool are_tokens(const char *list)
{
	smithyd_str user, token;
	bool any = false;

	while (list && next_token(&list, &user, &token))
		any = true;
	return any && !*list;
}

static smithyd_status authenticate(smithyd_call *call, const smithyd_credential *credential)
{
	const struct tracker *tracker = smithyd_call_state(call);
	smithyd_str user, token;

	for (const char *list = tracker->tokens; next_token(&list, &user, &token);) {
		if (smithyd_secret_equal(credential->secret, token)) {
			smithyd_call_log_field(call, "user", user);
			return smithyd_call_accept(call, smithyd_copy(call, user).data);
		}
	}
	return SMITHYD_OK; /* not accepted, so 401 */
}

/* Sends the model's InvalidInput in place of smithyd's own errors about the input. */
static smithyd_status reword_refusal(smithyd_call *call, const smithyd_refusal *refusal)
{
	size_t count = refusal->violation_count;
	tickets_problem *problems;

	if (!count)
		return SMITHYD_OK;
	if (!(problems = smithyd_alloc(call, count * sizeof(*problems))))
		return SMITHYD_FAILED;
	for (size_t i = 0; i < count; i++) {
		problems[i].path = refusal->violations[i].path;
		problems[i].message = refusal->violations[i].message;
	}
	return tickets_raise_invalid_input(call,
					   &(tickets_invalid_input){.problems = {problems, count}});
}

static smithyd_status start_worker(smithyd_worker *worker, void *state, void **worker_state)
{
	const struct tracker *tracker = state;

	return database_start_worker(tracker->database, worker, worker_state);
}

static void clean_up(void *state)
{
	struct tracker *tracker = state;

	database_free(tracker->database);
	free(tracker);
}

smithyd_status smithyd_plugin_init(smithyd_service *service)
{
	struct tracker *tracker = calloc(1, sizeof(*tracker));

	if (!tracker)
		return smithyd_service_fail(service, "out of memory");
	smithyd_service_set_state(service, tracker, clean_up);
	tracker->tokens = smithyd_service_setting(service, "tokens");
	if (!are_tokens(tracker->tokens))
		return smithyd_service_fail(service, "set tokens to USER:TOKEN USER:TOKEN ...");
	tracker->database = database_new(service, smithyd_service_setting(service, "database"));
	if (!tracker->database)
		return SMITHYD_FAILED;
	tracker->created =
		smithyd_service_counter(service, "tickets_created_total", "Tickets created");

	smithyd_service_on_worker(service, start_worker, database_stop_worker);
	smithyd_service_on_refusal(service, reword_refusal);
	smithyd_service_authenticate_head(service, SMITHYD_AUTH_BEARER, authenticate);
	smithyd_handler_set_blocking(tickets_on_create_ticket(service, create_ticket));
	smithyd_handler_set_blocking(tickets_on_get_ticket(service, get_ticket));
	smithyd_handler_set_blocking(tickets_on_replace_ticket(service, replace_ticket));
	smithyd_handler_set_blocking(tickets_on_delete_ticket(service, delete_ticket));
	smithyd_handler_set_blocking(tickets_on_list_tickets(service, list_tickets));
	return SMITHYD_OK;
}
