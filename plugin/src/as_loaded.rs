//! Makes state the same when it is loaded and saved again.

use serde::Serialize;
use serde::de::DeserializeOwned;

/// What `state` would be once loaded, which brings each number into its range.
pub fn as_loaded<T: Serialize + DeserializeOwned>(state: T) -> T {
    serde_json::from_value(serde_json::json!(state)).unwrap_or(state)
}
