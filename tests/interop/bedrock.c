/* Sends events from the pool, where sending blocks. A send to a broken stream does nothing. */
#include "bedrock.h"

static void send_start(smithyd_stream *stream)
{
	bedrock_message_start_event start = {.role = BEDROCK_CONVERSATION_ROLE_ASSISTANT};
	bedrock_converse_stream_output event = {
		.tag = BEDROCK_CONVERSE_STREAM_OUTPUT_MESSAGE_START,
		.message_start = &start,
	};

	bedrock_converse_stream_output_send(stream, &event, NULL);
}

static void send_blocks(smithyd_stream *stream, bedrock_content_blocks blocks)
{
	bedrock_content_block_delta delta = {.tag = BEDROCK_CONTENT_BLOCK_DELTA_TEXT};
	bedrock_content_block_delta_event block = {.delta = &delta};
	bedrock_converse_stream_output event = {
		.tag = BEDROCK_CONVERSE_STREAM_OUTPUT_CONTENT_BLOCK_DELTA,
		.content_block_delta = &block,
	};

	for (size_t i = 0; i < blocks.count; i++) {
		delta.text = blocks.items[i].text;
		block.content_block_index = (int32_t)i;
		bedrock_converse_stream_output_send(stream, &event, NULL);
	}
}

static void send_stop(smithyd_stream *stream)
{
	bedrock_message_stop_event stop = {.stop_reason = BEDROCK_STOP_REASON_END_TURN};
	bedrock_converse_stream_output event = {
		.tag = BEDROCK_CONVERSE_STREAM_OUTPUT_MESSAGE_STOP,
		.message_stop = &stop,
	};

	bedrock_converse_stream_output_send(stream, &event, NULL);
}

static void send_error(smithyd_stream *stream)
{
	bedrock_model_stream_error_exception error = {.message = SMITHYD_STR("lost for words"),
						      .original_status_code = SMITHYD_SOME(503)};
	bedrock_converse_stream_output event = {
		.tag = BEDROCK_CONVERSE_STREAM_OUTPUT_MODEL_STREAM_ERROR_EXCEPTION,
		.model_stream_error_exception = &error,
	};

	bedrock_converse_stream_output_send(stream, &event, NULL);
}

static smithyd_status converse_stream(smithyd_call *call, const bedrock_converse_stream_input *in)
{
	bedrock_resource_not_found_exception error = {.message = SMITHYD_STR("no model none")};
	bedrock_converse_stream_response out = {0};
	smithyd_status status;

	if (smithyd_str_is(in->model_id, "none"))
		return bedrock_raise_resource_not_found_exception(call, &error);
	out.stream = smithyd_events_open(call, SMITHYD_FINITE);
	status = bedrock_reply_converse_stream(call, &out);
	send_start(out.stream);
	for (size_t i = 0; i < in->messages.count; i++)
		send_blocks(out.stream, in->messages.items[i].content);
	if (smithyd_str_is(in->model_id, "raise"))
		send_error(out.stream);
	else if (smithyd_str_is(in->model_id, "reject"))
		smithyd_call_reject(call, 503, "Overheated", "let it cool");
	else
		send_stop(out.stream);
	smithyd_stream_close(out.stream);
	return status;
}

smithyd_status smithyd_plugin_init(smithyd_service *service)
{
	smithyd_handler_set_blocking(bedrock_on_converse_stream(service, converse_stream));
	return SMITHYD_OK;
}
