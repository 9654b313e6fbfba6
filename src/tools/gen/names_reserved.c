/*
 * The names that generated code must not take. A "*" stands for any words.
 *
 * They are listed, and not learnt from the system's headers, so that a model has the same C names
 * on every machine and in every release. Each list is in strcmp's order.
 */
#include "tools/gen/names.h"

#include <stdio.h>
#include <stdlib.h>

/* clang-format off */

/* Of C23 and C++26, and of their GNU dialects. */
static const char *const keywords[] = {
	"alignas", "alignof", "and", "and_eq", "asm", "auto", "bitand", "bitor", "bool", "break",
	"case", "catch", "char", "char16_t", "char32_t", "char8_t", "class", "co_await",
	"co_return", "co_yield", "compl", "concept", "const", "const_cast", "consteval",
	"constexpr", "constinit", "continue", "contract_assert", "decltype", "default", "delete",
	"do", "double", "dynamic_cast", "else", "enum", "explicit", "export", "extern", "false",
	"float", "for", "friend", "goto", "if", "inline", "int", "long", "mutable", "namespace",
	"new", "noexcept", "not", "not_eq", "nullptr", "operator", "or", "or_eq", "private",
	"protected", "public", "register", "reinterpret_cast", "requires", "restrict", "return",
	"short", "signed", "sizeof", "static", "static_assert", "static_cast", "struct", "switch",
	"template", "this", "thread_local", "throw", "true", "try", "typedef", "typeid", "typename",
	"typeof", "typeof_unqual", "union", "unsigned", "using", "virtual", "void", "volatile",
	"wchar_t", "while", "xor", "xor_eq",
};

/* Of the C library and the compilers. One with parameters, such as major(), harms no member. */
static const char *const macros[] = {
	"complex", "d_fileno", "errno", "h_addr", "h_errno", "i386", "ifa_broadaddr", "ifa_dstaddr",
	"ifc_*", "ifr_*", "imaginary", "linux", "math_errhandling", "mips", "no_argument",
	"noreturn", "optional_argument", "powerpc", "required_argument", "s6_addr", "s6_addr16",
	"s6_addr32", "sa_handler", "sa_sigaction", "sched_priority", "si_addr", "si_addr_lsb",
	"si_arch", "si_band", "si_call_addr", "si_fd", "si_int", "si_lower", "si_overrun", "si_pid",
	"si_pkey", "si_ptr", "si_status", "si_stime", "si_syscall", "si_timerid", "si_uid",
	"si_upper", "si_utime", "si_value", "sigev_*", "sparc", "st_atime", "st_ctime", "st_mtime",
	"stderr", "stdin", "stdout", "unix",
};

/* In C++, a member may not hide a type that its structure uses. */
static const char *const member_types[] = {
	"int16_t", "int32_t", "int64_t", "int8_t", "size_t", "smithyd_*",
};

