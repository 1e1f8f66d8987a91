//! Values that may be written in more than one way.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// A name, which needs no quotes if it is a whole number.
pub fn text<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<String>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "expected a name in quotes")]
    enum Written {
        Text(String),
        Number(i64),
    }
    Ok(Option::deserialize(deserializer)?.map(|written| match written {
        Written::Text(text) => text,
        Written::Number(number) => number.to_string(),
    }))
}

/// A list, which needs no brackets if it has one entry.
pub mod one_or_many {
    use super::{Deserialize, Deserializer, Serialize, Serializer};

    pub fn serialize<S: Serializer, T: Serialize>(list: &[T], serializer: S) -> Result<S::Ok, S::Error> {
        if let [only] = list { only.serialize(serializer) } else { list.serialize(serializer) }
    }

    pub fn deserialize<'de, D: Deserializer<'de>, T: Deserialize<'de>>(deserializer: D) -> Result<Vec<T>, D::Error> {
        #[derive(Deserialize)]
        #[serde(untagged, expecting = "expected a name in quotes, or a list of them")]
        enum Written<T> {
            One(T),
            Many(Vec<T>),
        }
        Ok(match Written::deserialize(deserializer)? {
            Written::One(only) => vec![only],
            Written::Many(list) => list,
        })
    }
}

/// Named values, written as a table.
pub mod pairs {
    use std::collections::BTreeMap;

    use super::{Deserialize, Deserializer, Serialize, Serializer};

    pub fn deserialize<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
        deserializer: D,
    ) -> Result<Vec<(String, T)>, D::Error> {
        Ok(BTreeMap::deserialize(deserializer)?.into_iter().collect())
    }

    pub fn serialize<S: Serializer, T: Serialize>(pairs: &[(String, T)], serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(pairs.iter().map(|(name, value)| (name, value)))
    }
}
