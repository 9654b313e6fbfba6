/*
 * Serves the OpenAPI document, and a page that shows it in Swagger UI.
 *
 * Every URL of the server's is relative, so a proxy may put any prefix before them.
 */
#include "tools/openapi/docs.h"

#include "base/file.h"
#include "base/log/log.h"
#include "protocol/router.h"
#include "service/service.h"
#include "tools/openapi/openapi.h"

/* `make check-browser` compares the hashes with this version of npm's swagger-ui-dist. */
#define SWAGGER_UI_VERSION "5.36.0"
#define SWAGGER_UI_URL "https://cdn.jsdelivr.net/npm/swagger-ui-dist@" SWAGGER_UI_VERSION "/"

#define LARGEST_ASSET ((size_t)32 << 20)

struct asset {
	const char *placeholder; /* in the template */
	const char *attribute;
	const char *name;
	const char *media_type;
	const char *integrity;
};

static const struct asset assets[] = {
	{"style", "href", "swagger-ui.css", "text/css; charset=utf-8",
	 "sha384-z/AtSaOHGn5MJ5auAHXUypohywlIWLBZo1jeGmhdpVIbCnFhxAH92cwdV41oyINc"},
	{"script", "src", "swagger-ui-bundle.js", "text/javascript; charset=utf-8",
	 "sha384-fUpRgC19yPykTqzdrUbdAg8NTiu16NEKf9U12J+IJWCg8/1mEI8f2+PEIz60Wyd+"},
};

static const char page_template[] = {
#include "templates/docs.html.inc"
	, 0};

struct site {
	smithyd_service *service;
	smithyd_str base_path;
	smithyd_str path;         /* with no slash at its end, so empty for the root */
	const char *asset_folder; /* or NULL */
	struct arena arena;
	struct buffer body;
	struct problem problem;
};

static bool is_routed_to(struct site *site, const struct endpoint *endpoint,
			 const struct route *route, smithyd_str path)
{
	smithyd_str query = route->uri;
	struct request request = {.method = route->method, .path = path};
	struct router_result result;

	str_split(&query, '?');
	request.query = query;
	return router_match(endpoint->router, &request, &site->arena, &result) && result.route &&
	       result.route->operation == route->operation;
}

static void report_hidden_routes(struct site *site, const struct endpoint *endpoint,
				 smithyd_str path)
{
	for (size_t i = 0; endpoint->routes && i < endpoint->schema->operation_count; i++) {
		const struct route *route = &endpoint->routes[i];

		if ((smithyd_str_is(route->method, "GET") ||
		     smithyd_str_is(route->method, "HEAD")) &&
		    is_routed_to(site, endpoint, route, path))
			log_warning("the docs at %.*s%s hide %s (%.*s %.*s%.*s) there; give --docs "
				    "another path if clients need it",
				    STR_ARG(site->base_path), path.data, route->operation->title,
				    STR_ARG(route->method), STR_ARG(site->base_path),
				    STR_ARG(route->uri));
	}
}

/* Serves the site's `body` at its path followed by `slash` and `name`, and empties it. */
static bool add_page(struct site *site, const char *slash, const char *name, const char *media_type)
{
	smithyd_str path = arena_format(&site->arena, "%.*s%s%s", STR_ARG(site->path), slash, name);
	smithyd_str headers = arena_format(&site->arena,
					   "Content-Type: %s\r\nCache-Control: no-cache\r\n"
					   "X-Content-Type-Options: nosniff\r\n",
					   media_type);
	const struct endpoint *endpoint;

	if (!path.data || !headers.data || site->body.failed)
		return problem_out_of_memory(&site->problem);
	/* An empty path hides no more than "/" does, which is a page too. */
	for (size_t i = 0; path.length && (endpoint = service_endpoint(site->service, i)); i++)
		report_hidden_routes(site, endpoint, path);
	service_add_page(site->service, path.data, 200, headers, buffer_str(&site->body));
	buffer_clear(&site->body);
	return true;
}

static void climb(struct buffer *url, smithyd_str path)
{
	for (size_t i = 0; i < path.length; i++)
		if (path.data[i] == '/')
			buffer_append_text(url, url->length ? "/.." : "..");
}

