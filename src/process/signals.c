/* Handlers rather than sigwait or signalfd, with which Ctrl-C would not reach a debugger. */
#include "process/signals.h"

#include <errno.h>
#include <signal.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/syscall.h>
#include <unistd.h>

static const int steering[] = {SIGTERM, SIGINT, SIGHUP};

static atomic_uint requests;
static atomic_bool is_patient;
static int doorbell = -1;

/* ThreadSanitizer hooks _exit, where it sleeps and takes each unjoined thread for a leak. */
static void exit_at_once(void)
{
	syscall(SYS_exit_group, 0);
}

static void on_signal(int number)
{
	int saved_errno = errno;

	if (number == SIGHUP)
		requests |= SIGNALS_RELOAD;
	else if (number != SIGCHLD && is_patient)
		requests |= SIGNALS_STOP;
	else if (number != SIGCHLD)
		exit_at_once();
	/* NOLINTNEXTLINE(bugprone-signal-handler,cert-sig30-c): it is a write */
	eventfd_write(doorbell, 1);
	errno = saved_errno;
}

static sigset_t steering_set(void)
{
	sigset_t set;

	sigemptyset(&set);
	for (size_t i = 0; i < COUNT_OF(steering); i++)
		sigaddset(&set, steering[i]);
	return set;
}

int signals_catch(bool children, struct problem *problem)
{
	struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART | SA_NOCLDSTOP};
	sigset_t set = steering_set();

	if ((doorbell = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC)) < 0) {
		problem_set(problem, "cannot wait for signals: %s", strerror(errno));
		return -1;
	}
	for (size_t i = 0; i < COUNT_OF(steering); i++)
		sigaction(steering[i], &action, NULL);
	if (children) {
		sigaction(SIGCHLD, &action, NULL);
		sigaddset(&set, SIGCHLD);
	}
	pthread_sigmask(SIG_UNBLOCK, &set, NULL);
	return doorbell;
}

void signals_set_patient(bool patient)
{
	is_patient = patient;
}

unsigned signals_take(void)
{
	eventfd_t rings;

	eventfd_read(doorbell, &rings);
	return atomic_exchange(&requests, 0);
}

void signals_forget_stop(void)
{
	requests &= ~(unsigned)SIGNALS_STOP;
}

pid_t signals_fork(void)
{
	sigset_t set = steering_set();
	sigset_t before;
	pid_t pid;

	pthread_sigmask(SIG_BLOCK, &set, &before);
	if ((pid = fork()) != 0) {
		pthread_sigmask(SIG_SETMASK, &before, NULL);
		return pid;
	}
	for (size_t i = 0; i < COUNT_OF(steering); i++)
		signal(steering[i], SIG_DFL);
	signal(SIGCHLD, SIG_DFL);
	close(doorbell);
	return 0;
}
