/* What tests/e2e/logs_test.py cannot arrange. Each test needs the process that Check forks for it.
 */
#include "base/log/queue.h"

#include <fcntl.h>
#include <limits.h>
#include <linux/magic.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/vfs.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support/test.h"

#define AUTHORS 4
#define LINES_EACH 5000

static bool files_are_remote;

/* Takes the place of the C library's, since a test cannot mount NFS. */
int fstatfs(int fd, struct statfs *system) /* NOLINT(readability-inconsistent-*) */
{
	int result = (int)syscall(SYS_fstatfs, fd, system);

	if (files_are_remote)
		system->f_type = NFS_SUPER_MAGIC;
	return result;
}

static void put(const char *line)
{
	log_queue_put(LOG_STREAM_ACCESS, smithyd_str_from(line));
}

static void output_to_file(void)
{
	FILE *file = tmpfile();

	ck_assert(file && dup2(fileno(file), STDOUT_FILENO) >= 0);
	fclose(file);
}

static const char *file_text(void)
{
	static char text[64];

	ck_assert_int_ge(pread(STDOUT_FILENO, text, sizeof(text) - 1, 0), 0);
	return text;
}

static void *write_numbers(void *author)
{
	char line[32];

	for (int i = 0; i < LINES_EACH; i++) {
		snprintf(line, sizeof(line), "%c %d\n", *(char *)author, i);
		put(line);
	}
	return NULL;
}

TEST(log_queue_keeps_each_threads_order_in_writes_of_whole_lines)
{
	static char names[AUTHORS] = {'a', 'b', 'c', 'd'};
	pthread_t authors[AUTHORS];
	long next[AUTHORS] = {0};
	char text[2 * PIPE_BUF];
	int ends[2];

	ck_assert_int_eq(socketpair(AF_UNIX, SOCK_SEQPACKET, 0, ends), 0);
	dup2(ends[0], STDOUT_FILENO);
	log_queue_start(LOG_TENDER_THREAD);
	for (size_t i = 0; i < AUTHORS; i++)
		ck_assert_int_eq(pthread_create(&authors[i], NULL, write_numbers, &names[i]), 0);
	for (int lines = 0; lines < AUTHORS * LINES_EACH;) {
		ssize_t size = recv(ends[1], text, sizeof(text), 0);

		ck_assert(size > 0 && size <= PIPE_BUF && text[size - 1] == '\n');
		for (char *line = text; line < text + size; line++, lines++) {
			long expected = next[*line - 'a']++;

			ck_assert_int_eq(strtol(line + 1, &line, 10), expected);
		}
	}
	for (size_t i = 0; i < AUTHORS; i++)
		pthread_join(authors[i], NULL);
	ck_assert_uint_eq(log_queue_dropped(LOG_STREAM_ACCESS), 0);
}

static sem_t hanging, released;

static void hang(int number)
{
	(void)number;
	sem_post(&hanging);
	sem_wait(&released); /* NOLINT(bugprone-signal-handler,cert-sig30-c): hanging is its job */
}

static void *write_first(void *unused)
{
	put("first\n");
	return unused;
}

/* The write hangs in the handler of the signal that it raises. */
TEST(log_queue_lets_a_write_that_hangs_hold_up_only_its_own_thread)
{
	struct rlimit usual;
	pthread_t first;

	output_to_file();
	sem_init(&hanging, 0, 0);
	sem_init(&released, 0, 0);
	signal(SIGXFSZ, hang);
	log_queue_start(LOG_TENDER_THREAD);
	getrlimit(RLIMIT_FSIZE, &usual);
	setrlimit(RLIMIT_FSIZE, &(struct rlimit){0, usual.rlim_max});
	pthread_create(&first, NULL, write_first, NULL);
	sem_wait(&hanging);
	setrlimit(RLIMIT_FSIZE, &usual);

	put("second\n");
	put("third\n");
	log_queue_flush();
	ck_assert_str_eq(file_text(), "");
	sem_post(&released);
	pthread_join(first, NULL);
	while (strlen(file_text()) < strlen("second\nthird\n"))
		log_queue_flush();
	ck_assert_str_eq(file_text(), "second\nthird\n");
	ck_assert_uint_eq(log_queue_dropped(LOG_STREAM_ACCESS), 1);
}

/* A write by this thread would raise SIGXFSZ, and end the test. */
TEST(log_queue_leaves_a_remote_file_to_its_thread)
{
	struct rlimit usual;

	output_to_file();
	files_are_remote = true;
	signal(SIGXFSZ, SIG_DFL);
	log_queue_start(LOG_TENDER_THREAD);
	getrlimit(RLIMIT_FSIZE, &usual);
	setrlimit(RLIMIT_FSIZE, &(struct rlimit){strlen("kept\n"), usual.rlim_max});
	put("kept\n");
	put("lost\n");
	while (!log_queue_dropped(LOG_STREAM_ACCESS))
		log_queue_flush();
	setrlimit(RLIMIT_FSIZE, &usual);
	ck_assert_str_eq(file_text(), "kept\n");
}

TEST(log_queue_is_empty_in_a_forked_child)
{
	char text[PIPE_BUF] = "";
	int ends[2], status;
	pid_t child;

	ck_assert_int_eq(pipe2(ends, O_NONBLOCK), 0);
	dup2(ends[1], STDOUT_FILENO);
	while (write(ends[1], text, sizeof(text)) > 0)
		continue;
	log_queue_start(LOG_TENDER_CALLER);
	put("parent\n");
	while (read(ends[0], text, sizeof(text)) > 0)
		continue;
	if ((child = fork()) == 0) {
		put("child\n");
		log_queue_finish();
		_exit(EXIT_SUCCESS);
	}
	ck_assert(waitpid(child, &status, 0) == child && status == 0);
	log_queue_flush();
	ck_assert_int_gt(read(ends[0], text, sizeof(text) - 1), 0);
	ck_assert_str_eq(text, "child\nparent\n");
}
