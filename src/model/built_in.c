/* The built-in shapes, and the forms of the known traits. */
#include "model/built_in.h"

#include <stddef.h>

#define FILE_IN(space) "$version: \"2\"\nnamespace " space "\n"

/* clang-format off */
const char *const built_in_shapes[] = {
	FILE_IN("smithy.api")
	"blob Blob\n"
	"boolean Boolean\n"
	"string String\n"
	"byte Byte\n"
	"short Short\n"
	"integer Integer\n"
	"long Long\n"
	"float Float\n"
	"double Double\n"
	"bigInteger BigInteger\n"
	"bigDecimal BigDecimal\n"
	"timestamp Timestamp\n"
	"document Document\n"
	"@unitType structure Unit {}\n"
	"@default(false) boolean PrimitiveBoolean\n"
	"@default(0) byte PrimitiveByte\n"
	"@default(0) short PrimitiveShort\n"
	"@default(0) integer PrimitiveInteger\n"
	"@default(0) long PrimitiveLong\n"
	"@default(0) float PrimitiveFloat\n"
	"@default(0) double PrimitiveDouble\n",

	FILE_IN("alloy")
	"@uuidFormat string UUID\n"
	"@dateFormat string Date\n"
	"@dateFormat string LocalDate\n"
	"@localTimeFormat string LocalTime\n"
	"@localDateTimeFormat string LocalDateTime\n"
	"@offsetDateTimeFormat @timestampFormat(\"date-time\") timestamp OffsetDateTime\n"
	"@offsetTimeFormat string OffsetTime\n"
	"@zoneIdFormat string ZoneId\n"
	"@zoneOffsetFormat string ZoneOffset\n"
	"@zonedDateTimeFormat string ZonedDateTime\n"
	"@yearFormat integer Year\n"
	"@yearMonthFormat string YearMonth\n"
	"@monthDayFormat string MonthDay\n"
	"@durationSecondsFormat bigDecimal Duration\n"
	"enum DayOfWeek { MONDAY TUESDAY WEDNESDAY THURSDAY FRIDAY SATURDAY SUNDAY }\n"
	"enum Month { JANUARY FEBRUARY MARCH APRIL MAY JUNE JULY AUGUST SEPTEMBER OCTOBER\n"
	"    NOVEMBER DECEMBER }\n",

	FILE_IN("smithy.framework")
	"/// The input breaks the model's constraints.\n"
	"@error(\"client\") structure ValidationException {\n"
	"    @required message: String\n"
	"    fieldList: ValidationExceptionFieldList\n"
	"}\n"
	"list ValidationExceptionFieldList { member: ValidationExceptionField }\n"
	"/// One broken constraint, and a JSON Pointer to the value that breaks it.\n"
	"structure ValidationExceptionField { @required path: String, @required message: String }\n",

	NULL,
};