/* Only names of two or more words, since the prefix is one. */
static const char *const library_names[] = {
	"*_l", "*_np", "*_r", "*_t", "aligned_alloc", "arc4random_*", "assert_perror",
	"at_quick_exit", "atomic_*", "call_once", "canonicalize_file_name", "ckd_*",
	"clearerr_unlocked", "clock_adjtime", "clock_getcpuclockid", "clock_getres",
	"clock_gettime", "clock_nanosleep", "clock_settime", "close_range", "cnd_*",
	"copy_file_range", "dl_find_object", "drand48_data", "epoll_*", "event_base",
	"explicit_bzero", "f_owner_ex", "fd_mask", "fd_set", "feof_unlocked", "ferror_unlocked",
	"fflush_unlocked", "fgetc_unlocked", "fgets_unlocked", "fgetwc_unlocked", "fgetws_unlocked",
	"file_handle", "fileno_unlocked", "fmaximum_*", "fminimum_*", "fputc_unlocked",
	"fputs_unlocked", "fputwc_unlocked", "fputws_unlocked", "fread_unlocked",
	"free_aligned_sized", "free_sized", "fwrite_unlocked", "gai_*", "get_current_dir_name",
	"getaddrinfo_a", "getc_unlocked", "getchar_unlocked", "getdate_err", "getopt_long",
	"getopt_long_only", "getwc_unlocked", "getwchar_unlocked", "glob_pattern_p", "gnu_dev_*",
	"group_filter", "group_member", "group_req", "group_source_req", "if_freenameindex",
	"if_indextoname", "if_nameindex", "if_nametoindex", "in6_*", "in6addr_*", "in_addr",
	"in_pktinfo", "inet6_*", "inet_addr", "inet_aton", "inet_lnaof", "inet_makeaddr",
	"inet_net_*", "inet_neta", "inet_netof", "inet_network", "inet_nsap_*", "inet_ntoa",
	"inet_ntop", "inet_pton", "ip6_mtuinfo", "ip_mreq", "ip_mreq_source", "ip_mreqn",
	"ip_msfilter", "ip_opts", "ipv6_mreq", "iruserok_af", "is_null", "jmp_buf",
	"kill_dependency", "memfd_create", "memory_order", "memory_order_*", "memset_explicit",
	"mtx_*", "name_to_handle_at", "obstack_*", "on_exit", "once_flag", "open_by_handle_at",
	"open_memstream", "open_wmemstream", "pkey_*", "posix_*", "process_madvise",
	"process_mrelease", "process_vm_*", "program_invocation_*", "pthread_*", "putc_unlocked",
	"putchar_unlocked", "putwc_unlocked", "putwchar_unlocked", "quick_exit", "random_data",
	"rcmd_af", "re_compile_*", "re_match", "re_match_*", "re_pattern_buffer", "re_registers",
	"re_search", "re_search_*", "re_set_*", "re_syntax_options", "remap_file_pages", "rexec_af",
	"rresvport_af", "ruserok_af", "sched_get_*", "sched_getaffinity", "sched_getcpu",
	"sched_getparam", "sched_getscheduler", "sched_param", "sched_rr_get_interval",
	"sched_setaffinity", "sched_setparam", "sched_setscheduler", "sched_yield", "secure_getenv",
	"sem_clockwait", "sem_close", "sem_destroy", "sem_getvalue", "sem_init", "sem_open",
	"sem_post", "sem_timedwait", "sem_trywait", "sem_unlink", "sem_wait", "shm_open",
	"shm_unlink", "sigjmp_buf", "sockaddr_*", "statx_timestamp", "stdc_*", "sync_file_range",
	"sysv_signal", "tcp_ca_state", "tcp_cookie_transactions", "tcp_info", "tcp_md5sig",
	"tcp_repair_*", "tcp_seq", "tcp_zerocopy_receive", "thrd_*", "timer_create", "timer_delete",
	"timer_getoverrun", "timer_gettime", "timer_settime", "timespec_get", "timespec_getres",
	"tss_*", "u_char", "u_int", "u_long", "u_short", "va_arg", "va_copy", "va_end", "va_list",
	"va_start",
};

