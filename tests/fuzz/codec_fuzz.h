/* What the fuzz targets for codecs and bindings ask of a request. */
#ifndef FUZZ_CODEC_FUZZ_H
#define FUZZ_CODEC_FUZZ_H

#include <stdio.h>
#include <stdlib.h>

#include "support/endpoint_rig.h"
#include "support/models.h"

static inline void open_once(struct endpoint_rig *rig, const char *model,
			     const struct rig_options *options)
{
	struct problem problem;

	if (!rig->endpoint && !endpoint_rig_open(rig, model, options, &problem)) {
		fprintf(stderr, "%s\n", problem.text);
		abort();
	}
}

/* A request is refused as the client's fault, or its value survives being sent and being stored. */
static inline void judge(struct passage *passage, const struct endpoint_rig *rig, const char *back)
{
	if (passage->input ? !passage_comes_back(passage, rig, back, passage->input)
			   : passage->response.status == 500 || passage->response.body.failed)
		abort();
	if (passage->input && !passage_survives_storing(passage))
		abort();
	passage_free(passage);
}

static inline void fuzz_body(const struct endpoint_rig *rig, const struct protocol *protocol,
			     const uint8_t *data, size_t size)
{
	struct passage passage = {0};

	passage_call(&passage, rig, protocol, "Echo", str_make((const char *)data, size));
	judge(&passage, rig, "Echo");
}

#endif
