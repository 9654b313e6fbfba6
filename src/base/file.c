/* Reads text files in the encodings and line endings that editors and shells write. */
#include "base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/utf8.h"

#define READ_SIZE 65536

struct encoding {
	const char *name;
	smithyd_str mark;
	const char *zeros; /* which bytes of an ASCII character are '0', for text with no mark */
};

/* UTF-32 comes first, because its little-endian form starts as UTF-16's does. */
static const struct encoding wide_encodings[] = {
	{"UTF-32LE", STR_INIT("\xff\xfe\0\0"), "x000"},
	{"UTF-32BE", STR_INIT("\0\0\xfe\xff"), "000x"},
	{"UTF-16LE", STR_INIT("\xff\xfe"), "x0"},
	{"UTF-16BE", STR_INIT("\xfe\xff"), "0x"},
};

static bool starts_with_zeros(smithyd_str bytes, const char *zeros)
{
	for (size_t i = 0; zeros[i]; i++)
		if (i == bytes.length || (bytes.data[i] == '\0') != (zeros[i] == '0'))
			return false;
	return true;
}

static const char *wide_encoding_of(smithyd_str bytes)
{
	for (size_t i = 0; i < COUNT_OF(wide_encodings); i++)
		if (str_has_prefix(bytes, wide_encodings[i].mark))
			return wide_encodings[i].name;
	for (size_t i = 0; i < COUNT_OF(wide_encodings); i++)
		if (starts_with_zeros(bytes, wide_encodings[i].zeros))
			return wide_encodings[i].name;
	return NULL;
}

/* The line that holds the byte at `offset`, whatever the line ending. */
static size_t line_at(const struct buffer *text, size_t offset)
{
	size_t line = 1;

	for (size_t i = 0; i < offset; i++)
		line += text->data[i] == '\r' ||
			(text->data[i] == '\n' && (i == 0 || text->data[i - 1] != '\r'));
	return line;
}

static bool convert(const char *name, const char *encoding, struct buffer *text,
		    struct problem *problem)
{
	struct buffer converted = {0};
	char *in = text->data;
	size_t in_left = text->length;
	size_t out_left = text->length / 2 * 3;
	char *out = buffer_reserve(&converted, out_left);
	iconv_t converter;

	if (!out)
		return problem_out_of_memory(problem);
	converter = iconv_open("UTF-8", encoding);
	if ((intptr_t)converter == -1) {
		buffer_free(&converted);
		return problem_set(problem,
				   "%s: this system cannot read %s; save the file as UTF-8", name,
				   encoding);
	}
	iconv(converter, &in, &in_left, &out, &out_left);
	iconv_close(converter);
	buffer_commit(&converted, out);
	buffer_free(text);
	*text = converted;
	return !in_left || problem_set(problem, "%s:%zu: malformed %s; save the file as UTF-8",
				       name, line_at(text, text->length), encoding);
}

static void drop_mark(struct buffer *text)
{
	static const smithyd_str mark = STR_INIT("\xef\xbb\xbf");

	if (str_has_prefix(buffer_str(text), mark)) {
		text->length -= mark.length;
		memmove(text->data, text->data + mark.length, text->length);
	}
}

static void mend_line_endings(struct buffer *text)
{
	const char *end = text->data + text->length;
	char *out = memchr(text->data, '\r', text->length);

	if (!out)
		return;
	for (const char *in = out; in < end; in++) {
		if (*in != '\r')
			*out++ = *in;
		else if (in + 1 == end || in[1] != '\n')
			*out++ = '\n';
	}
	buffer_commit(text, out);
}

bool file_clean_text(const char *name, struct buffer *text, struct problem *problem)
{
	const char *encoding;
	const char *zero;
	size_t valid;

	if (!buffer_reserve(text, 0) || text->failed)
		return problem_out_of_memory(problem);
	encoding = wide_encoding_of(buffer_str(text));
	if (encoding && !convert(name, encoding, text, problem))
		return false;
	drop_mark(text);
	mend_line_endings(text);
	valid = utf8_valid_length(buffer_str(text));
	zero = memchr(text->data, '\0', valid);
	if (zero)
		return problem_set(problem, "%s:%zu: found a NUL byte; is this a text file?", name,
				   line_at(text, (size_t)(zero - text->data)));
	if (valid < text->length)
		return problem_set(problem,
				   "%s:%zu: the byte 0x%02x is not UTF-8; save the file as UTF-8",
				   name, line_at(text, valid), (uint8_t)text->data[valid]);
	return true;
}

/* Returns 0, or the errno value that says why not. */
static int read_all(int descriptor, size_t limit, struct buffer *text)
{
	struct stat status;

	if (fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode)) {
		if ((uintmax_t)status.st_size > limit)
			return EFBIG;
		/* The spare byte lets the read that finds the end do without a larger buffer. */
		buffer_reserve(text, (size_t)status.st_size + 1);
	}
	while (text->length <= limit) {
		char *at = buffer_reserve(text, text->length + 1 < text->capacity ? 1 : READ_SIZE);
		ssize_t count;

		if (!at)
			return ENOMEM;
		count = read(descriptor, at, text->capacity - text->length - 1);
		if (count == 0)
			return 0;
		if (count > 0)
			text->length += (size_t)count;
		else if (errno != EINTR)
			return errno;
	}
	return EFBIG;
}

bool file_read_text(const char *path, size_t limit, struct buffer *text, struct problem *problem)
{
	int descriptor = open(path, O_RDONLY | O_CLOEXEC);
	int error = descriptor < 0 ? errno : read_all(descriptor, limit, text);

	if (descriptor >= 0)
		close(descriptor);
	if (error == EFBIG)
		return problem_set(problem, "%s: the file is larger than the limit of %zu bytes",
				   path, limit);
	if (error)
		return problem_set(problem, "%s: cannot read the file: %s", path, strerror(error));
	return file_clean_text(path, text, problem);
}