/* Only names of three or more words: the prefix, the shape and the value. */
static const char *const library_constants[] = {
	"ADJ_*", "AIO_PRIO_DELTA_MAX", "AI_IDN_*", "ATOMIC_BOOL_*", "ATOMIC_CHAR16_*",
	"ATOMIC_CHAR32_*", "ATOMIC_CHAR_*", "ATOMIC_FLAG_*", "ATOMIC_INT_*", "ATOMIC_LLONG_*",
	"ATOMIC_LONG_*", "ATOMIC_POINTER_*", "ATOMIC_SHORT_*", "ATOMIC_VAR_*", "ATOMIC_WCHAR_*",
	"AT_EMPTY_PATH", "AT_NO_AUTOMOUNT", "AT_STATX_*", "AT_SYMLINK_*", "BC_BASE_*", "BC_DIM_*",
	"BC_SCALE_*", "BC_STRING_*", "BUS_MCEERR_*", "CHARCLASS_NAME_MAX", "CLOCKS_PER_SEC",
	"CLOCK_BOOTTIME_ALARM", "CLOCK_MONOTONIC_*", "CLOCK_PROCESS_CPUTIME_ID", "CLOCK_REALTIME_*",
	"CLOCK_THREAD_CPUTIME_ID", "CLONE_CHILD_*", "CLONE_PARENT_SETTID", "CLOSE_RANGE_*",
	"COLL_WEIGHTS_MAX", "CPU_ALLOC_SIZE", "CPU_AND_S", "CPU_CLR_S", "CPU_COUNT_S",
	"CPU_EQUAL_S", "CPU_ISSET_S", "CPU_OR_S", "CPU_SET_S", "CPU_XOR_S", "CPU_ZERO_S", "DBL_*",
	"DLFO_*", "DL_CALL_FCT", "EAI_IDN_ENCODE", "EPOLL_*", "EXPR_NEST_MAX", "FALLOC_*",
	"FE_ALL_*", "FE_DFL_*", "FE_NOMASK_*", "FLT_*", "FP_INT_*", "FP_XSTATE_*", "F_ADD_*",
	"F_DUPFD_*", "F_GETOWN_*", "F_GETPIPE_*", "F_GET_*", "F_OFD_*", "F_OWNER_*", "F_SEAL_*",
	"F_SETOWN_*", "F_SETPIPE_*", "F_SET_*", "GLOB_TILDE_CHECK", "GROUP_FILTER_SIZE",
	"HOST_NAME_MAX", "HOST_NOT_FOUND", "HUGE_VAL_*", "IN6ADDR_*", "IN6_*", "INADDR_*",
	"INT_FAST16_*", "INT_FAST32_*", "INT_FAST64_*", "INT_FAST8_*", "INT_LEAST16_*",
	"INT_LEAST32_*", "INT_LEAST64_*", "INT_LEAST8_*", "IN_CLASSA_*", "IN_CLASSB_*",
	"IN_CLASSC_*", "IPV6_*", "IP_ADD_*", "IP_BIND_ADDRESS_NO_PORT", "IP_BLOCK_SOURCE",
	"IP_DEFAULT_*", "IP_DROP_*", "IP_IPSEC_POLICY", "IP_MAX_MEMBERSHIPS", "IP_MSFILTER_SIZE",
	"IP_MTU_DISCOVER", "IP_MULTICAST_*", "IP_PMTUDISC_*", "IP_RECVERR_RFC4884",
	"IP_ROUTER_ALERT", "IP_UNBLOCK_SOURCE", "IP_UNICAST_IF", "IP_XFRM_POLICY", "LC_ADDRESS_*",
	"LC_ALL_*", "LC_COLLATE_*", "LC_CTYPE_*", "LC_GLOBAL_*", "LC_IDENTIFICATION_*",
	"LC_MEASUREMENT_*", "LC_MESSAGES_*", "LC_MONETARY_*", "LC_NAME_*", "LC_NUMERIC_*",
	"LC_PAPER_*", "LC_TELEPHONE_*", "LC_TIME_*", "LDBL_*", "LM_ID_*", "LOGIN_NAME_MAX",
	"LONG_LONG_*", "MADV_*", "MAP_FIXED_NOREPLACE", "MAP_HUGE_*", "MAP_SHARED_VALIDATE",
	"MAX_HANDLE_SZ", "MB_CUR_MAX", "MB_LEN_MAX", "MCAST_*", "MFD_ALLOW_SEALING", "MQ_PRIO_MAX",
	"MSG_CMSG_CLOEXEC", "M_1_*", "M_2_*", "M_PI_*", "M_SQRT1_*", "NI_IDN_*", "NSS_BUFLEN_*",
	"ONCE_FLAG_INIT", "PKEY_DISABLE_*", "POSIX_*", "PTHREAD_*", "RE_BACKSLASH_*", "RE_BK_*",
	"RE_CARET_*", "RE_CHAR_*", "RE_CONTEXT_*", "RE_DOT_*", "RE_DUP_*", "RE_HAT_*",
	"RE_INVALID_*", "RE_LIMITED_*", "RE_NEWLINE_*", "RE_NO_*", "RE_SYNTAX_*", "RE_TRANSLATE_*",
	"RE_UNMATCHED_*", "RLIM_SAVED_*", "RTLD_*", "RWF_*", "RWH_*", "SCHED_RESET_ON_FORK",
	"SCM_TIMESTAMPING_*", "SCM_WIFI_*", "SEM_VALUE_MAX", "SIGEV_THREAD_ID", "SIG_ATOMIC_*",
	"SO_ATTACH_*", "SO_BPF_*", "SO_BUF_*", "SO_BUSY_*", "SO_CNX_*", "SO_DETACH_*", "SO_GET_*",
	"SO_INCOMING_*", "SO_LOCK_*", "SO_MAX_*", "SO_NETNS_*", "SO_NO_*", "SO_PEEK_*",
	"SO_PREFER_*", "SO_RCVTIMEO_*", "SO_RESERVE_*", "SO_RXQ_*", "SO_SECURITY_*", "SO_SELECT_*",
	"SO_SNDTIMEO_*", "SO_TIMESTAMPING_*", "SO_TIMESTAMPNS_*", "SO_TIMESTAMP_*", "SO_WIFI_*",
	"SPLICE_F_*", "STATX_*", "SYNC_FILE_*", "TCPI_*", "TCPOLEN_*", "TCPOPT_*", "TCP_CA_*",
	"TCP_CC_*", "TCP_CLOSE_*", "TCP_CM_*", "TCP_COOKIE_*", "TCP_DEFER_*", "TCP_FASTOPEN_*",
	"TCP_FIN_*", "TCP_LAST_*", "TCP_MAX_*", "TCP_MD5SIG_*", "TCP_MSS_*", "TCP_NOTSENT_*",
	"TCP_NO_*", "TCP_QUEUES_*", "TCP_QUEUE_*", "TCP_RECV_*", "TCP_REPAIR_*", "TCP_SAVED_*",
	"TCP_SAVE_*", "TCP_SEND_*", "TCP_SYN_*", "TCP_S_*", "TCP_THIN_*", "TCP_TIME_*", "TCP_TX_*",
	"TCP_USER_*", "TCP_WINDOW_*", "TCP_ZEROCOPY_*", "TEMP_FAILURE_RETRY", "TIMESPEC_TO_TIMEVAL",
	"TIMEVAL_TO_TIMESPEC", "TSS_DTOR_ITERATIONS", "TTY_NAME_MAX", "UINT_*", "ULONG_LONG_MAX",
	"XATTR_*",
};

/* clang-format on */

static int compare_names(const void *name, const void *entry)
{
	return strcmp(name, *(const char *const *)entry);
}

#define IS_IN(list, name) \
	(bsearch(name, (const void *)(list), COUNT_OF(list), sizeof(*(list)), compare_names) != \
	 NULL)

static bool is_listed(enum name_scope scope, const char *name)
{
	if (IS_IN(keywords, name) || IS_IN(macros, name))
		return true;
	if (scope == NAME_SCOPE_MEMBER)
		return IS_IN(member_types, name);
	return IS_IN(library_names, name) || IS_IN(library_constants, name);
}

bool names_is_reserved(enum name_scope scope, const char *name)
{
	char pattern[64]; /* longer than any that is listed, so one that is cut matches none */

	for (const char *gap = strchr(name, '_'); gap; gap = strchr(gap + 1, '_')) {
		snprintf(pattern, sizeof(pattern), "%.*s_*", (int)(gap - name), name);
		if (is_listed(scope, pattern))
			return true;
		snprintf(pattern, sizeof(pattern), "*%s", gap);
		if (is_listed(scope, pattern))
			return true;
	}
	return is_listed(scope, name);
}
