//! Checks exported JSON.

use serde_json::Value;

/// A hash (FNV-1a) of the value, whatever the order of its keys and the spacing of its text.
pub(crate) fn digest(mut value: Value) -> i64 {
    value.sort_all_objects();
    let mix = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    value.to_string().bytes().fold(0xcbf2_9ce4_8422_2325, mix) as i64
}

/// The digest of what `grow_export.phi` must give.
pub(crate) fn records(count: i64) -> i64 {
    let record = |id| serde_json::json!({ "id": id, "name": format!("record-{id}"), "tags": ["a", "b"] });
    digest((0..count).map(record).collect())
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_the_value_counts() {
        let digest = |text| super::digest(serde_json::from_str(text).unwrap());
        assert_eq!(digest(r#"{"a":1,"b":[2,3]}"#), digest(r#"{ "b": [2, 3], "a": 1 }"#));
        assert_ne!(digest(r#"{"a":1,"b":[2,3]}"#), digest(r#"{"a":1,"b":[3,2]}"#));
    }
}
