//! Versions, and CPM's constraints on them.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Version {
    numbers: [u64; 3],
    prerelease: Option<String>,
}

impl Version {
    pub const fn new(major: u64, minor: u64, patch: u64) -> Version {
        Version { numbers: [major, minor, patch], prerelease: None }
    }
}

impl FromStr for Version {
    type Err = String;

    fn from_str(text: &str) -> Result<Version, String> {
        let (numbers, prerelease) = text.split_once('-').map_or((text, None), |(numbers, tag)| (numbers, Some(tag)));
        let number = |part: &str| part.parse().ok().filter(|_| !part.starts_with('+'));
        let numbers = numbers.split('.').map(number).collect::<Option<Vec<u64>>>().and_then(|all| all.try_into().ok());
        let is_tag =
            |tag: &str| !tag.is_empty() && tag.chars().all(|next| next.is_ascii_alphanumeric() || "-.".contains(next));
        match numbers {
            Some(numbers) if prerelease.is_none_or(is_tag) => {
                Ok(Version { numbers, prerelease: prerelease.map(str::to_owned) })
            }
            _ => Err(format!("`{text}` is not a version: write three numbers, as in 1.2.0 or 1.2.0-beta")),
        }
    }
}

/// A pre-release comes before its release. As in CPM, tags that are numbers come first, and the others
/// are ordered by their length and then by their letters.
impl Ord for Version {
    fn cmp(&self, other: &Version) -> Ordering {
        fn key(version: &Version) -> impl Ord {
            let tag = version.prerelease.as_deref().unwrap_or_default();
            let is_number = tag.bytes().all(|byte| byte.is_ascii_digit());
            let significant = if is_number { tag.trim_start_matches('0') } else { tag };
            (version.numbers, version.prerelease.is_none(), !is_number, significant.len(), significant, tag)
        }
        key(self).cmp(&key(other))
    }
}

impl PartialOrd for Version {
    fn partial_cmp(&self, other: &Version) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [major, minor, patch] = self.numbers;
        write!(f, "{major}.{minor}.{patch}")?;
        self.prerelease.iter().try_for_each(|tag| write!(f, "-{tag}"))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Operator {
    Equal,
    Below,
    AtMost,
    Above,
    AtLeast,
    SameMinor,
    SameMajor,
}

/// Longer spellings come before their prefixes.
const OPERATORS: [(&str, Operator); 8] = [
    ("<=", Operator::AtMost),
    (">=", Operator::AtLeast),
    ("~>", Operator::SameMinor),
    ("<", Operator::Below),
    (">", Operator::Above),
    ("=", Operator::Equal),
    ("~", Operator::SameMinor),
    ("^", Operator::SameMajor),
];

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Constraint {
    text: String,
    /// Some alternative must have all its bounds met.
    alternatives: Vec<Vec<(Operator, Version)>>,
}

impl Constraint {
    pub fn admits(&self, version: &Version) -> bool {
        let meets = |(operator, bound): &(Operator, Version)| match operator {
            _ if version.prerelease.is_some() && bound.prerelease.is_none() => false,
            Operator::Equal => version == bound,
            Operator::Below => version < bound,
            Operator::AtMost => version <= bound,
            Operator::Above => version > bound,
            Operator::AtLeast => version >= bound,
            Operator::SameMinor => version >= bound && version.numbers[..2] == bound.numbers[..2],
            Operator::SameMajor => version >= bound && version.numbers[0] == bound.numbers[0],
        };
        self.alternatives.iter().any(|bounds| bounds.iter().all(meets))
    }
}

impl FromStr for Constraint {
    type Err = String;

    fn from_str(text: &str) -> Result<Constraint, String> {
        let bound = |text: &str| {
            let text = text.trim();
            let split = OPERATORS.iter().find_map(|(sign, operator)| Some((*operator, text.strip_prefix(sign)?)));
            let (operator, version) = split.unwrap_or((Operator::Equal, text));
            Ok((operator, version.trim_start().parse()?))
        };
        let alternatives = text.split("||").map(|bounds| bounds.split(',').map(bound).collect());
        Ok(Constraint { text: text.trim().to_owned(), alternatives: alternatives.collect::<Result<_, String>>()? })
    }
}

impl fmt::Display for Constraint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn versions_are_ordered_by_number_and_then_by_tag() {
        let ascending = ["0.9.0", "0.10.0", "1.0.0-2", "1.0.0-10", "1.0.0-rc9", "1.0.0-beta", "1.0.0-rc10", "1.0.0"];
        let versions = ascending.map(|text| text.parse::<Version>().unwrap());
        assert!(versions.windows(2).all(|pair| pair[0] < pair[1]));
        assert_eq!(versions.map(|version| version.to_string()), ascending);
    }

    #[test]
    fn a_version_has_three_numbers_and_names_no_folder() {
        for text in ["1.2", "1.2.3.4", "1.2.x", "", "1.2.3-", "1.+2.3", "1.2.3-a/../b", "1.2.99999999999999999999"] {
            assert!(text.parse::<Version>().is_err(), "{text}");
        }
        assert!(">= 1.0".parse::<Constraint>().unwrap_err().contains("`1.0` is not a version"));
    }

    #[test]
    fn each_operator_admits_its_range() {
        let cases = [
            ("1.2.3", "1.2.3", "1.2.4"),
            ("= 1.2.3", "1.2.3", "1.2.2"),
            (">=1.0.0,<2.0.0", "1.0.0", "2.0.0"),
            ("> 1.0.0, <= 2.0.0", "2.0.0", "1.0.0"),
            ("~1.2.3", "1.2.9", "1.3.0"),
            ("~> 1.2.3", "1.2.3", "1.2.2"),
            ("^0.2.0", "0.9.0", "1.0.0"),
            ("< 1.0.0 || >= 2.0.0, < 3.0.0", "0.5.0", "3.0.0"),
            (">= 1.0.0", "1.1.0", "1.1.0-beta"),
            (">= 1.0.0-rc1", "1.0.0-rc2", "0.9.0"),
        ];
        for (text, inside, outside) in cases {
            let constraint: Constraint = text.parse().unwrap();
            assert!(constraint.admits(&inside.parse().unwrap()), "{text} admits {inside}");
            assert!(!constraint.admits(&outside.parse().unwrap()), "{text} refuses {outside}");
        }
    }
}
