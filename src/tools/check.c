/* The table of routes that smithyd check prints. */
#include "tools/check.h"

#include "base/log/escape.h"
#include "base/utf8.h"

struct table_of_routes {
	const smithyd_service *service;
	const struct endpoint *endpoint;
	const struct protocol *protocol;
	struct buffer cell;
};

/* What a request for the operation looks like, until the next call. */
static smithyd_str describe_route(struct table_of_routes *table, const struct operation *operation)
{
	const struct endpoint *endpoint = table->endpoint;
	const char *service = endpoint->schema->service->name;
	struct buffer *cell = &table->cell;

	cell->length = 0;
	if (table->protocol->http_bindings) {
		const struct route *route = &endpoint->routes[operation->index];

		buffer_format(cell, "%-6.*s %.*s", STR_ARG(route->method),
			      STR_ARG(endpoint->base_path));
		log_append_escaped(cell, route->uri, false);
	} else if (table->protocol->marker.name.data) {
		buffer_format(cell, "POST   %.*s/service/%s/operation/%s",
			      STR_ARG(endpoint->base_path), service, operation->name);
	} else {
		buffer_format(cell, "POST   %.*s/ X-Amz-Target: %s.%s",
			      STR_ARG(endpoint->base_path), service, operation->name);
	}
	return buffer_str(cell);
}

static const char *describe_handler(const smithyd_service *service,
				    const struct operation *operation)
{
	const char *plugin = service_handled_by(service, operation);

	return plugin ? plugin : "no handler";
}

static size_t wider(size_t width, smithyd_str text)
{
	return utf8_count(text) > width ? utf8_count(text) : width;
}

static void write_cell(struct buffer *out, smithyd_str text, size_t width)
{
	buffer_format(out, "  %.*s%*s", STR_ARG(text), (int)(width - utf8_count(text)), "");
}

static void write_table(struct table_of_routes *table, struct buffer *out)
{
	const struct schema *schema = table->endpoint->schema;
	size_t route_width = 0;
	size_t name_width = 0;

	for (size_t i = 0; i < schema->operation_count; i++) {
		route_width = wider(route_width, describe_route(table, &schema->operations[i]));
		name_width = wider(name_width, smithyd_str_from(schema->operations[i].name));
	}
	buffer_format(out, "\nprotocol %s\n", table->protocol->trait);
	for (size_t i = 0; i < schema->operation_count && !table->cell.failed; i++) {
		const struct operation *operation = &schema->operations[i];

		write_cell(out, describe_route(table, operation), route_width);
		write_cell(out, smithyd_str_from(operation->name), name_width);
		buffer_format(out, "  %s\n", describe_handler(table->service, operation));
	}
}

void check_write_routes(const smithyd_service *service, struct buffer *out)
{
	struct table_of_routes table = {.service = service};

	for (size_t i = 0; (table.endpoint = service_endpoint(service, i)); i++) {
		buffer_format(out, "%sservice %s\n", i ? "\n" : "",
			      table.endpoint->schema->service->id);
		for (size_t j = 0; j < table.endpoint->dialect_count; j++) {
			table.protocol = table.endpoint->dialects[j].protocol;
			write_table(&table, out);
		}
	}
	out->failed |= table.cell.failed;
	buffer_free(&table.cell);
}
