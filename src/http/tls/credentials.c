/* Reads certificates and keys from PEM files, and says what is wrong with them. */
#include <openssl/pem.h>
#include <time.h>

#include "base/file.h"
#include "base/log/log.h"
#include "http/tls/parts.h"

#define MOST_FILE_SIZE ((size_t)4 << 20)
#define WARNING_DAYS 14
#define DAY_SECONDS ((time_t)24 * 60 * 60)

/* The names of more authorities than this might not fit in a CertificateRequest. */
#define MOST_NAMED_AUTHORITIES 64

/* The first byte of every certificate, key and PKCS #12 file in binary form. */
#define DER_SEQUENCE 0x30

struct pem_file {
	const char *path;
	struct buffer text;
	BIO *bio;
};

/* Close it after a problem too. */
static bool open_pem(struct pem_file *file, const char *path, struct problem *problem)
{
	struct buffer *text = &file->text;

	*file = (struct pem_file){.path = path};
	if (!file_read_text(path, MOST_FILE_SIZE, text, problem))
		return text->length && text->data[0] == DER_SEQUENCE &&
		       problem_set(problem,
				   "%s: the file is DER or PKCS #12, not PEM; convert it with "
				   "openssl x509, pkey or pkcs12",
				   path);
	if (!text->length)
		return problem_set(problem, "%s: the file is empty", path);
	if (!strstr(buffer_str(text).data, "-----BEGIN "))
		return problem_set(problem, "%s: the file is not PEM: it has no -----BEGIN line",
				   path);
	file->bio = BIO_new_mem_buf(text->data, (int)text->length);
	return file->bio || problem_out_of_memory(problem);
}

static void close_pem(struct pem_file *file)
{
	BIO_free(file->bio);
	if (file->text.data)
		OPENSSL_cleanse(file->text.data, file->text.capacity);
	buffer_free(&file->text);
}

/* Without this, OpenSSL would prompt on the terminal. */
static int refuse_passphrase(char *room, int size, int writing, void *was_asked)
{
	(void)writing;
	if (size > 0)
		*room = '\0';
	*(bool *)was_asked = true;
	return -1;
}

/* Certificates */

static bool parse_certificates(const struct pem_file *file, STACK_OF(X509) * all,
			       struct problem *problem)
{
	X509 *one;

	while ((one = PEM_read_bio_X509_AUX(file->bio, NULL, refuse_passphrase, &(bool){false}))) {
		if (!sk_X509_push(all, one)) {
			X509_free(one);
			return problem_out_of_memory(problem);
		}
	}
	if (ERR_GET_REASON(ERR_peek_last_error()) != PEM_R_NO_START_LINE)
		return problem_set(problem, "%s: certificate %d is damaged: %s", file->path,
				   sk_X509_num(all) + 1, openssl_reason());
	ERR_clear_error();
	return sk_X509_num(all) ||
	       problem_set(problem, "%s: the file has no certificate", file->path);
}

typedef bool certificates_user(SSL_CTX *ssl, const char *path, STACK_OF(X509) * all,
			       struct problem *problem);

static bool load_certificates(SSL_CTX *ssl, const char *path, certificates_user *use,
			      struct problem *problem)
{
	STACK_OF(X509) *all = sk_X509_new_null();
	struct pem_file file;
	bool done;

	if (!all)
		return problem_out_of_memory(problem);
	done = open_pem(&file, path, problem) && parse_certificates(&file, all, problem) &&
	       use(ssl, path, all, problem);
	close_pem(&file);
	sk_X509_pop_free(all, X509_free);
	return done;
}

/* Words a problem that ends in one of a certificate's times. */
static bool complain(const char *path, int index, const char *what, const ASN1_TIME *time,
		     struct problem *problem)
{
	char text[48] = "a malformed date";
	struct tm parts;

	if (ASN1_TIME_to_tm(time, &parts))
		strftime(text, sizeof(text), "%Y-%m-%d %H:%M:%S UTC", &parts);
	if (index)
		return problem_set(problem, "%s: certificate %d %s %s", path, index + 1, what,
				   text);
	return problem_set(problem, "%s: the certificate %s %s", path, what, text);
}

