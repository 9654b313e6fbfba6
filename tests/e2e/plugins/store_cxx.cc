// A plugin in C++, for store.smithy.
#include <string>
#include <vector>

#include "store.h"

smithyd_status smithyd_plugin_init(smithyd_service *service)
{
	store_on_put_item(service, [](smithyd_call *call, const store_put_item_input *in) {
		std::string sku = std::string(in->sku.data, in->sku.length) + "++";
		std::vector<smithyd_str> tags{SMITHYD_STR("new"), SMITHYD_STR("boxed")};
		store_put_item_output out{};

		out.sku = {sku.data(), sku.size()};
		out.price = 1.5;
		out.area = SMITHYD_SOME(7);
		out.tags = {tags.data(), tags.size()};
		return store_reply_put_item(call, &out);
	});
	return SMITHYD_OK;
}
