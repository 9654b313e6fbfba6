$version: "2"
namespace t
enum E { A, B = "b"
}
intEnum I { A = 1
}
@uniqueItems list L { @length(min: 1, max: 2) member: E }
@sparse map M { key: E, value: Document }
@alloy#discriminated("k") union U { a: S, b: Unit, @alloy#jsonUnknown c: Document }
structure S { @required @jsonName("j") @range(min: 1) a: I }
@alloy#structurePattern(pattern: "{a}-", target: S) string P
@trait structure own { l: L, m: M, u: U }
@own(l: ["A"], m: {b: null}, u: {a: {a: 1}}) timestamp T
