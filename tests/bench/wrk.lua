-- Takes METHOD BODY-FILE [NAME VALUE]..., and ends wrk's output with a line of JSON. With no
-- `request` or `response` function, wrk runs no Lua while it sends.

function init(arguments)
   local file = assert(io.open(arguments[2], "rb"))
   local body = file:read("*a")

   file:close()
   wrk.method = arguments[1]
   wrk.body = #body > 0 and body or nil
   for i = 3, #arguments, 2 do
      wrk.headers[arguments[i]] = arguments[i + 1]
   end
end

function done(summary, latency)
   local errors = summary.errors

   print(string.format(
      '{"requests": %d, "duration_us": %d, "p99_us": %d, "bad_statuses": %d, "errors": %d}',
      summary.requests, summary.duration, latency:percentile(99), errors.status,
      errors.connect + errors.read + errors.write + errors.timeout))
end