/* Whether a file's certificate is valid now. It warns if that is soon to change. */
static bool check_dates(const char *path, STACK_OF(X509) * all, int index, struct problem *problem)
{
	const ASN1_TIME *start = X509_get0_notBefore(sk_X509_value(all, index));
	const ASN1_TIME *end = X509_get0_notAfter(sk_X509_value(all, index));
	time_t soon = time(NULL) + WARNING_DAYS * DAY_SECONDS;

	if (X509_cmp_current_time(start) >= 0)
		return complain(path, index, "is not valid until", start, problem);
	if (X509_cmp_current_time(end) <= 0)
		return complain(path, index, "expired on", end, problem);
	if (X509_cmp_time(end, &soon) < 0) {
		complain(path, index, "expires soon, on", end, problem);
		log_warning("%s", problem->text);
	}
	return true;
}

static bool use_chain(SSL_CTX *ssl, const char *path, STACK_OF(X509) * all, struct problem *problem)
{
	if (!check_dates(path, all, 0, problem))
		return false;
	for (int i = 0; i < sk_X509_num(all); i++) {
		X509 *one = sk_X509_value(all, i);

		/* A client may know a path that does without this one. */
		if (i && !check_dates(path, all, i, problem))
			log_warning("%s", problem->text);
		if (!(i ? SSL_CTX_add1_chain_cert(ssl, one) : SSL_CTX_use_certificate(ssl, one)))
			return problem_set(problem, "%s: certificate %d cannot be used: %s", path,
					   i + 1, openssl_reason());
	}
	return true;
}

static bool use_authorities(SSL_CTX *ssl, const char *path, STACK_OF(X509) * all,
			    struct problem *problem)
{
	X509_STORE *store = SSL_CTX_get_cert_store(ssl);
	int count = sk_X509_num(all);
	bool has_valid = false;

	for (int i = 0; i < count; i++) {
		X509 *one = sk_X509_value(all, i);

		if (check_dates(path, all, i, problem))
			has_valid = true;
		else if (has_valid || i + 1 < count)
			log_warning("%s", problem->text);
		if (!X509_STORE_add_cert(store, one) ||
		    (count <= MOST_NAMED_AUTHORITIES && !SSL_CTX_add_client_CA(ssl, one)))
			return problem_out_of_memory(problem);
	}
	/* An intermediate authority can then be trusted without all that its root has signed. */
	X509_STORE_set_flags(store, X509_V_FLAG_PARTIAL_CHAIN);
	SSL_CTX_set_verify(ssl, SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, NULL);
	return has_valid;
}

/* The key */

static EVP_PKEY *parse_key(struct pem_file *file, bool has_own_file, struct problem *problem)
{
	bool encrypted = false;
	EVP_PKEY *key = PEM_read_bio_PrivateKey(file->bio, NULL, refuse_passphrase, &encrypted);

	if (key)
		return key;
	if (encrypted)
		problem_set(problem, "%s: the key is encrypted; decrypt it with openssl pkey",
			    file->path);
	else if (strstr(buffer_str(&file->text).data, "PRIVATE KEY-----"))
		problem_set(problem, "%s: the key is damaged, or of a kind that TLS cannot use",
			    file->path);
	else
		problem_set(problem, "%s: the file has no private key%s", file->path,
			    has_own_file ? "" : "; add it, or set tls-key");
	return NULL;
}

static bool use_key(SSL_CTX *ssl, const char *path, EVP_PKEY *key, const struct tls_files *files,
		    struct problem *problem)
{
	if (!X509_check_private_key(SSL_CTX_get0_certificate(ssl), key))
		return problem_set(problem,
				   "%s: the key does not match the first certificate in %s", path,
				   files->certificate);
	return SSL_CTX_use_PrivateKey(ssl, key) ||
	       problem_set(problem, "%s: the key cannot be used: %s", path, openssl_reason());
}

static bool load_key(SSL_CTX *ssl, const struct tls_files *files, struct problem *problem)
{
	const char *path = files->key ? files->key : files->certificate;
	EVP_PKEY *key = NULL;
	struct pem_file file;
	bool done = open_pem(&file, path, problem) &&
		    (key = parse_key(&file, files->key != NULL, problem)) &&
		    use_key(ssl, path, key, files, problem);

	EVP_PKEY_free(key);
	close_pem(&file);
	return done;
}

bool credentials_load(SSL_CTX *ssl, const struct tls_files *files, struct problem *problem)
{
	if (!load_certificates(ssl, files->certificate, use_chain, problem))
		return problem_prepend(problem, "tls-certificate: ");
	if (!load_key(ssl, files, problem))
		return problem_prepend(problem, "%s: ", files->key ? "tls-key" : "tls-certificate");
	ERR_clear_error();
	return !files->client_ca ||
	       load_certificates(ssl, files->client_ca, use_authorities, problem) ||
	       problem_prepend(problem, "tls-client-ca: ");
}