static bool add_document(struct site *site)
{
	struct buffer root = {0};
	bool written;

	/* The way up from the document's folder, and down again so as to name the base path. */
	climb(&root, site->path);
	climb(&root, site->base_path);
	buffer_append_str(&root, site->base_path);
	written = openapi_write_served_at(site->service, root.length ? buffer_str(&root).data : ".",
					  &site->body, &site->problem);
	site->body.failed |= root.failed;
	buffer_free(&root);
	return written && add_page(site, "/", "openapi.json", "application/json");
}

static bool add_asset(struct site *site, const struct asset *asset)
{
	smithyd_str file = arena_format(&site->arena, "%s/%s", site->asset_folder, asset->name);

	if (!file.data)
		return problem_out_of_memory(&site->problem);
	if (!file_read_text(file.data, LARGEST_ASSET, &site->body, &site->problem))
		return problem_append(&site->problem,
				      "; docs-assets must be the folder of npm's swagger-ui-dist");
	return add_page(site, "/", asset->name, asset->media_type);
}

static void append_as_html(struct buffer *page, const char *text)
{
	for (; *text; text++) {
		if (strchr("&<>\"'", *text))
			buffer_format(page, "&#%d;", *text);
		else
			buffer_append_char(page, *text);
	}
}

static void append_title(struct site *site)
{
	struct buffer title = {0};

	openapi_append_title(site->service, &title);
	append_as_html(&site->body, buffer_str(&title).data);
	site->body.failed |= title.failed;
	buffer_free(&title);
}

static void fill_placeholder(struct site *site, smithyd_str name, const char *folder)
{
	if (smithyd_str_is(name, "title"))
		append_title(site);
	if (smithyd_str_is(name, "folder"))
		buffer_append_text(&site->body, folder);
	for (const struct asset *asset = assets; asset < assets + COUNT_OF(assets); asset++) {
		if (!smithyd_str_is(name, asset->placeholder))
			continue;
		buffer_format(&site->body, "%s=\"%s%s\"", asset->attribute,
			      site->asset_folder ? folder : SWAGGER_UI_URL, asset->name);
		if (!site->asset_folder)
			buffer_format(&site->body, " integrity=\"%s\" crossorigin=\"anonymous\"",
				      asset->integrity);
	}
}

/* `folder` leads from the page's URL to the files beneath the path. */
static bool add_front_page(struct site *site, const char *slash, const char *folder)
{
	const char *at = page_template;

	if (!folder)
		return problem_out_of_memory(&site->problem);
	for (const char *open; (open = strstr(at, "{{"));) {
		const char *close = strstr(open, "}}");

		buffer_append_str(&site->body, str_between(at, open));
		fill_placeholder(site, str_between(open + 2, close), folder);
		at = close + 2;
	}
	buffer_append_text(&site->body, at);
	return add_page(site, slash, "", "text/html; charset=utf-8");
}

static bool add_site(struct site *site)
{
	smithyd_str path = site->path.length ? site->path : site->base_path;
	const char *last_slash = memrchr(path.data, '/', path.length);

	if (!add_document(site) || !add_front_page(site, "/", "./"))
		return false;
	if (last_slash) {
		smithyd_str name = str_between(last_slash, path.data + path.length);

		if (!add_front_page(site, "",
				    arena_format(&site->arena, ".%.*s/", STR_ARG(name)).data))
			return false;
	}
	for (size_t i = 0; site->asset_folder && i < COUNT_OF(assets); i++)
		if (!add_asset(site, &assets[i]))
			return false;
	return true;
}

smithyd_status docs_init(smithyd_service *service)
{
	const struct settings *settings = service_settings(service);
	smithyd_str path = smithyd_str_from(settings->docs);
	struct site site = {
		.service = service,
		.path = str_make(path.data, path.length - (path.data[path.length - 1] == '/')),
		.base_path = service_endpoint(service, 0)->base_path,
		.asset_folder = settings->docs_assets};
	bool added = add_site(&site);

	arena_free(&site.arena);
	buffer_free(&site.body);
	if (!added)
		return smithyd_service_fail(service, "--docs: %s", site.problem.text);
	log_info("the API's documentation is at %.*s%s", STR_ARG(site.base_path), settings->docs);
	return SMITHYD_OK;
}
