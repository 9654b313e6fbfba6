$version: "2"

namespace example.tickets

use alloy#simpleRestJson

/// Tracks tickets.
@simpleRestJson
@httpBearerAuth
service Tickets {
    version: "1"
    resources: [TicketResource]
    errors: [InvalidInput, Unavailable]
}

resource TicketResource {
    identifiers: { id: TicketId }
    create: CreateTicket
    read: GetTicket
    update: ReplaceTicket
    delete: DeleteTicket
    list: ListTickets
}

/// All that a client says about a ticket. It is stored and returned whole.
structure Fields {
    @required
    @length(min: 1, max: 200)
    title: String

    @required
    priority: Priority

    @length(max: 10000)
    description: String
}

enum Priority {
    LOW = "low"
    NORMAL = "normal"
    URGENT = "urgent"
}

structure Ticket {
    @required
    id: TicketId

    @required
    author: String

    @required
    createdAt: Timestamp

    @required
    fields: Fields
}

/// Adds a ticket, and gives it an id that is never used again.
@http(method: "POST", uri: "/tickets", code: 201)
operation CreateTicket {
    input := with [FieldsPayload] {}

    output := with [TicketPayload] {
        @required
        @httpHeader("Location")
        location: String
    }
}

/// Answers 304 with no body if If-None-Match has the ticket's ETag.
@readonly
@http(method: "GET", uri: "/tickets/{id}")
operation GetTicket {
    input := with [TicketTarget] {}
    output := with [TicketPayload] {}
    errors: [NoSuchTicket, PreconditionFailed]
}

/// Replaces all the fields. Send the ETag in If-Match, so as not to overwrite another's change.
@idempotent
@http(method: "PUT", uri: "/tickets/{id}")
operation ReplaceTicket {
    input := with [TicketTarget, FieldsPayload] {}
    output := with [TicketPayload] {}
    errors: [NoSuchTicket, PreconditionFailed]
}

@idempotent
@http(method: "DELETE", uri: "/tickets/{id}", code: 204)
operation DeleteTicket {
    input := with [TicketTarget] {}
    errors: [NoSuchTicket, PreconditionFailed]
}

/// Lists the tickets, oldest first, a page at a time.
@readonly
@http(method: "GET", uri: "/tickets")
@paginated(inputToken: "after", outputToken: "next", pageSize: "limit", items: "tickets")
operation ListTickets {
    input := {
        /// The `next` of the page before.
        @httpQuery("after")
        after: TicketId

        @httpQuery("limit")
        @range(min: 1, max: 100)
        limit: Integer = 20
    }

    output := {
        @required
        tickets: TicketList

        /// Absent on the last page.
        next: TicketId
    }
}

@error("client")
@httpError(400)
structure InvalidInput {
    @required
    problems: ProblemList
}

@error("client")
@httpError(404)
structure NoSuchTicket with [Message] {}

@error("client")
@httpError(412)
structure PreconditionFailed with [Message] {}

/// The database did not answer. The message says if a change may still have been applied.
@error("server")
@httpError(503)
structure Unavailable with [Message] {}

structure Problem with [Message] {
    /// A JSON pointer into the input, such as /fields/title.
    @required
    path: String
}

@mixin
structure Message {
    @required
    message: String
}

@mixin
structure TicketTarget {
    @required
    @httpLabel
    id: TicketId

    // Unlike @httpHeader, this joins a header's repeated lines and leaves its quotes as they are.
    /// The headers If-Match and If-None-Match.
    @httpPrefixHeaders("If-")
    conditions: Conditions
}

@mixin
structure FieldsPayload {
    @required
    @httpPayload
    fields: Fields
}

@mixin
structure TicketPayload {
    @required
    @httpHeader("ETag")
    etag: String

    @required
    @httpPayload
    ticket: Ticket
}

list TicketList {
    member: Ticket
}

list ProblemList {
    member: Problem
}

map Conditions {
    key: String
    value: String
}

@pattern("^[1-9][0-9]{0,17}$")
string TicketId