/* A trait that the server does not act on is `Open` or has any `Items`: its form is not checked. */
const char *const built_in_traits[] = {
	FILE_IN("smithy.api")
	"@mixin map Open { key: String, value: Document }\n"
	"@mixin list Items { member: Document }\n"
	"@mixin structure Protocol { http: Strings, eventStreamHttp: Strings }\n"
	"@length(min: 1) string Text\n"
	"@range(min: 100, max: 999) integer Status\n"
	"@range(min: 0) long Size\n"
	"list Strings { member: String }\n"
	"map StringMap { key: String, value: String }\n"
	"map Object with [Open] {}\n"
	"structure addedDefault {}\n"
	"structure box {}\n"
	"structure clientOptional {}\n"
	"structure eventHeader {}\n"
	"structure eventPayload {}\n"
	"structure hostLabel {}\n"
	"structure httpBasicAuth {}\n"
	"structure httpBearerAuth {}\n"
	"structure httpChecksumRequired {}\n"
	"structure httpDigestAuth {}\n"
	"structure httpLabel {}\n"
	"structure httpPayload {}\n"
	"structure httpQueryParams {}\n"
	"structure httpResponseCode {}\n"
	"structure idempotencyToken {}\n"
	"structure input {}\n"
	"structure internal {}\n"
	"structure nestedProperties {}\n"
	"structure noReplace {}\n"
	"structure notProperty {}\n"
	"structure optionalAuth {}\n"
	"structure output {}\n"
	"structure private {}\n"
	"structure readonly {}\n"
	"structure required {}\n"
	"structure requiresLength {}\n"
	"structure sensitive {}\n"
	"structure sparse {}\n"
	"structure streaming {}\n"
	"structure uniqueItems {}\n"
	"structure unitType {}\n"
	"structure unstable {}\n"
	"structure xmlAttribute {}\n"
	"structure xmlFlattened {}\n"
	"string documentation\n"
	"@length(min: 1) string httpHeader\n"
	"string httpPrefixHeaders\n"
	"@length(min: 1) string httpQuery\n"
	"string jsonName\n"
	"string mediaType\n"
	"string pattern\n"
	"string resourceIdentifier\n"
	"string since\n"
	"string title\n"
	"string xmlName\n"
	"map authDefinition with [Open] {}\n"
	"map idRef with [Open] {}\n"
	"map idempotent with [Open] {}\n"
	"map longPoll with [Open] {}\n"
	"map metadata with [Open] {}\n"
	"map paginated with [Open] {}\n"
	"map property with [Open] {}\n"
	"map protocolDefinition with [Open] {}\n"
	"map recommended with [Open] {}\n"
	"map trait with [Open] {}\n"
	"map traitValidators with [Open] {}\n"
	"map xmlNamespace with [Open] {}\n"
	"list references with [Items] {}\n",

	FILE_IN("smithy.api")
	"document default\n"
	"document enumValue\n"
	"@range(min: 100, max: 999) integer httpError\n"
	"list auth { member: String }\n"
	"list suppress { member: String }\n"
	"list tags { member: String }\n"
	"map externalDocumentation { key: String, value: String }\n"
	"enum error { client server }\n"
	"enum timestampFormat {\n"
	"    @enumValue(\"date-time\") DATE_TIME\n"
	"    @enumValue(\"epoch-seconds\") EPOCH_SECONDS\n"
	"    @enumValue(\"http-date\") HTTP_DATE\n"
	"}\n"
	"structure cors {\n"
	"    origin: Text, origins: StringMap, maxAge: Integer\n"
	"    additionalAllowedHeaders: Strings, additionalExposedHeaders: Strings\n"
	"}\n"
	"structure deprecated { message: String, since: String }\n"
	"structure endpoint { @required hostPrefix: Text }\n"
	"structure http { @required method: Text, @required uri: Text, code: Status }\n"
	"structure httpApiKeyAuth { @required name: Text, @required in: In, scheme: Text }\n"
	"enum In { header query }\n"
	"structure length { min: Size, max: Size }\n"
	"structure mixin { localTraits: Strings }\n"
	"structure range { min: BigDecimal, max: BigDecimal }\n"
	"structure requestCompression { @required encodings: Strings }\n"
	"structure retryable { throttling: Boolean }\n"
	"@length(min: 1) list enum { member: EnumEntry }\n"
	"structure EnumEntry {\n"
	"    @required value: Text, name: String\n"
	"    documentation: String, tags: Strings, deprecated: Boolean\n"
	"}\n"
	"list examples { member: Example }\n"
	"structure Example {\n"
	"    title: String, documentation: String, allowConstraintErrors: Boolean\n"
	"    input: Object, output: Object, error: ExampleError\n"
	"}\n"
	"structure ExampleError { shapeId: String, content: Object }\n",

	FILE_IN("alloy")
	"structure dateFormat {}\n"
	"structure durationFormat {}\n"
	"structure durationSecondsFormat {}\n"
	"structure jsonUnknown {}\n"
	"structure localDateTimeFormat {}\n"
	"structure localTimeFormat {}\n"
	"structure monthDayFormat {}\n"
	"structure nullable {}\n"
	"structure offsetDateTimeFormat {}\n"
	"structure offsetTimeFormat {}\n"
	"structure openEnum {}\n"
	"structure preserveKeyOrder {}\n"
	"structure simpleRestJson {}\n"
	"structure untagged {}\n"
	"structure urlFormFlattened {}\n"
	"structure uuidFormat {}\n"
	"structure yearFormat {}\n"
	"structure yearMonthFormat {}\n"
	"structure zonedDateTimeFormat {}\n"
	"structure zoneIdFormat {}\n"
	"structure zoneOffsetFormat {}\n"
	"string discriminated\n"
	"string urlFormName\n"
	"list dataExamples with [Items] {}\n"
	"list uncheckedExamples with [Items] {}\n"
	"document defaultValue\n"
	"structure structurePattern { @required pattern: String, @required target: String }\n",

	FILE_IN("aws.protocols")
	"structure awsJson1_0 with [Protocol] {}\n"
	"structure awsJson1_1 with [Protocol] {}\n"
	"structure restJson1 with [Protocol] {}\n"
	"structure awsQueryError { @required code: String, @required httpResponseCode: Integer }\n"
	"structure awsQueryCompatible {}\n"
	"map awsQuery with [Open] {}\n"
	"map ec2Query with [Open] {}\n"
	"map httpChecksum with [Open] {}\n"
	"map restXml with [Open] {}\n"
	"string ec2QueryName\n",

	FILE_IN("smithy.protocols")
	"structure rpcv2Cbor with [Protocol] {}\n"
	"structure rpcv2Json with [Protocol] {}\n",

	FILE_IN("aws.api")
	"map arn with [Open] {}\n"
	"map arnReference with [Open] {}\n"
	"map awsChunked with [Open] {}\n"
	"map clientDiscoveredEndpoint with [Open] {}\n"
	"map clientEndpointDiscovery with [Open] {}\n"
	"map clientEndpointDiscoveryId with [Open] {}\n"
	"map controlPlane with [Open] {}\n"
	"map dataPlane with [Open] {}\n"
	"map service with [Open] {}\n"
	"map tagEnabled with [Open] {}\n"
	"map taggable with [Open] {}\n"
	"string data\n",

	FILE_IN("aws.auth")
	"map cognitoUserPools with [Open] {}\n"
	"map sigv4 with [Open] {}\n"
	"map sigv4a with [Open] {}\n"
	"map unsignedPayload with [Open] {}\n",

	FILE_IN("smithy.rules")
	"map clientContextParams with [Open] {}\n"
	"map contextParam with [Open] {}\n"
	"map endpointBdd with [Open] {}\n"
	"map endpointRuleSet with [Open] {}\n"
	"map endpointTests with [Open] {}\n"
	"map operationContextParams with [Open] {}\n"
	"map staticContextParams with [Open] {}\n",

	FILE_IN("smithy.waiters")
	"map waitable with [Open] {}\n",

	FILE_IN("smithy.test")
	"list eventStreamTests with [Items] {}\n"
	"list httpMalformedRequestTests with [Items] {}\n"
	"list smokeTests with [Items] {}\n"
	"list httpRequestTests { member: Case }\n"
	"list httpResponseTests { member: Case }\n"
	"structure Case {\n"
	"    id: String, protocol: String, authScheme: String, appliesTo: String\n"
	"    headers: StringMap, forbidHeaders: Strings, requireHeaders: Strings\n"
	"    body: String, bodyMediaType: String, params: Document\n"
	"    vendorParams: Document, vendorParamsShape: String\n"
	"    documentation: String, tags: Strings\n"
	"    method: String, uri: String, host: String, resolvedHost: String, code: Integer\n"
	"    queryParams: Strings, forbidQueryParams: Strings, requireQueryParams: Strings\n"
	"}\n",

	NULL,
};
/* clang-format on */
