namespace v
@box integer B
long L
set N { member: E }
@enum([{value: "a", name: "A"}]) string E
structure S { a: B, @box b: L, c: PrimitiveBoolean }
