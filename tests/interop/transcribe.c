/* Receives and sends events at once, on the loop. */
#include "transcribe.h"

struct dictation {
	smithyd_stream *audio, *results;
	const transcribe_audio_stream *unanswered;
	char text[2 * 100000]; /* the model bounds a chunk */
};

static int send_transcript(struct dictation *dictation, smithyd_blob chunk)
{
	static const char digits[] = "0123456789abcdef";
	transcribe_alternative alternative = {.transcript = {dictation->text, 2 * chunk.length}};
	transcribe_result result = {.alternatives = {&alternative, 1}};
	transcribe_transcript transcript = {.results = {&result, 1}};
	transcribe_transcript_result_stream event = {
		.tag = TRANSCRIBE_TRANSCRIPT_RESULT_STREAM_TRANSCRIPT_EVENT,
		.transcript_event = &(transcribe_transcript_event){.transcript = &transcript},
	};

	for (size_t i = 0; i < chunk.length; i++) {
		dictation->text[2 * i] = digits[chunk.data[i] >> 4];
		dictation->text[2 * i + 1] = digits[chunk.data[i] & 15];
	}
	return transcribe_transcript_result_stream_send(dictation->results, &event, NULL);
}

static int send_limit_exceeded(smithyd_stream *results)
{
	transcribe_limit_exceeded_exception error = {.message = SMITHYD_STR("too much talk")};
	transcribe_transcript_result_stream event = {
		.tag = TRANSCRIBE_TRANSCRIPT_RESULT_STREAM_LIMIT_EXCEEDED_EXCEPTION,
		.limit_exceeded_exception = &error,
	};

	return transcribe_transcript_result_stream_send(results, &event, NULL);
}

/* Returns what sending does, or SMITHYD_STREAM_END once an error has been sent. */
static int answer(smithyd_call *call, struct dictation *dictation)
{
	smithyd_blob chunk = dictation->unanswered->audio_event->audio_chunk;
	smithyd_str word = {(const char *)chunk.data, chunk.length};
	int result;

	if (smithyd_str_is(word, "reject")) {
		smithyd_call_reject(call, 503, "Overheated", "let it cool");
		return SMITHYD_STREAM_END;
	}
	if (!smithyd_str_is(word, "raise"))
		return send_transcript(dictation, chunk);
	result = send_limit_exceeded(dictation->results);
	return result > 0 ? SMITHYD_STREAM_END : result;
}

static void pump(smithyd_call *call, void *data)
{
	struct dictation *dictation = data;
	int result = 1;

	while (result > 0) {
		if (!dictation->unanswered)
			result = transcribe_audio_stream_receive(dictation->audio,
								 &dictation->unanswered);
		if (result > 0 && (result = answer(call, dictation)) > 0)
			dictation->unanswered = NULL;
	}
	if (result == SMITHYD_STREAM_END)
		smithyd_stream_close(dictation->results);
	else if (result == SMITHYD_STREAM_BROKEN)
		smithyd_stream_abort(dictation->results);
}

static smithyd_status start(smithyd_call *call,
			    const transcribe_start_stream_transcription_input *in)
{
	transcribe_bad_request_exception error = {.message = SMITHYD_STR("no vocabulary none")};
	transcribe_start_stream_transcription_output out = {
		.media_sample_rate_hertz = SMITHYD_SOME(in->media_sample_rate_hertz),
	};
	struct dictation *dictation;

	if (smithyd_str_is(in->vocabulary_name, "none"))
		return transcribe_raise_bad_request_exception(call, &error);
	dictation = smithyd_alloc(call, sizeof(*dictation));
	if (!dictation)
		return SMITHYD_FAILED;
	dictation->audio = in->audio_stream;
	dictation->results = smithyd_events_open(call, SMITHYD_FINITE);
	smithyd_stream_on_ready(dictation->audio, pump, dictation);
	smithyd_stream_on_ready(dictation->results, pump, dictation);
	out.transcript_result_stream = dictation->results;
	return transcribe_reply_start_stream_transcription(call, &out);
}

smithyd_status smithyd_plugin_init(smithyd_service *service)
{
	transcribe_on_start_stream_transcription(service, start);
	return SMITHYD_OK;
}
