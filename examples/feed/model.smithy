$version: "2"

namespace example.feed

/// Shows each post to everyone who is watching.
@alloy#simpleRestJson
service Feed {
    version: "1"
    operations: [AddPost, WatchPosts]
}

@http(method: "POST", uri: "/posts", code: 204)
operation AddPost {
    input := {
        @required
        text: Text
    }
}

/// Sends the recent posts, and then each new one as it is made.
@readonly
@http(method: "GET", uri: "/posts")
operation WatchPosts {
    input := {
        /// The id of the last event that the client has; a browser sends it when it reconnects.
        /// An unknown id, such as the default, asks for all the recent posts.
        @httpHeader("Last-Event-ID")
        after: String = "none"
    }

    output := {
        @required
        @httpPayload
        events: Events
    }
}

@streaming
union Events {
    post: Post
}

structure Post {
    @required
    text: Text

    @required
    @timestampFormat("date-time")
    at: Timestamp
}

@length(min: 1, max: 280)
string Text
