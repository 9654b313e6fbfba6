/* Answers connections that cannot be served, with a bounded number of descriptors. */
#include "server/doorway.h"

#include <event2/event.h>
#include <stdlib.h>
#include <unistd.h>

#include "call/dispatch.h"
#include "http/wire.h"

#define LINGER_MILLISECONDS 1000

/* A connection on its way to a worker and back. */
struct loan {
	struct mail mail;
	struct doorway *doorway;
	smithyd_worker *worker;
	int fd;
	union http_peer peer;
	const char *message;
};

static void close_oldest(struct doorway *doorway)
{
	int *lingering = doorway->lingering;
	char discarded[16384];

	recv(lingering[0], discarded, sizeof(discarded), 0);
	close(lingering[0]);
	memmove(lingering, lingering + 1, --doorway->lingering_count * sizeof(*lingering));
}

void doorway_sweep(struct doorway *doorway)
{
	while (doorway->lingering_count)
		close_oldest(doorway);
	descriptors_restock(doorway->descriptors);
}

static void on_sweep(evutil_socket_t fd, short events, void *doorway)
{
	(void)fd;
	(void)events;
	doorway_sweep(doorway);
}

static void linger(struct doorway *doorway, int fd)
{
	struct timeval delay = timeval_from_milliseconds(LINGER_MILLISECONDS);

	if (!doorway->lingering_count)
		event_add(doorway->sweep, &delay);
	doorway->lingering[doorway->lingering_count++] = fd;
}

/* Frees the response. */
static void send_response(int fd, struct response *response)
{
	struct buffer bytes = {0};

	buffer_append_text(&response->headers, "Connection: close\r\n");
	http_write_response(&bytes, &(struct request){0}, response);
	send(fd, bytes.data, bytes.failed ? 0 : bytes.length, MSG_NOSIGNAL);
	shutdown(fd, SHUT_WR);
	buffer_free(&bytes);
	buffer_free(&response->headers);
	buffer_free(&response->body);
}

static void deliver_back(struct mail *mail)
{
	struct loan *loan = CONTAINER_OF(mail, struct loan, mail);

	loan->doorway->lent_count--;
	linger(loan->doorway, loan->fd);
	free(loan);
}

static void deliver_loan(struct mail *mail)
{
	struct loan *loan = CONTAINER_OF(mail, struct loan, mail);
	struct http_exchange exchange = {.peer = loan->peer};

	dispatch_refuse_unread(loan->worker, &exchange, &(struct http_refusal){503, loan->message});
	send_response(loan->fd, &exchange.response);
	mailbox_post(loan->doorway->mailbox, mail, deliver_back);
}

static void make_room(struct doorway *doorway)
{
	if (doorway->lingering_count + doorway->lent_count == doorway->descriptors->lingering)
		close_oldest(doorway);
}

void doorway_turn_away_tls(struct doorway *doorway, int fd)
{
	smithyd_str alert = TLS_REFUSAL;

	make_room(doorway);
	send(fd, alert.data, alert.length, MSG_NOSIGNAL);
	shutdown(fd, SHUT_WR);
	linger(doorway, fd);
}

void doorway_turn_away(struct doorway *doorway, int fd, const union http_peer *peer,
		       smithyd_worker *worker, const char *message)
{
	const smithyd_service *service = worker->crew->service;
	size_t most = doorway->descriptors->lingering;
	const struct request unread = {0};
	struct response response = {0};
	struct transaction transaction = {
		.endpoint = service->apis->endpoint, .request = &unread, .response = &response};
	struct loan *loan;

	make_room(doorway);
	/* No plugin's code runs on this thread. If the workers are behind, the hook is left out. */
	if (service->refusal_hook && doorway->lent_count + 1 < most &&
	    !pulse_is_faint(worker->pulse) && (loan = malloc(sizeof(*loan)))) {
		*loan = (struct loan){.doorway = doorway,
				      .worker = worker,
				      .fd = fd,
				      .peer = *peer,
				      .message = message};
		doorway->lent_count++;
		mailbox_post(&worker->mailbox, &loan->mail, deliver_loan);
		return;
	}
	transaction_begin(&transaction);
	transaction_refuse(&transaction, 503, "%s", message);
	send_response(fd, &response);
	linger(doorway, fd);
}

bool doorway_init(struct doorway *doorway, struct event_base *base)
{
	doorway->sweep = evtimer_new(base, on_sweep, doorway);
	return doorway->sweep;
}

void doorway_destroy(struct doorway *doorway)
{
	doorway_sweep(doorway);
	if (doorway->sweep)
		event_free(doorway->sweep);
}
