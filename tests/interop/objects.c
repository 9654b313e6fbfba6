/* Hashes an upload as it comes, and keeps none of it. */
#include <openssl/evp.h>

#include "objects.h"

/* Returns the hash's length, or 0 if the stream breaks. */
static unsigned hash_stream(smithyd_stream *stream, unsigned char hash[EVP_MAX_MD_SIZE])
{
	EVP_MD_CTX *context = EVP_MD_CTX_new();
	ptrdiff_t count = SMITHYD_STREAM_BROKEN;
	unsigned length = 0;
	char piece[65536];

	if (context && EVP_DigestInit(context, EVP_sha256()))
		while ((count = smithyd_stream_read(stream, piece, sizeof(piece))) > 0)
			EVP_DigestUpdate(context, piece, (size_t)count);
	if (count == SMITHYD_STREAM_END)
		EVP_DigestFinal(context, hash, &length);
	EVP_MD_CTX_free(context);
	return length;
}

static smithyd_status put_object(smithyd_call *call, const objects_put_object_input *in)
{
	unsigned char hash[EVP_MAX_MD_SIZE], text[2 * EVP_MAX_MD_SIZE];
	unsigned length = hash_stream(in->body.stream, hash);
	objects_put_object_output out = {0};

	if (!length)
		return smithyd_call_reject(call, 400, "IncompleteBody", "the upload broke off");
	EVP_EncodeBlock(text, hash, (int)length);
	out.e_tag = smithyd_format(call, "\"%s\"", text);
	return objects_reply_put_object(call, &out);
}

static smithyd_status get_object(smithyd_call *call, const objects_get_object_input *in)
{
	smithyd_str text =
		smithyd_format(call, "%s %s", smithyd_call_key_id(call).data, in->key.data);
	objects_get_object_output out = {.body = {(const uint8_t *)text.data, text.length}};

	return objects_reply_get_object(call, &out);
}

smithyd_status smithyd_plugin_init(smithyd_service *service)
{
	smithyd_handler_set_blocking(objects_on_put_object(service, put_object));
	objects_on_get_object(service, get_object);
	return SMITHYD_OK;
}
