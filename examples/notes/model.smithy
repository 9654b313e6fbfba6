$version: "2"

namespace example.notes

use alloy#simpleRestJson

/// Keeps notes.
@simpleRestJson
@httpBearerAuth
service Notes {
    version: "1"
    resources: [NoteResource]
}

resource NoteResource {
    identifiers: { id: NoteId }
    create: CreateNote
    read: GetNote
    update: UpdateNote
    delete: DeleteNote
    list: ListNotes
}

/// Adds a note, and gives it an id that is never used again.
@http(method: "POST", uri: "/notes", code: 201)
operation CreateNote {
    input := {
        @required
        title: Title

        text: Text = ""
    }

    output := with [NotePayload] {}
}

@readonly
@http(method: "GET", uri: "/notes/{id}")
operation GetNote {
    input := with [NoteLabel] {}
    output := with [NotePayload] {}
    errors: [NoSuchNote]
}

/// Changes the members that are given, and keeps the others.
@http(method: "PATCH", uri: "/notes/{id}")
operation UpdateNote {
    input := with [NoteLabel] {
        title: Title
        text: Text
    }

    output := with [NotePayload] {}

    errors: [NoSuchNote]
}

@idempotent
@http(method: "DELETE", uri: "/notes/{id}", code: 204)
operation DeleteNote {
    input := with [NoteLabel] {}
    errors: [NoSuchNote]
}

/// Lists the notes, oldest first, a page at a time.
@readonly
@http(method: "GET", uri: "/notes")
@paginated(inputToken: "after", outputToken: "next", pageSize: "limit", items: "notes")
operation ListNotes {
    input := {
        /// The `next` of the page before.
        @httpQuery("after")
        after: NoteId

        @httpQuery("limit")
        @range(min: 1, max: 100)
        limit: Integer = 20
    }

    output := {
        @required
        notes: NoteList

        /// Absent on the last page.
        next: NoteId
    }
}

structure Note {
    @required
    id: NoteId

    @required
    title: Title

    @required
    text: Text

    @required
    updatedAt: Timestamp
}

list NoteList {
    member: Note
}

@error("client")
@httpError(404)
structure NoSuchNote {
    @required
    message: String
}

@mixin
structure NoteLabel {
    @required
    @httpLabel
    id: NoteId
}

@mixin
structure NotePayload {
    @required
    @httpPayload
    note: Note
}

@pattern("^[1-9][0-9]{0,17}$")
string NoteId

@length(min: 1, max: 200)
string Title

@length(max: 65536)
string Text
