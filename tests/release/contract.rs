//! The gRPC contract: its services, methods, messages, and their fields' numbers and types.

use crate::{Offered, assert_nothing_is_lost};

/// Each statement, as the blocks that it is in and its words joined by `/`.
fn statements(contract: &str) -> Offered {
    let code = contract.lines().map(|line| line.split("//").next().unwrap_or_default());
    let code = code.collect::<Vec<_>>().join(" ");
    let (mut found, mut blocks) = (Offered::new(), vec!["file".to_owned()]);
    for piece in code.split_inclusive([';', '{', '}']) {
        let words = piece.split(|c: char| c.is_whitespace() || "=;{}()".contains(c));
        let words = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("/");
        if !words.is_empty() {
            found.insert((blocks.join(" "), words.clone()));
        }
        if piece.ends_with('{') {
            blocks.push(words);
        } else if piece.ends_with('}') {
            blocks.pop();
        }
    }
    found
}

#[test]
fn every_method_and_field_is_still_there() {
    assert_nothing_is_lost("grpc.txt", &statements(include_str!("../../proto/tailrace.proto")));
}
